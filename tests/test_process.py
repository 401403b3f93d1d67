"""tmpredict in someone else's Python process: how it is imported, and how that process ends."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import tmpredict

DAEMONS = """
import os, sys, threading, time, tmpredict

def predict_for_ever(under_way, model, decoder, threads):
    while True:
        for _ in tmpredict.predict(["MKELLIVAG" * 40] * 500, model, decoder, threads=threads):
            under_way.set()

class SlowExit:
    def __del__(self, sleep=time.sleep, write=os.write):
        sleep(0.5)  # the daemons come back from the core meanwhile
        write(1, b"ended")

for arguments in ("helical", None, 1), ("general", "viterbi", 2), ("helical", "k-best", 1):
    under_way = threading.Event()
    threading.Thread(target=predict_for_ever, args=[under_way, *arguments], daemon=True).start()
    under_way.wait()
sys.slow_exit = SlowExit()
"""


def python(*arguments, **options):
    return subprocess.run(
        [sys.executable, *arguments], capture_output=True, text=True, timeout=120, **options
    )


def test_python_exits_while_daemon_threads_predict():
    result = python("-c", DAEMONS)
    assert (result.returncode, result.stdout, result.stderr) == (0, "ended", "")


@pytest.mark.parametrize(
    ("left_out", "remedy"), [([], "Start it in another folder"), (["src"], "Install tmpredict again")]
)
def test_a_package_without_its_core_says_why(tmp_path, left_out, remedy):
    ignored = shutil.ignore_patterns("*.so", "__pycache__", *left_out)
    shutil.copytree(Path(tmpredict.__file__).parent, tmp_path / "tmpredict", ignore=ignored)
    # Without `site`, an editable installation cannot lend its core.
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    error = python("-S", "-m", "tmpredict", cwd=tmp_path, env=environment).stderr
    assert error.startswith(f"tmpredict: error: {tmp_path / 'tmpredict'} has no compiled core")
    assert remedy in error
