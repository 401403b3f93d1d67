"""Whole processes, timed and weighed.

A child's peak memory starts at its parent's, so this process imports nothing large and reads no proteome.
"""

import os
import subprocess
import sys
import time
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

TMPREDICT = str(Path(sys.executable).with_name("tmpredict"))
# BLAS gets its best kernels and one thread, whatever the machine's settings.
_ENVIRONMENT = {name: value for name, value in os.environ.items() if not name.startswith("OPENBLAS_")}
_ENVIRONMENT["OPENBLAS_NUM_THREADS"] = "1"
_ENVIRONMENT.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package is compiled once, not at each start

Command = Sequence[object]


class Cost(NamedTuple):
    seconds: float
    cpu_seconds: float
    megabytes: float


def _cost(command: Command) -> Cost:
    words = [str(word) for word in command]
    started = time.perf_counter()
    process = subprocess.Popen(words, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, env=_ENVIRONMENT)
    _, status, usage = os.wait4(process.pid, 0)
    seconds = time.perf_counter() - started
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        sys.exit(f"failed with status {process.returncode}: {' '.join(words)}")
    return Cost(
        seconds,
        usage.ru_utime + usage.ru_stime,
        usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e6 / 1024),
    )


def measure(*commands: Command, repeats: int = 3) -> list[Cost]:
    """The best run of each command. They take turns, so that a noisy moment hits all alike."""
    rounds = [[_cost(command) for command in commands] for _ in range(repeats)]
    return [min(costs) for costs in zip(*rounds, strict=True)]


def decode(path: Path, *options: object, threads: int = 1, command: str = "decode") -> Command:
    return [TMPREDICT, command, path, "-j", threads, *options]


def with_variant(command: Command, variant: str) -> Command:
    return ["env", f"TMPREDICT_SIMD={variant}", *command]


def side_by_side(command: Command) -> Command:
    """Twice, at the same time."""
    return ["sh", "-c", '"$@" & "$@" && wait $!', "sh", *command]


def names(name: str, *arguments: object) -> list[str]:
    """What a function of `probes` returns, run in a process of its own."""
    words = [sys.executable, "-m", "scripts.benchmarks.probes", name, *map(str, arguments)]
    return subprocess.check_output(words, env=_ENVIRONMENT, text=True).split()


def probe(name: str, *arguments: object) -> list[float]:
    """The same, for a function that returns numbers."""
    return [float(word) for word in names(name, *arguments)]
