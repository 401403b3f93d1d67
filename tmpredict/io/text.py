"""The one place that opens input. Readers get text with LF line ends, however it was stored."""

import codecs
import io
import os
import re
import sys
from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import chain
from typing import IO, Any, TypeAlias, cast

from tmpredict import limits
from tmpredict.errors import FileError
from tmpredict.io.notes import InputNotes
from tmpredict.io.signatures import SIGNATURE_BYTES, binary_kind, compression, is_tar, wide_encoding

PathLike: TypeAlias = str | os.PathLike[str]

BLOCK_BYTES = 1 << 18
STDIN = "stdin"
_COMPRESSION_LAYERS = 3  # a download is sometimes compressed a second time


def decode(text: bytes) -> str:
    """UTF-8. A byte that is not valid there is taken from the Western code page of Windows (or Latin-1)."""
    try:
        return text.decode()
    except UnicodeDecodeError:
        return re.sub("[\udc80-\udcff]", _western, text.decode(errors="surrogateescape"))


def _western(escaped: re.Match[str]) -> str:
    byte = escaped[0].encode(errors="surrogateescape")
    return byte.decode("cp1252", "ignore") or byte.decode("latin-1")


class TextInput:
    """One file, read once. Its blocks are bytes for `decode`, and never end inside a character."""

    def __init__(self, name: str, blocks: Iterator[bytes]) -> None:
        self.name = name
        file_name = os.path.basename(decode(os.fsencode(name)))
        stem, suffix = os.path.splitext(re.sub(r"(?i)(\.(b?gz|bz2|xz|zstd?))+$", "", file_name))
        self.stem = re.sub(r"(?<=.)\.(fasta|faa?)$", "", stem)  # scripts name their output ID.fasta.pssm
        self.suffix = suffix.lower()
        self._unread = _normalised(_from_wide_encoding(name, blocks))
        self._peeked: deque[bytes] = deque()

    @property
    def record_name(self) -> str:
        """The id of a record that has no name of its own."""
        return "_".join(self.stem.split()) or STDIN

    def error(self, cause: str, line: int | None = None) -> FileError:
        return FileError(self.name, cause, f"line {line}" if line else None)

    def peek(self, size: int, lines: int | None = None) -> bytes:
        """The start of the text, left unread. Waits for `size` bytes, or for `lines` lines if sooner."""
        head = bytearray().join(self._peeked)
        while len(head) < size and (lines is None or head.count(b"\n") < lines):
            block = next(self._unread, None)
            if block is None:
                break
            self._peeked.append(block)
            head += block
        return bytes(head[:size])

    def blocks(self) -> Iterator[bytes]:
        while self._peeked:
            yield self._peeked.popleft()
        yield from self._unread

    def byte_lines(self) -> Iterator[bytes]:
        """Every line, without its line end."""
        return chain.from_iterable(text.split(b"\n") for text in self._whole_lines())

    def lines(self) -> Iterator[str]:
        return chain.from_iterable(decode(text).split("\n") for text in self._whole_lines())

    def _whole_lines(self) -> Iterator[bytes]:
        count, rest = 0, b""
        for block in self.blocks():
            text, newline, rest = (rest + block).rpartition(b"\n")
            if newline:
                yield text
                count += text.count(b"\n") + 1
            if len(rest) > limits.LINE_LENGTH:
                raise self.error(f"the line is longer than {limits.LINE_LENGTH:,} characters", count + 1)
        if rest:
            yield rest


@contextmanager
def open_text(path: PathLike) -> Iterator[TextInput]:
    """One text file, plain or compressed; "-" is standard input."""
    with _open_blocks(path) as (name, blocks):
        yield TextInput(name, _decompressed(name, blocks))


def each_text(path: PathLike, notes: InputNotes | None = None) -> Iterator[TextInput]:
    """A text file, or each visible file of a directory (by name) or of a tar archive (as stored)."""
    notes = notes or InputNotes()
    if path != "-" and os.path.isdir(path):
        with _reading(os.fspath(path)):
            entries = sorted(filter(_is_visible, (entry.path for entry in os.scandir(path))))
        for entry in entries:
            if os.path.isdir(entry):
                notes.skipped_folders.add(entry)
            else:
                yield from each_text(entry, notes)
        return
    with _open_blocks(path) as (name, stored):
        head, blocks = _with_head(_decompressed(name, _counted(stored, notes)), SIGNATURE_BYTES)
        if is_tar(head):
            yield from _archive_members(name, blocks)
        else:
            yield TextInput(name, blocks)


def text_of(string: str, name: str) -> TextInput:
    """A string, read as a file with that content would be."""
    return TextInput(name, _read_blocks(name, io.BytesIO(string.encode(errors="replace"))))


