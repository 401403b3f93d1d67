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


@pytest.mark.parametrize("allowed", [0, 1, 2])
def test_the_work_is_done_once_by_the_threads_that_can_start(monkeypatch, allowed):
    real_start, started, done = threading.Thread.start, [], []

    def start(thread):
        if len(started) == allowed:
            raise RuntimeError("can't start new thread")
        started.append(thread)
        real_start(thread)

    def work_on(batch):
        done.extend(batch)
        return batch

    monkeypatch.setattr(threading.Thread, "start", start)
    items = list(range(5 * BATCH_RECORDS))
    results = ordered_map(work_on, prompt_batches(items, lambda _: 1), threads=4)
    assert [item for batch in results for item in batch] == sorted(done) == items
    for thread in started:
        thread.join(30)
        assert not thread.is_alive()


def test_a_fault_on_a_thread_comes_in_its_turn():
    results = ordered_map(lambda batch: 1 / batch[0], [[1], [0], [2]], threads=2)
    assert next(results) == 1
    with pytest.raises(ZeroDivisionError):
        next(results)
