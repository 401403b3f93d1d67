"""The processes that answer requests. Threads would not do: the core stops only for a signal, and a signal
reaches only a main thread."""

import asyncio
import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from typing import NoReturn

from tmpredict.errors import TmpredictError
from tmpredict.web.answers import own_predictor
from tmpredict.web.settings import RefusalError, Settings, out_of_time

Answer = Callable[[Settings, bytes], bytes]

_REPEAT_SECONDS = 0.1  # Python drops an exception that is raised in a finaliser


class _Overdue(BaseException):
    """No `except Exception` can swallow it."""


class Workers:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._pool = self._new_pool()

    def _new_pool(self) -> ProcessPoolExecutor:
        context = multiprocessing.get_context("spawn")  # a fork would keep the port open
        return ProcessPoolExecutor(self._settings.workers, context, _set_up, (self._settings,))

    def start(self) -> None:
        """So that the first request does not wait for the model."""
        try:
            for started in [self._pool.submit(os.getpid) for _ in range(self._settings.workers)]:
                started.result()
        except BrokenProcessPool:
            raise TmpredictError("a worker could not be started") from None

    def stop(self) -> None:
        for worker in multiprocessing.active_children():
            worker.kill()
        self._pool.shutdown()

    async def run(self, answer: Answer, body: bytes, deadline: float) -> bytes:
        """`deadline` is a time of `time.monotonic`."""
        job = answer, self._settings, body, deadline
        try:
            future = self._pool.submit(_in_time, *job)
        except BrokenProcessPool:
            self._pool = self._new_pool()
            future = self._pool.submit(_in_time, *job)
        try:
            return await asyncio.wrap_future(future)
        except BrokenProcessPool:
            raise RefusalError(500, "a worker was stopped, perhaps for lack of memory") from None


def _set_up(settings: Settings) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the server
    signal.signal(signal.SIGALRM, _interrupt)
    threading.Thread(target=_end_with_the_server, daemon=True).start()
    own_predictor(settings)


def _end_with_the_server() -> None:
    if server := multiprocessing.parent_process():
        server.join()
        os._exit(0)


def _interrupt(*_: object) -> NoReturn:
    raise _Overdue


def _in_time(answer: Answer, settings: Settings, body: bytes, deadline: float) -> bytes:
    try:
        try:
            signal.setitimer(signal.ITIMER_REAL, max(deadline - time.monotonic(), 1e-6), _REPEAT_SECONDS)
            return answer(settings, body)
        finally:
            signal.setitimer(signal.ITIMER_REAL, 0)
    except _Overdue:
        signal.setitimer(signal.ITIMER_REAL, 0)  # it may have struck in the `finally`
        raise out_of_time(settings.seconds) from None
    except TmpredictError as error:
        raise RefusalError(400, str(error)) from None
    except MemoryError:
        raise RefusalError(500, "the server ran out of memory") from None