def _counted(blocks: Iterator[bytes], notes: InputNotes) -> Iterator[bytes]:
    for block in blocks:
        notes.bytes_read += len(block)
        yield block


def _is_visible(path: str) -> bool:
    name = os.path.basename(path)
    return not name.startswith(".") and name.lower() not in ("thumbs.db", "desktop.ini")


@contextmanager
def _reading(name: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise FileError(name, f"cannot be read: {error.strerror or error}") from None


@contextmanager
def _open_blocks(path: PathLike) -> Iterator[tuple[str, Iterator[bytes]]]:
    if path == "-":
        if sys.stdin is None:
            raise FileError(STDIN, "cannot be read: it is closed")
        yield STDIN, _read_blocks(STDIN, sys.stdin.buffer)
        return
    name = os.fspath(path)
    with _reading(name):
        file = open(path, "rb")  # noqa: SIM115 (an error in the caller's block is not this file's)
    with file:
        yield name, _read_blocks(name, file)


def _read_blocks(name: str, file: IO[bytes]) -> Iterator[bytes]:
    # read1 hands over what a pipe holds now, so that results need not wait for a full block.
    with _reading(name):
        while block := cast(io.BufferedIOBase, file).read1(BLOCK_BYTES):
            yield block


def _with_head(blocks: Iterator[bytes], size: int) -> tuple[bytes, Iterator[bytes]]:
    """Enough of the start to tell what the file is, and all of its blocks again."""
    head = b""
    for block in blocks:
        head += block
        if len(head) >= size or (head[:1] in b">#;" and b"\n" in head[3:]):
            break
    return head, chain([head], blocks)


class _BlockStream(io.RawIOBase):
    """Blocks as the file object that libraries want."""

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


def _decompressed(name: str, blocks: Iterator[bytes]) -> Iterator[bytes]:
    for _ in range(_COMPRESSION_LAYERS):
        head, blocks = _with_head(blocks, SIGNATURE_BYTES)
        if not (method := compression(head)):
            break
        blocks = _inflated(name, io.BufferedReader(_BlockStream(blocks)), method)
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


def _archive_members(name: str, blocks: Iterator[bytes]) -> Iterator[TextInput]:
    import tarfile

    def content(file: IO[bytes]) -> Iterator[bytes]:
        with damage_reported():
            yield from _read_blocks(name, file)

    @contextmanager
    def damage_reported() -> Iterator[None]:
        try:
            yield
        except tarfile.TarError as error:
            raise FileError(name, f"the tar archive is cut off or damaged: {error}") from None

    with (
        damage_reported(),
        tarfile.open(fileobj=io.BufferedReader(_BlockStream(blocks)), mode="r|") as archive,
    ):
        for member in archive:
            if member.isfile() and _is_visible(member.name) and (file := archive.extractfile(member)):
                member_name = f"{name}/{member.name}"
                yield TextInput(member_name, _decompressed(member_name, content(file)))
    deque(blocks, maxlen=0)  # a compressed stream's checksum comes last


def _from_wide_encoding(name: str, blocks: Iterator[bytes]) -> Iterator[bytes]:
    """UTF-16 and UTF-32 become UTF-8, and binary data is refused."""
    head, blocks = _with_head(blocks, SIGNATURE_BYTES)
    if encoding := wide_encoding(head):
        try:
            yield from map(str.encode, codecs.iterdecode(blocks, encoding))
        except UnicodeError:
            raise FileError(name, f"the {encoding.upper()} text is cut off or damaged") from None
    elif kind := binary_kind(head, name):
        raise FileError(name, f"this seems to be {kind}")
    else:
        yield from blocks


def _normalised(blocks: Iterable[bytes]) -> Iterator[bytes]:
    """Line ends become LF and no-break spaces plain ones. Byte-order marks go, also those of joined files."""
    partial_character, after_return = b"", False
    for block in blocks:
        block, partial_character = partial_character + block, b""
        if not block.isascii():
            if cut := re.search(
                rb"(?:[\xc2-\xf4]|[\xe0-\xf4][\x80-\xbf]|[\xf0-\xf4][\x80-\xbf]{2})\Z", block[-3:]
            ):
                block, partial_character = block[: -len(cut[0])], cut[0]
            block = block.replace(codecs.BOM_UTF8, b"").replace("\u00a0".encode(), b" ")
        if after_return:
            block = block.removeprefix(b"\n")
        after_return = block.endswith(b"\r")
        if b"\r" in block:
            block = block.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        if b"\x1a" in block:  # the end-of-file mark of DOS
            block = block.replace(b"\x1a", b"")
        if block:
            yield block
    if partial_character:
        yield partial_character
