"""Batches on forked copies of this process, so that Python's lock holds only the reading and the writing."""

import os
import pickle
import signal
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, suppress
from queue import SimpleQueue
from typing import BinaryIO, Generic, NamedTuple, NoReturn

from tmpredict.errors import TmpredictError
from tmpredict.pipeline.streaming import Item, Result, ordered_map


def process_map(
    function: Callable[[list[Item]], Result], work: Iterable[list[Item]], processes: int
) -> Iterator[Result]:
    """Like `ordered_map`, for a function that changes nothing and whose results can be pickled."""
    # A fork copies only the calling thread, and macOS's libraries do not survive one.
    can_fork = sys.platform == "linux" and threading.active_count() == 1
    with closing(_Pool(function, processes if can_fork else 0)) as pool:
        if pool.size:
            # Twice as many threads, so that a batch is ready as soon as a worker is free.
            yield from ordered_map(pool.run, work, 2 * pool.size)
        else:
            yield from ordered_map(function, work, processes)


class _Worker(NamedTuple):
    pid: int
    tasks: BinaryIO
    results: BinaryIO


class _Pool(Generic[Item, Result]):
    """It makes do with the processes that the system lets it start."""

    def __init__(self, function: Callable[[list[Item]], Result], wanted: int) -> None:
        self._function = function
        self._workers: list[_Worker] = []
        self._idle: SimpleQueue[_Worker] = SimpleQueue()
        with suppress(OSError):
            while self.size < wanted:
                self._workers.append(self._fork())
                self._idle.put(self._workers[-1])

    @property
    def size(self) -> int:
        return len(self._workers)

    def run(self, batch: list[Item]) -> Result:
        task = pickle.dumps(batch, pickle.HIGHEST_PROTOCOL)
        worker = self._idle.get()
        try:
            worker.tasks.write(task)
            worker.tasks.flush()
            outcome: tuple[Result, BaseException | None] = pickle.load(worker.results)
        except (OSError, EOFError, pickle.UnpicklingError):
            raise TmpredictError(
                "a worker process was killed, perhaps for lack of memory: try a lower -j"
            ) from None
        finally:
            self._idle.put(worker)
        result, error = outcome
        if error:
            raise error
        return result

    def close(self) -> None:
        for worker in self._workers:
            os.kill(worker.pid, signal.SIGKILL)
        for worker in self._workers:
            with suppress(OSError):
                os.waitpid(worker.pid, 0)
            for pipe in worker.tasks, worker.results:
                with suppress(OSError):
                    pipe.close()

    def _fork(self) -> _Worker:
        task_reader, task_writer = _pipe()
        result_reader, result_writer = _pipe()
        with task_reader, result_writer:
            if pid := os.fork():
                return _Worker(pid, task_writer, result_reader)
            self._serve(task_reader, result_writer, [task_writer, *(each.tasks for each in self._workers)])

    def _serve(self, tasks: BinaryIO, results: BinaryIO, inherited: list[BinaryIO]) -> NoReturn:
        try:
            # The parent's handlers would remove its outputs.
            for number in signal.valid_signals():
                if callable(signal.getsignal(number)):
                    signal.signal(number, signal.SIG_DFL)
            # Only the parent may hold these open, so that its end, however sudden, ends every worker.
            for pipe in inherited:
                pipe.close()
            while True:
                results.write(self._outcome(pickle.load(tasks)))
                results.flush()
        finally:
            os._exit(0)

    def _outcome(self, batch: list[Item]) -> bytes:
        try:
            return pickle.dumps((self._function(batch), None), pickle.HIGHEST_PROTOCOL)
        except Exception as error:
            return pickle.dumps((None, error))


def _pipe() -> tuple[BinaryIO, BinaryIO]:
    reader, writer = os.pipe()
    return open(reader, "rb"), open(writer, "wb")
