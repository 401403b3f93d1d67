"""Output files that appear whole or not at all."""

import errno
import io
import os
import re
import stat
import sys
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from pathlib import Path
from typing import Any, BinaryIO, cast

from tmpredict.errors import FileError
from tmpredict.files import PathLike
from tmpredict.files.protection import refuse_input, status_of, was_read

STANDARD_OUTPUT = "standard output"
_COMPRESSIONS = (".gz", ".bz2", ".xz", ".zst")
_LONGEST_NAME = 150  # leaves room for a suffix within the usual 255 bytes
_MOST_LINKS = 40  # as in Linux

_unfinished: set[str] = set()  # temporary files
_abandoned = False


def safe_file_name(record_id: str) -> str:
    """An id as the name of a file that is inside its folder, visible, and no option to a command."""
    return re.sub(r"[^A-Za-z0-9._+-]|^[.-]", "_", record_id)[:_LONGEST_NAME] or "_"


@contextmanager
def open_output(
    path: PathLike | None, inputs: Iterable[PathLike] = (), *, durable: bool = True
) -> Iterator[BinaryIO]:
    """A stream to `path`, compressed if its name says so. None and "-" are standard output.

    A regular file is written under a temporary name and renamed when the block ends without an error.
    `inputs` are the files that the run reads, with "-" for standard input. Neither they nor the files that
    `protection` has noted may be the output. Many small new files need not each be `durable`, which waits
    for the disk.
    """
    if path is None or path == "-":
        if sys.stdout is None:
            raise FileError(STANDARD_OUTPUT, "cannot write: it is closed")
        refuse_input(STANDARD_OUTPUT, status_of("-", sys.stdout), inputs)
        with _reporting(STANDARD_OUTPUT, sys.stdout.buffer) as stream:
            yield stream
        return
    name = os.fspath(path)
    refuse_input(name, status_of(name), inputs)
    with _directly(name) if _is_stream(name) else _replacing(name, durable) as stream:
        if not name.endswith(_COMPRESSIONS):
            yield stream
            return
        with _compressing(stream, name.rpartition(".")[2]) as compressed:
            yield compressed


def replace_file(path: PathLike, content: bytes) -> None:
    """Write exactly these bytes to a regular file that is to be read back, such as a checkpoint."""
    name = os.fspath(path)
    if _is_stream(name):
        raise FileError(name, "cannot write: this is not a regular file")
    existing = status_of(name)
    if existing and was_read(name, existing) and Path(name).read_bytes() == content:
        return  # as when a model is converted beside its own weights
    with _replacing(name) as stream:
        stream.write(content)


def probe_output(path: PathLike, inputs: Iterable[PathLike] = ()) -> None:
    """Fail now, and not after an hour of work, if this file could not be written. It is not made."""
    with suppress(_ProbeError), open_output(path, inputs):
        raise _ProbeError


class _ProbeError(Exception):
    """Leaves `open_output` without making the file."""


def abandon_outputs() -> None:
    """For a process that has been told to stop: remove its temporary files, and let it finish no other."""
    global _abandoned
    _abandoned = True
    for temporary in list(_unfinished):
        with suppress(OSError):
            os.unlink(temporary)


def regular_file(output: str | None) -> Path | None:
    """The output, unless it is a stream, which has no folder to put other files in."""
    return None if output is None or output == "-" or _is_stream(output) else Path(output)


def make_folder(path: PathLike) -> None:
    with _as_file_error(os.fspath(path)):
        os.makedirs(path, exist_ok=True)


def _is_stream(name: str) -> bool:
    """A device, a pipe or an open descriptor cannot be replaced."""
    existing = status_of(name)
    return bool(existing and not stat.S_ISREG(existing.st_mode)) or _descriptor_of(name) is not None


def _descriptor_of(name: str) -> int | None:
    """The number that /dev/stdout, /proc/self/fd/1 and the like, or a link to one of them, stand for."""
    for _ in range(_MOST_LINKS):
        folder, last = os.path.split(name)
        if re.fullmatch("[0-9]{1,9}", last) and re.fullmatch("/dev/fd|/proc/.+/fd", os.path.realpath(folder)):
            return int(last)
        if not os.path.islink(name):
            break
        name = os.path.join(folder, os.readlink(name))
    return None


def _directly(name: str) -> AbstractContextManager[BinaryIO]:
    if (descriptor := _descriptor_of(name)) is not None:
        with suppress(OSError):  # it may be that of another process
            if os.path.samestat(os.fstat(descriptor), os.stat(name)):
                # Opened anew, the file would have a second position, and messages would overwrite the rows.
                return _opened(name, os.dup(descriptor), "wb")
    return _opened(name, name, "ab")


@contextmanager
def _replacing(name: str, durable: bool = True) -> Iterator[BinaryIO]:
    if name.endswith(os.sep) or not name:
        raise FileError(name, "cannot write: this is not the name of a file")
    target, existing = os.path.realpath(name), status_of(name)
    if existing and not os.access(target, os.W_OK):
        raise FileError(name, "cannot write: Permission denied")
    temporary = os.path.join(os.path.dirname(target), f".tmpredict-{os.urandom(6).hex()}.part")
    _unfinished.add(temporary)
    try:
        with _opened(name, temporary, "xb", durable) as stream:
            if existing:
                with suppress(OSError):  # some file systems have no modes
                    os.chmod(temporary, stat.S_IMODE(existing.st_mode))
            yield stream
        if _abandoned:
            raise KeyboardInterrupt
        refuse_input(name, status_of(target))  # it may have been read meanwhile
        with _as_file_error(name):
            os.replace(temporary, target)
    finally:
        with suppress(OSError):
            os.unlink(temporary)
        _unfinished.discard(temporary)


def _compressing(stream: BinaryIO, method: str) -> BinaryIO:
    if method != "zst":
        from xopen import xopen

        return xopen(stream, "wb", threads=0, format=method)
    # xopen cannot ask for the checksum, which the other formats always have.
    if sys.version_info >= (3, 14):
        from compression import zstd
    else:
        from backports import zstd

    return cast(BinaryIO, zstd.ZstdFile(stream, "wb", options={zstd.CompressionParameter.checksum_flag: 1}))


@contextmanager
def _opened(name: str, target: str | int, mode: str, durable: bool = False) -> Iterator[BinaryIO]:
    with _as_file_error(name):
        file = cast(BinaryIO, open(target, mode))  # noqa: SIM115
    try:
        with _reporting(name, file) as stream:
            yield stream
        with _as_file_error(name):
            if durable:
                sync_file(file)
            file.close()
    finally:
        with suppress(OSError):  # the first error is the one to report
            file.close()


def sync_file(file: BinaryIO) -> None:
    """Before a rename, or a power cut could keep the new name, and lose the new content and the old."""
    file.flush()
    try:
        os.fsync(file.fileno())
    except OSError as error:
        if error.errno not in (errno.EINVAL, errno.ENOTSUP, errno.ENOSYS):  # not every file system can
            raise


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
