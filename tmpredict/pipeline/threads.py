"""A pool of threads that makes do with those that the system lets it start."""

import threading
from collections.abc import Callable
from concurrent.futures import Future
from queue import SimpleQueue
from typing import Generic, TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")


class ThreadPool(Generic[Item, Result]):
    """`ThreadPoolExecutor` fails if a thread cannot start, and as soon as the main thread has ended."""

    def __init__(self, function: Callable[[Item], Result], most_threads: int) -> None:
        self._function = function
        self._most_threads = most_threads
        self._started = 0
        self._tasks: SimpleQueue[tuple[Item, Future[Result]] | None] = SimpleQueue()

    def submit(self, item: Item) -> Future[Result]:
        """With no thread at all, the caller's does the work."""
        if self._started < self._most_threads:
            try:
                threading.Thread(target=self._serve, daemon=True).start()
                self._started += 1
            except RuntimeError:
                self._most_threads = self._started
        future: Future[Result] = Future()
        if self._started:
            self._tasks.put((item, future))
        else:
            future.set_result(self._function(item))
        return future

    def close(self) -> None:
        """It does not wait, so that Ctrl-C need not wait for a long batch."""
        self._tasks.put(None)

    def _serve(self) -> None:
        while task := self._tasks.get():
            self._run(*task)
            del task  # an idle thread should not hold a batch
        self._tasks.put(None)  # for the next thread

    def _run(self, item: Item, future: Future[Result]) -> None:
        if future.set_running_or_notify_cancel():
            try:
                future.set_result(self._function(item))
            except BaseException as error:
                future.set_exception(error)
