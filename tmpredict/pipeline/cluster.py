"""Batches on a Dask cluster. The client reads and writes; workers need no shared file system."""

import logging
import pickle
import socket
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import suppress
from functools import lru_cache
from typing import TYPE_CHECKING, Any

import tmpredict
from tmpredict.errors import TmpredictError, require_extra
from tmpredict.pipeline.streaming import Item, Result, in_order

if TYPE_CHECKING:
    from distributed import Client

_CONNECT_SECONDS = 15
_CLOSE_SECONDS = 2
_WORKER_SECONDS = 600  # a queueing system may take a while to start the first worker
_BATCHES_PER_THREAD = 3  # hides the transfer of a batch behind the work on others


def cluster_map(
    function: Callable[[list[Item]], Result], work: Iterable[list[Item]], address: str
) -> Iterator[Result]:
    """Like `ordered_map`. The scheduler runs the batches of a lost worker again."""
    require_extra("cluster", "distributed", "--scheduler")
    from distributed import KilledWorker

    for logger in "distributed", "distributed.client":
        logging.getLogger(logger).setLevel(logging.CRITICAL)  # failures arrive as exceptions
    client = _connect(address)
    try:
        try:
            client.wait_for_workers(1, timeout=_WORKER_SECONDS)
        except TimeoutError:
            cause = f"no worker joined the scheduler at {address} in {_WORKER_SECONDS} s"
            raise TmpredictError(cause) from None
        yield from _results(client, function, work)
    except TmpredictError:
        raise
    except KilledWorker as error:
        raise TmpredictError(f"one batch killed several workers, which may lack memory: {error}") from None
    except ImportError as error:
        raise TmpredictError(f"install tmpredict on the scheduler and on every worker: {error}") from None
    except Exception as error:
        # A client without its scheduler raises errors of many kinds, plain Exception among them.
        if isinstance(error, OSError | CancelledError) or client.status != "running":
            cause = str(error).partition("\n")[0]  # Dask adds a line of advice to some
            raise TmpredictError(f"lost the scheduler at {address}: {cause}") from None
        raise
    finally:
        with suppress(OSError):
            client.close(timeout=_CLOSE_SECONDS)


def _connect(address: str) -> "Client":
    from distributed import Client

    try:
        _check_security(address)
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise TmpredictError(f"cannot reach the scheduler at {address}: {error}") from None


def _check_security(address: str) -> None:
    """Dask's own errors for these name no setting, and come after half a minute."""
    from distributed import Security

    settings = "distributed.comm.tls.ca-file, .client.cert and .client.key in Dask's configuration"
    try:
        security = Security().get_connection_args("client")
    except OSError as error:
        raise ValueError(f"the TLS certificates cannot be loaded ({error}); check {settings}") from None
    is_encrypted = address.startswith(("tls://", "wss://"))
    if is_encrypted and security["ssl_context"] is None:
        raise ValueError(f"TLS needs certificates; set {settings}")
    if security["require_encryption"] and "://" in address and not is_encrypted:
        raise ValueError("Dask's configuration requires encryption, so the address must start with tls://")


def _results(
    client: "Client", function: Callable[[list[Item]], Result], work: Iterable[list[Item]]
) -> Iterator[Result]:
    import dask

    # A task, unlike scattered data, can be made again if every worker that held it is lost.
    # It holds the library of families, but is sent only once, so Dask's warning of its size is idle.
    with dask.config.set({"distributed.admin.large-graph-warning-threshold": "10GB"}):
        job = client.submit(bytes, pickle.dumps(function), pure=False)

    def while_connected() -> Iterator[list[Item]]:
        """Empty batches come while the input stalls, so a loss is noticed then too."""
        for batch in work:
            if client.status != "running" or job.cancelled():
                raise ConnectionError("the connection was closed")
            yield batch

    def submit(batch: list[Item]) -> Any:
        # As bytes, because Dask would search a list for tasks, item by item.
        return client.submit(_run_job, job, pickle.dumps(_ForThisVersion(batch)), pure=False)

    @lru_cache(maxsize=1)
    def room(_second: int) -> int:
        """Asked anew each second, since workers come and go."""
        return _BATCHES_PER_THREAD * max(sum(client.nthreads().values()), 2)

    yield from in_order(submit, while_connected(), lambda: room(int(time.monotonic())))


class _ForThisVersion:
    """Unpickles as its content, on a worker that has this version. So every batch checks its worker."""

    def __init__(self, content: object) -> None:
        self._content = content

    def __reduce__(self) -> tuple[Any, ...]:
        return _load_job, (tmpredict.__version__, pickle.dumps(self._content))


# A worker runs its own release's copy of these two, so their names and arguments must stay.
def _load_job(version: str, content: bytes) -> Any:
    if version != tmpredict.__version__:
        worker = f"a worker on {socket.gethostname()}"
        raise TmpredictError(f"{worker} has tmpredict {tmpredict.__version__}, but this is {version}")
    return pickle.loads(content)


def _run_job(job: bytes, batch: bytes) -> Any:
    items = pickle.loads(batch)  # first, since another version may misread the job
    return _function_of(job)(items)


@lru_cache(maxsize=4)  # a worker may serve several clients
def _function_of(job: bytes) -> Any:
    return pickle.loads(job)
