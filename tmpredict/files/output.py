"""Output files that appear whole or not at all."""

import io
import os
import re
import stat
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, BinaryIO, cast

from tmpredict.errors import FileError, UsageError
from tmpredict.files import PathLike

STANDARD_OUTPUT = "standard output"
_COMPRESSIONS = (".gz", ".bz2", ".xz", ".zst")
_LONGEST_NAME = 150  # leaves room for a suffix within the usual 255 bytes


def safe_file_name(record_id: str) -> str:
    """An id as the name of a file that is inside its folder, visible, and no option to a command."""
    return re.sub(r"[^A-Za-z0-9._+-]|^[.-]", "_", record_id)[:_LONGEST_NAME] or "_"


@contextmanager
def open_output(path: PathLike | None, inputs: Iterable[PathLike] = ()) -> Iterator[BinaryIO]:
    """A stream to `path`, compressed if its name says so. None and "-" are standard output.

    A regular file is written under a temporary name and renamed when the block ends without an error.
    `inputs` are the files that the run reads, with "-" for standard input; none may be the output.
    """
    if path is None or path == "-":
        if sys.stdout is None:
            raise FileError(STANDARD_OUTPUT, "cannot write: it is closed")
        _refuse_input(STANDARD_OUTPUT, _status("-", sys.stdout), inputs)
        with _reporting(STANDARD_OUTPUT, sys.stdout.buffer) as stream:
            yield stream
        return
    name = os.fspath(path)
    existing = _status(name)
    _refuse_input(name, existing, inputs)
    # A device, a pipe or an open descriptor cannot be replaced.
    direct = existing and (not stat.S_ISREG(existing.st_mode) or name.startswith(("/dev/std", "/dev/fd/")))
    with _opened(name, name, "ab") if direct else _replacing(name, existing) as stream:
        if not name.endswith(_COMPRESSIONS):
            yield stream
            return
        from xopen import xopen

        with xopen(stream, "wb", threads=0, format=name.rpartition(".")[2]) as compressed:
            yield compressed


def replace_file(path: PathLike, content: bytes) -> None:
    """Write exactly these bytes to a regular file that is to be read back, such as a checkpoint."""
    name = os.fspath(path)
    existing = _status(name)
    if existing and not stat.S_ISREG(existing.st_mode):
        raise FileError(name, "cannot write: this is not a regular file")
    with _replacing(name, existing) as stream:
        stream.write(content)


def make_folder(path: PathLike) -> None:
    with _as_file_error(os.fspath(path)):
        os.makedirs(path, exist_ok=True)


@contextmanager
def _replacing(name: str, existing: os.stat_result | None) -> Iterator[BinaryIO]:
    if name.endswith(os.sep) or not name:
        raise FileError(name, "cannot write: this is not the name of a file")
    target = os.path.realpath(name)
    if existing and not os.access(target, os.W_OK):
        raise FileError(name, "cannot write: Permission denied")
    temporary = os.path.join(os.path.dirname(target), f".tmpredict-{os.urandom(6).hex()}.part")
    try:
        with _opened(name, temporary, "xb") as stream:
            if existing:
                with suppress(OSError):  # some file systems have no modes
                    os.chmod(temporary, stat.S_IMODE(existing.st_mode))
            yield stream
        with _as_file_error(name):
            os.replace(temporary, target)
    finally:
        with suppress(OSError):
            os.unlink(temporary)


@contextmanager
def _opened(name: str, path: str, mode: str) -> Iterator[BinaryIO]:
    with _as_file_error(name):
        file = cast(BinaryIO, open(path, mode))  # noqa: SIM115
    try:
        with _reporting(name, file) as stream:
            yield stream
        with _as_file_error(name):
            file.close()
    finally:
        with suppress(OSError):  # the first error is the one to report
            file.close()


@contextmanager
def _reporting(name: str, file: BinaryIO) -> Iterator[BinaryIO]:
    stream = _NamedStream(name, file)
    try:
        yield cast(BinaryIO, stream)
        stream.flush()
    finally:
        stream.file = io.BytesIO()  # a stream flushes again when it is collected


class _NamedStream(io.BufferedIOBase):
    """Passes bytes on, and names the file in any error."""

    def __init__(self, name: str, file: BinaryIO) -> None:
        self.name, self.file, self._written = name, file, 0

    def writable(self) -> bool:
        return True

    def isatty(self) -> bool:
        return self.file.isatty()

    def tell(self) -> int:
        return self._written

    def write(self, data: Any) -> int:
        rest = bytes(data)
        size = len(rest)
        with _as_file_error(self.name):
            while rest:  # standard output is a raw file under PYTHONUNBUFFERED, and may take only a part
                rest = rest[self.file.write(rest) :]
        self._written += size
        return size

    def flush(self) -> None:
        with _as_file_error(self.name):
            self.file.flush()


@contextmanager
def _as_file_error(name: str) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        raise FileError(name, f"cannot write: {error.strerror or error}") from None


def _status(path: PathLike, standard_stream: Any = None) -> os.stat_result | None:
    try:
        return os.fstat(standard_stream.fileno()) if path == "-" else os.stat(path)
    except (OSError, ValueError, AttributeError):
        return None


def _refuse_input(name: str, output: os.stat_result | None, inputs: Iterable[PathLike]) -> None:
    if output is None or not stat.S_ISREG(output.st_mode):
        return
    for path in inputs:
        members = [entry.path for entry in os.scandir(path)] if os.path.isdir(path) else [path]
        for member in members:
            if (status := _status(member, sys.stdin)) and os.path.samestat(status, output):
                raise UsageError(f"{name} is also an input of this run; write to another file")


def regular_file(output: str | None) -> Path | None:
    """The output, unless it is a stream, which has no folder to put other files in."""
    if output is None or output == "-" or output.startswith(("/dev/fd/", "/dev/std")):
        return None
    return Path(output) if os.path.isfile(output) or not os.path.exists(output) else None
