"""Worker processes: the same output as one thread, and none is left behind."""

import os
import signal
import sys
import time
from pathlib import Path

import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="workers are forked only on Linux")


def workers_of(process):
    children = Path(f"/proc/{process.pid}/task/{process.pid}/children")
    while len(found := children.read_text().split()) < 2:
        assert process.poll() is None
        time.sleep(0.005)
    return list(map(int, found))


def has_ended(pid):
    for _ in range(2000):
        try:
            if Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] == "Z":
                return True
        except OSError:
            return True
        time.sleep(0.01)
    return False


@pytest.fixture
def slow_run(start, proteome):
    process = start("decode", proteome, proteome, "-m", "helical", "-d", "ball", "-j", 2, "-o", "out.tsv")
    return process, workers_of(process)


def test_output_and_messages_are_those_of_one_thread(run, proteome, tmp_path):
    (tmp_path / "odd.fasta").write_text(">empty\n>=formula\nMKKLLA\n")
    arguments = (
        "constrain",
        proteome,
        "odd.fasta",
        "-m",
        "helical",
        "--fix",
        "35=out",
        "--fields",
        "+p_membrane",
    )
    one, three = (run(*arguments, "-j", count) for count in (1, 3))
    assert (three.stdout, three.stderr) == (one.stdout, one.stderr)
    assert "out-of-range" in one.stderr and "spreadsheet" in one.stderr


def test_a_killed_worker_is_an_error_and_leaves_no_file(slow_run, tmp_path):
    process, workers = slow_run
    os.kill(workers[0], signal.SIGKILL)
    assert process.wait() == 1 and b"a worker process was killed" in process.stderr.read()
    assert has_ended(workers[1]) and not list(tmp_path.iterdir())


@pytest.mark.parametrize(("cause", "status"), [(signal.SIGTERM, 130), (signal.SIGKILL, -signal.SIGKILL)])
def test_workers_end_with_the_program(slow_run, cause, status):
    process, workers = slow_run
    process.send_signal(cause)
    assert process.wait() == status and all(map(has_ended, workers))
    assert not process.stderr.read()
