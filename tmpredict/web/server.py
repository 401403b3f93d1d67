"""From settings to a server that listens."""

import signal
import socket
from collections.abc import Callable

import uvicorn

from tmpredict.errors import TmpredictError
from tmpredict.pipeline.predictor import Predictor
from tmpredict.web.app import make_app
from tmpredict.web.settings import CONNECTIONS, Settings
from tmpredict.web.workers import Workers


def listen(host: str, port: int) -> socket.socket:
    try:
        # An IPv4 address first: browsers try both for a name, but not every client does.
        family, _, _, _, address = min(socket.getaddrinfo(host, port, type=socket.SOCK_STREAM))
        listener = socket.create_server(address, family=family)
    except (OSError, UnicodeError) as error:
        cause = str(getattr(error, "strerror", error)).partition(" (while")[0]
        raise TmpredictError(
            f"cannot listen on {host}, port {port}: {cause}. See --host and --port"
        ) from None
    # Connections inherit it. Without it, a small response waits 40 ms for an acknowledgement.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def serve(
    settings: Settings, predictor: Predictor, listener: socket.socket, ready: Callable[[], None]
) -> None:
    """Until a signal stops it."""
    workers = Workers(settings)
    config = uvicorn.Config(
        make_app(settings, predictor, workers),
        http="h11",
        ws="none",
        lifespan="off",
        access_log=False,
        log_level="error",
        proxy_headers=False,
        server_header=False,
        limit_concurrency=CONNECTIONS,
    )

    class Server(uvicorn.Server):
        async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
            """Ctrl-C does not wait for the requests in hand."""
            workers.stop()
            for connection in list(self.server_state.connections):
                connection.transport.abort()
            await super().shutdown(sockets)

    # uvicorn stops in good order only for SIGTERM and Ctrl-C.
    if signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:
        signal.signal(signal.SIGHUP, lambda *_: signal.raise_signal(signal.SIGTERM))
    try:
        workers.start()
        ready()
        Server(config).run([listener])
    finally:
        workers.stop()
