"""Batches on a Dask cluster. The client reads and writes; workers need no shared file system."""

import logging
import pickle
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from functools import lru_cache
from typing import Any

import tmpredict
from tmpredict.errors import TmpredictError, require_extra
from tmpredict.pipeline.streaming import Item, Result, in_order

_CONNECT_SECONDS = 15
_WORKER_SECONDS = 600  # a queueing system may take a while to start the first worker
_BATCHES_PER_THREAD = 3  # hides the transfer of a batch behind the work on others


def cluster_map(
    function: Callable[[list[Item]], Result], work: Iterable[list[Item]], address: str
) -> Iterator[Result]:
    """Like `ordered_map`. The scheduler runs the batches of a lost worker again."""
    require_extra("cluster", "distributed", "--scheduler")
    from distributed import Client, KilledWorker

    logging.getLogger("distributed").setLevel(logging.CRITICAL)  # failures arrive as exceptions
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise TmpredictError(f"cannot reach the scheduler at {address}: {error}") from None
    try:
        client.wait_for_workers(1, timeout=_WORKER_SECONDS)
        # A task, unlike scattered data, can be made again if every worker that held it is lost.
        job = client.submit(_load_job, tmpredict.__version__, pickle.dumps(function), pure=False)

        def submit(batch: list[Item]) -> Any:
            # As bytes, because Dask would search a list for tasks, item by item.
            return client.submit(_run_job, job, pickle.dumps(batch), pure=False)

        @lru_cache(maxsize=1)
        def room(_second: int) -> int:
            """Asked anew each second, since workers come and go."""
            return _BATCHES_PER_THREAD * max(sum(client.nthreads().values()), 2)

        yield from in_order(submit, work, lambda: room(int(time.monotonic())))
    except TimeoutError:
        raise TmpredictError(f"no worker joined the scheduler at {address} in {_WORKER_SECONDS} s") from None
    except KilledWorker as error:
        raise TmpredictError(f"one batch killed several workers, which may lack memory: {error}") from None
    except ImportError as error:
        raise TmpredictError(f"install tmpredict on the scheduler and on every worker: {error}") from None
    except (OSError, CancelledError) as error:
        raise TmpredictError(f"lost the scheduler at {address}: {error}") from None
    finally:
        client.close()


def _load_job(version: str, job: bytes) -> Any:
    if version != tmpredict.__version__:
        raise TmpredictError(f"a worker has tmpredict {tmpredict.__version__}, but this is {version}")
    return pickle.loads(job)


def _run_job(job: Callable[[list[Any]], Result], batch: bytes) -> Result:
    return job(pickle.loads(batch))
