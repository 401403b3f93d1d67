"""What keeps other sites' pages away from a server on the user's own machine."""

import re
from collections.abc import Iterable

import msgspec
from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

_LOOPBACK = ("localhost", "127.0.0.1", "::1")
_HOST = re.compile(r"(?:\[([0-9a-f:.]+)\]|([0-9a-z._-]+))(?::[0-9]{1,5})?")


def host_name(host: str) -> str | None:
    """Of a Host header. Any port will do, since a tunnel may change it."""
    found = _HOST.fullmatch(host.lower())
    return found and (found[1] or found[2])


def refusal(status: int, message: str, headers: dict[str, str] | None = None) -> Response:
    return Response(msgspec.json.encode({"error": message}), status, headers, "application/json")


class Guards:
    """Refuses a foreign Host or Origin, and gives every response its protective headers."""

    def __init__(self, app: ASGIApp, hosts: Iterable[str], policy: str) -> None:
        self._app = app
        self._hosts = {*_LOOPBACK, *hosts}
        self._headers = {
            "Content-Security-Policy": f"{policy}; connect-src 'self'; base-uri 'none'; form-action 'none'; "
            "frame-ancestors 'none'",
            "Cache-Control": "no-store",
            "Cross-Origin-Resource-Policy": "same-origin",
            "Referrer-Policy": "same-origin",
            "X-Content-Type-Options": "nosniff",
        }

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_guarded(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(self._headers)
            await send(message)

        await (self._refusal(scope) or self._app)(scope, receive, send_guarded)

    def _refusal(self, scope: Scope) -> Response | None:
        headers = Headers(scope=scope)
        host, origin = headers.get("host", "").lower(), headers.get("origin")
        own_address, _ = scope["server"]
        # Another site can point a name of its own at this machine (DNS rebinding).
        if host_name(host) not in {*self._hosts, own_address}:
            return refusal(403, f"the host {host[:100]!r} is not this server's; see --allow-host")
        if origin is not None and origin.lower() not in (f"http://{host}", f"https://{host}"):
            return refusal(403, f"a page from {origin[:100]!r} may not use this server")
        return None
