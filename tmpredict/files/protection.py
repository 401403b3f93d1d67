"""No command writes over a file that it reads, be it named by the user or by another file."""

import os
import stat
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from tmpredict.errors import UsageError
from tmpredict.files import PathLike


class _Command:
    def __init__(self) -> None:
        self.read: set[tuple[int, int]] = set()  # device and inode, which all names of a file share
        self.rewritable: set[str] = set()


_command: _Command | None = None  # one for the process, since any thread may read


@contextmanager
def protecting_inputs() -> Iterator[None]:
    """The span of one command. Outside it nothing is noted: a program may save a model over its source."""
    global _command
    outer, _command = _command, _Command()
    try:
        yield
    finally:
        _command = outer


def note_input(path: PathLike) -> None:
    """Whatever opens a file that a command's `inputs` may not list must call this."""
    if _command and (status := status_of(path, sys.stdin)):
        _command.read.add((status.st_dev, status.st_ino))


def allow_rewriting(path: PathLike) -> None:
    """For a file that is read and written on purpose, as a checkpoint is."""
    if _command:
        _command.rewritable.add(os.path.realpath(path))


def was_read(name: str, status: os.stat_result) -> bool:
    if _command is None or (status.st_dev, status.st_ino) not in _command.read:
        return False
    return os.path.realpath(name) not in _command.rewritable


def refuse_input(name: str, output: os.stat_result | None, inputs: Iterable[PathLike] = ()) -> None:
    """`inputs` are yet to be read, or may be: files, folders of files, and "-" for standard input."""
    if output is None or not stat.S_ISREG(output.st_mode):
        return
    if was_read(name, output) or any(os.path.samestat(each, output) for each in _statuses(inputs)):
        raise UsageError(f"{name} is also an input of this run; write to another file")


def status_of(path: PathLike, standard_stream: Any = None) -> os.stat_result | None:
    try:
        return os.fstat(standard_stream.fileno()) if path == "-" else os.stat(path)
    except (OSError, ValueError, AttributeError):
        return None


def _statuses(inputs: Iterable[PathLike]) -> Iterator[os.stat_result]:
    for path in inputs:
        members = [entry.path for entry in os.scandir(path)] if os.path.isdir(path) else [path]
        yield from filter(None, (status_of(member, sys.stdin) for member in members))
