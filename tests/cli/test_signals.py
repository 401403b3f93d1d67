"""Signals at a limit, and signals that meet code which swallows exceptions."""

import os
import resource
import signal
import subprocess
import sys

import pytest

PROGRAM = """
import signal, sys, time
from tmpredict.cli import main, signals
from tmpredict.files.output import open_output

def terminate():
    signal.raise_signal(signal.SIGTERM)

class Finaliser:
    def __del__(self):
        terminate()

def command(prog_name):
{}
    sys.exit(0)

main.program = command
main.main()
"""
HARD_PLACES = {
    "a finaliser, as in an import": """
    with open_output("out"):
        Finaliser()
        time.sleep(600)
    """,
    "a finaliser just before a quick end": """
    Finaliser()
    with open_output("out"):
        pass
    """,
    "an import that makes it an error of its own": """
    try:
        terminate()
    except KeyboardInterrupt:
        raise ImportError from None
    """,
    "a clean-up that hangs": """
    signals._CLEAN_UP_SECONDS = 0
    with open_output("out"):
        try:
            terminate()
        finally:
            time.sleep(600)
    """,
}


def stopped(body, folder):
    program = [sys.executable, "-c", PROGRAM.format(body)]
    result = subprocess.run(program, cwd=folder, capture_output=True, text=True, timeout=60)
    assert (result.returncode, result.stderr) == (130, "")
    return os.listdir(folder)


@pytest.mark.parametrize("place", HARD_PLACES)
def test_a_signal_is_not_lost_in(tmp_path, place):
    assert stopped(HARD_PLACES[place], tmp_path) == []


def test_a_second_signal_does_not_cut_the_clean_up_short(tmp_path):
    body = """
    try:
        terminate()
    finally:
        terminate()
        open("cleaned", "w")
    """
    assert stopped(body, tmp_path) == ["cleaned"]


@pytest.mark.parametrize("number", [signal.SIGXCPU, signal.SIGUSR1, signal.SIGUSR2, signal.SIGALRM])
def test_a_signal_at_a_limit_leaves_no_file_and_stays_the_cause_of_death(start, tmp_path, number):
    def without_core_file():
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))

    process = start("decode", "-m", "helical", "-o", "out.tsv", preexec_fn=without_core_file)
    process.stdin.write(b">a\nMKE\n" + b"\n" * 100_000)  # more than a pipe holds, so the run is under way
    process.stdin.flush()
    assert os.listdir(tmp_path)
    process.send_signal(number)
    assert process.wait() == -number
    assert not process.stderr.read()
    assert not os.listdir(tmp_path)
