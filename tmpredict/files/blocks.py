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
from tmpredict.files.signatures import (
    BGZF_BLOCK_BYTES,
    SIGNATURE_BYTES,
    compression,
    ends_in_bgzf_data,
    is_bgzf,
)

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
        if is_bgzf(head):
            blocks = _with_bgzf_end(name, blocks)
        blocks = _inflated(name, as_stream(blocks), method)
    return blocks


def _with_bgzf_end(name: str, blocks: Iterator[bytes]) -> Iterator[bytes]:
    """BGZF that is cut between two blocks is valid gzip, but lacks the empty block that marks its end."""
    tail = b""
    for block in blocks:
        tail = (tail + block[-BGZF_BLOCK_BYTES:])[-BGZF_BLOCK_BYTES:]
        yield block
    if ends_in_bgzf_data(tail):
        raise FileError(name, "the compressed data (BGZF) is cut off: the block that ends it is missing")


def _inflated(name: str, stream: IO[bytes], method: str) -> Iterator[bytes]:
    try:
        if method in ("xz", "bz2"):
            yield from _each_stream(stream, method)
        else:
            with _open_compressed(stream, method) as file:
                yield from iter(lambda: file.read(BLOCK_BYTES), b"")
    except (FileError, MemoryError):
        raise
    except EOFError:
        raise FileError(name, f"the compressed data ({method}) is cut off: the file is incomplete") from None
    except Exception as error:  # each decompression library has error classes of its own
        raise FileError(name, f"the compressed data ({method}) is damaged: {error}") from None


def _open_compressed(stream: IO[bytes], method: str) -> IO[bytes]:
    if method == "gz":
        # xopen would choose ISA-L too, but takes longer to import than a proteome takes to inflate.
        with suppress(ImportError):
            from isal.igzip import IGzipFile

            return cast(IO[bytes], IGzipFile(fileobj=stream, mode="rb"))  # type: ignore[no-untyped-call]
    from xopen import xopen

    return xopen(stream, "rb", threads=0, format=method)


def _each_stream(file: IO[bytes], method: str) -> Iterator[bytes]:
    """Python's own xz and bzip2 files stop in silence at a damaged later stream, and at padding."""
    import bz2
    import lzma

    packed = b""
    while packed or (packed := file.read(BLOCK_BYTES)):
        if not (packed := packed.lstrip(b"\x00")):
            continue
        decompressor = lzma.LZMADecompressor(lzma.FORMAT_XZ) if method == "xz" else bz2.BZ2Decompressor()
        while not decompressor.eof:
            if decompressor.needs_input and not (packed := packed or file.read(BLOCK_BYTES)):
                raise EOFError
            if block := decompressor.decompress(packed, BLOCK_BYTES):
                yield block
            packed = b""
        packed = decompressor.unused_data
