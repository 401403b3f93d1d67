"""Batches in, results out, in order and with a bounded number in flight."""

import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, suppress
from itertools import chain, islice
from typing import Protocol, TypeVar

from tmpredict.pipeline.resources import affordable_threads, usable_cores

Item = TypeVar("Item")
Result = TypeVar("Result")
Result_co = TypeVar("Result_co", covariant=True)

BATCH_RESIDUES = 150_000  # fills 16 lanes even beside a protein of 5,000 residues
BATCH_RECORDS = 4_000
_PATIENCE = 0.1  # seconds that a record may wait for its batch to fill


class Pending(Protocol[Result_co]):
    def result(self) -> Result_co: ...
    def done(self) -> bool: ...
    def cancel(self) -> object: ...


def default_threads() -> int:
    """The cores that this process may use, up to where the one thread that reads cannot keep up."""
    return min(usable_cores(), 8)


def batches(items: Iterable[Item], length_of: Callable[[Item], int]) -> Iterator[list[Item]]:
    batch: list[Item] = []
    residues = 0
    for item in items:
        batch.append(item)
        residues += length_of(item)
        if residues >= BATCH_RESIDUES or len(batch) >= BATCH_RECORDS:
            yield batch
            batch, residues = [], 0
    if batch:
        yield batch


def prompt_batches(items: Iterable[Item], length_of: Callable[[Item], int]) -> Iterator[list[Item]]:
    """Like `batches`, for input that may stall: it then gives what has come, and an empty batch."""
    arrived: deque[Item] = deque()
    full = threading.Event()
    taken = threading.Semaphore(0)
    outcome: list[BaseException | None] = []
    abandoned = False

    def note_each() -> Iterator[Item]:
        for item in items:
            arrived.append(item)
            yield item

    def read() -> None:
        try:
            for _ in batches(note_each(), length_of):
                full.set()
                taken.acquire()
                if abandoned:
                    break
            outcome.append(None)
        except BaseException as error:
            outcome.append(error)
        full.set()

    try:
        threading.Thread(target=read, daemon=True).start()
    except RuntimeError:  # no thread can start, so results wait for their batch to fill
        yield from batches(items, length_of)
        return
    try:
        while True:
            was_full, finished = full.wait(_PATIENCE), bool(outcome)
            batch = [arrived.popleft() for _ in range(len(arrived))]
            if was_full:
                full.clear()
                taken.release()
            if batch:
                yield batch
            if finished:
                break
            if not was_full:
                yield []
    finally:
        abandoned = True
        taken.release()
    if outcome[0]:
        raise outcome[0]


def in_order(
    submit: Callable[[list[Item]], Pending[Result]], work: Iterable[list[Item]], in_flight: Callable[[], int]
) -> Iterator[Result]:
    """The result of each batch. Empty batches, which come while input stalls, let finished results out."""
    pending: deque[Pending[Result]] = deque()
    try:
        for batch in work:
            if batch:
                pending.append(submit(batch))
            while pending and (pending[0].done() or len(pending) >= in_flight()):
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        for unwanted in pending:
            with suppress(Exception):  # Dask cannot cancel once its scheduler is lost
                unwanted.cancel()


def ordered_map(
    function: Callable[[list[Item]], Result], work: Iterable[list[Item]], threads: int
) -> Iterator[Result]:
    """`function` of each batch that is not empty, on this many threads."""
    work = iter(work)
    first = list(islice(work, 2 if threads > 1 else 0))
    # A small input is not worth starting threads for.
    if len(first) < 2 or (threads := affordable_threads(threads)) == 1:
        yield from map(function, filter(None, chain(first, work)))
        return
    from tmpredict.pipeline.threads import ThreadPool

    with closing(ThreadPool(function, threads)) as pool:
        yield from in_order(pool.submit, chain(first, work), lambda: 2 * threads)
