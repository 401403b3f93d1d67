"""Batches in flight, and input that stalls or fails."""

import threading
from concurrent.futures import Future

import pytest

from tmpredict.pipeline.streaming import BATCH_RECORDS, in_order, ordered_map, prompt_batches


def test_a_pause_in_the_input_does_not_make_threads_take_turns():
    both_running = threading.Barrier(2, timeout=30)

    def meet(batch):
        both_running.wait()
        return batch

    assert list(ordered_map(meet, [[1], [], [2]], threads=2)) == [[1], [2]]


def test_a_finished_result_comes_out_while_the_input_stalls():
    results = ordered_map(sum, (([1, 2] if k == 0 else []) for k in range(10**9)), threads=2)
    assert next(results) == 3


def test_more_batches_go_out_when_workers_join():
    submitted, room = [], [2]

    class Unfinished(Future):
        def result(self):
            return len(submitted)

    results = in_order(lambda batch: submitted.append(batch) or Unfinished(), [[0]] * 20, lambda: room[0])
    assert next(results) == 2
    room[0] = 8
    assert next(results) == 9


def test_a_fault_of_the_reader_comes_after_all_that_it_read():
    def items():
        yield from range(2 * BATCH_RECORDS + 5)
        raise OSError("cut off")

    received = []
    with pytest.raises(OSError, match="cut off"):
        for batch in prompt_batches(items(), lambda _: 1):
            received += batch
    assert received == list(range(2 * BATCH_RECORDS + 5))
