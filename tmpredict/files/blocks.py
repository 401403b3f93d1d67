"""A file as a stream of blocks of bytes, decompressed if its content says so."""

import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import chain
from typing import IO, Any, cast

from tmpredict.errors import FileError
from tmpredict.files import PathLike
from tmpredict.files.signatures import SIGNATURE_BYTES, compression

BLOCK_BYTES = 1 << 18
STDIN = "stdin"
_COMPRESSION_LAYERS = 3  # a download is sometimes compressed a second time


@contextmanager
def reading(name: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise FileError(name, f"cannot be read: {error.strerror or error}") from None


@contextmanager
def open_blocks(path: PathLike) -> Iterator[tuple[str, Iterator[bytes]]]:
    if path == "-":
        if sys.stdin is None:
            raise FileError(STDIN, "cannot be read: it is closed")
        yield STDIN, read_blocks(STDIN, sys.stdin.buffer)
        return
    name = os.fspath(path)
    with reading(name):
        file = open(path, "rb")  # noqa: SIM115 (an error in the caller's block is not this file's)
    with file:
        yield name, read_blocks(name, file)


def read_blocks(name: str, file: IO[bytes]) -> Iterator[bytes]:
    # read1 hands over what a pipe holds now, so that results need not wait for a full block.
    with reading(name):
        while block := cast(io.BufferedIOBase, file).read1(BLOCK_BYTES):
            yield block


def with_head(blocks: Iterator[bytes], size: int) -> tuple[bytes, Iterator[bytes]]:
    """Enough of the start to tell what the file is, and all of its blocks again."""
    head = b""
    for block in blocks:
        head += block
        if len(head) >= size or (head[:1] in b">#;" and b"\n" in head[3:]):
            break
    return head, chain([head], blocks)


def as_stream(blocks: Iterator[bytes]) -> IO[bytes]:
    """Blocks as the file object that libraries want."""
    return io.BufferedReader(_BlockStream(blocks))


class _BlockStream(io.RawIOBase):
    def __init__(self, blocks: Iterator[bytes]) -> None:
        self._blocks = filter(None, blocks)
        self._rest = memoryview(b"")

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        rest = self._rest or memoryview(next(self._blocks, b""))
        size = min(len(buffer), len(rest))
        buffer[:size], self._rest = rest[:size], rest[size:]
        return size


def decompressed(name: str, blocks: Iterator[bytes]) -> Iterator[bytes]:
    for _ in range(_COMPRESSION_LAYERS):
        head, blocks = with_head(blocks, SIGNATURE_BYTES)
        if not (method := compression(head)):
            break
        blocks = _inflated(name, as_stream(blocks), method)
    return blocks


def _open_compressed(stream: IO[bytes], method: str) -> IO[bytes]:
    if method == "gz":
        # xopen would choose ISA-L too, but takes longer to import than a proteome takes to inflate.
        with suppress(ImportError):
            from isal.igzip import IGzipFile

            return cast(IO[bytes], IGzipFile(fileobj=stream, mode="rb"))  # type: ignore[no-untyped-call]
    from xopen import xopen

    return xopen(stream, "rb", threads=0, format=method)


def _inflated(name: str, stream: IO[bytes], method: str) -> Iterator[bytes]:
    try:
        with _open_compressed(stream, method) as file:
            while block := file.read(BLOCK_BYTES):
                yield block
    except (FileError, MemoryError):
        raise
    except EOFError:
        raise FileError(name, f"the compressed data ({method}) is cut off: the file is incomplete") from None
    except Exception as error:  # each decompression library has error classes of its own
        raise FileError(name, f"the compressed data ({method}) is damaged: {error}") from None
