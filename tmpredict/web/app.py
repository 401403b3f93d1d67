"""The routes. They only read a request, within the limits, and hand it to a worker."""

import asyncio
import html
import time
from functools import partial
from string import Template

from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import HTMLResponse, Response
from starlette.routing import Route
from starlette.types import ASGIApp

from tmpredict import __version__
from tmpredict.pipeline.predictor import Predictor
from tmpredict.plots.captions import printable
from tmpredict.plots.packing import Packer
from tmpredict.plots.pages import Assets, assets_of, data_element, page_file
from tmpredict.web.answers import answer_predict, answer_view
from tmpredict.web.guards import Guards, refusal
from tmpredict.web.settings import BODY_BYTES, REQUESTS, RefusalError, Settings
from tmpredict.web.workers import Answer, Workers

_ROUTES = "there are GET / and POST /api/predict"


def make_app(settings: Settings, predictor: Predictor, workers: Workers) -> ASGIApp:
    assets = assets_of(__package__, "serve.css", "requests.js", "editor.js", "serve.js")
    page = _page(predictor, assets)
    desk = _Desk(workers, settings.seconds)

    async def show_page(_: Request) -> Response:
        return HTMLResponse(page)

    async def no_route(_: Request, error: Exception) -> Response:
        assert isinstance(error, HTTPException)
        return refusal(error.status_code, f"{error.detail.lower()}: {_ROUTES}", dict(error.headers or {}))

    async def failed(_: Request, error: Exception) -> Response:
        return refusal(500, "the server failed; its terminal says why")

    routes = [
        Route("/", show_page),
        Route("/api/predict", partial(desk.respond, answer_predict), methods=["POST"]),
        Route("/api/view", partial(desk.respond, answer_view), methods=["POST"]),
    ]
    app = Starlette(routes=routes, exception_handlers={HTTPException: no_route, Exception: failed})
    return Guards(app, settings.hosts, assets.policy)


def _page(predictor: Predictor, assets: Assets) -> str:
    model = predictor.model
    return Template(page_file(__package__, "serve.html")).substitute(
        provenance=html.escape(
            printable(f"model {model.name} · decoder {predictor.decoder} · version {__version__}")
        ),
        style=assets.style,
        script=assets.script,
        data=(
            data_element("model", Packer(model.labels).model()) + data_element("limit", BODY_BYTES)
        ).decode(),
    )


class _Desk:
    """Counts the requests in hand."""

    def __init__(self, workers: Workers, seconds: float) -> None:
        self._workers, self._seconds = workers, seconds
        self._in_hand = 0

    async def respond(self, answer: Answer, request: Request) -> Response:
        # A form on another site can send other types without the browser asking first.
        if request.headers.get("content-type", "").partition(";")[0].strip().lower() != "application/json":
            return refusal(415, "send JSON, with the header Content-Type: application/json")
        if self._in_hand >= REQUESTS:
            return refusal(
                503, f"the server has {REQUESTS} requests in hand; try again", {"Retry-After": "1"}
            )
        deadline = time.monotonic() + self._seconds
        self._in_hand += 1
        try:
            body = await self._body(request)
            return Response(await self._workers.run(answer, body, deadline), media_type="application/json")
        except RefusalError as error:
            return refusal(error.status, error.message)
        finally:
            self._in_hand -= 1

    async def _body(self, request: Request) -> bytes:
        body = bytearray()
        try:
            async with asyncio.timeout(self._seconds):
                async for chunk in request.stream():
                    body += chunk
                    if len(body) > BODY_BYTES:
                        message = f"a request may have {BODY_BYTES:,} bytes. For more, use the command line"
                        raise RefusalError(413, message)
        except (TimeoutError, ClientDisconnect):
            raise RefusalError(408, f"the request did not arrive within {self._seconds:g} s") from None
        return bytes(body)
