"""Batches on forked copies of this process, so that Python's lock holds only the reading and the writing."""

import fcntl
import os
import pickle
import signal
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, suppress
from queue import SimpleQueue
from typing import Any, BinaryIO, Generic, NoReturn

from tmpredict.errors import TmpredictError
from tmpredict.pipeline.streaming import Item, Result, ordered_map

_BATCHES_A_WORKER = 2  # so that the next one waits in its pipe when it has finished one
_PIPE_BYTES = 1 << 19  # a batch of sequences fits


def process_map(
    function: Callable[[list[Item]], Result], work: Iterable[list[Item]], processes: int
) -> Iterator[Result]:
    """Like `ordered_map`, for a function that changes nothing and whose results can be pickled."""
    # A fork copies only the calling thread, and macOS's libraries do not survive one.
    can_fork = sys.platform == "linux" and threading.active_count() == 1
    with closing(_Pool(function, processes if can_fork else 0)) as pool:
        if pool.size:
            yield from ordered_map(pool.run, work, _BATCHES_A_WORKER * pool.size)
        else:
            yield from ordered_map(function, work, processes)


class _Worker:
    def __init__(self, pid: int, tasks: BinaryIO, results: BinaryIO) -> None:
        self.pid, self.tasks, self.results = pid, tasks, results
        self._sending, self._receiving = threading.Lock(), threading.Lock()

    def answer(self, task: bytes) -> Any:
        """Answers come in the order of the tasks, so a thread lets no other send until it is next to read."""
        with self._sending:
            self.tasks.write(task)
            self.tasks.flush()
            self._receiving.acquire()
        try:
            return pickle.load(self.results)
        finally:
            self._receiving.release()


class _Pool(Generic[Item, Result]):
    """It makes do with the processes that the system lets it start."""

    def __init__(self, function: Callable[[list[Item]], Result], wanted: int) -> None:
        self._function = function
        self._workers: list[_Worker] = []
        self._with_room: SimpleQueue[_Worker] = SimpleQueue()
        with suppress(OSError):
            while self.size < wanted:
                self._workers.append(self._fork())
        for worker in self._workers * _BATCHES_A_WORKER:
            self._with_room.put(worker)

    @property
    def size(self) -> int:
        return len(self._workers)

    def run(self, batch: list[Item]) -> Result:
        task = pickle.dumps(batch, pickle.HIGHEST_PROTOCOL)
        worker = self._with_room.get()
        try:
            outcome: tuple[Result, BaseException | None] = worker.answer(task)
        except (OSError, EOFError, pickle.UnpicklingError):
            raise TmpredictError(
                "a worker process was killed, perhaps for lack of memory: try a lower -j"
            ) from None
        finally:
            self._with_room.put(worker)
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
    if sys.platform == "linux":
        with suppress(OSError):  # a user's pipes have a quota
            fcntl.fcntl(writer, fcntl.F_SETPIPE_SZ, _PIPE_BYTES)
    return open(reader, "rb"), open(writer, "wb")
