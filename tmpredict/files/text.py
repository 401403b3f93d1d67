"""Input as text with LF line ends, however it was stored."""

import codecs
import io
import os
import re
from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import chain
from unicodedata import normalize

from tmpredict import limits
from tmpredict.errors import FileError
from tmpredict.files import PathLike
from tmpredict.files.blocks import STDIN, decompressed, open_blocks, read_blocks, with_head
from tmpredict.files.signatures import SIGNATURE_BYTES, binary_kind, is_workbook, wide_encoding


def decode(text: bytes) -> str:
    """UTF-8. A byte that is not valid there is taken from the Western code page of Windows (or Latin-1)."""
    try:
        return text.decode()
    except UnicodeDecodeError:
        return re.sub("[\udc80-\udcff]", _western, text.decode(errors="surrogateescape"))


def _western(escaped: re.Match[str]) -> str:
    byte = escaped[0].encode(errors="surrogateescape")
    return byte.decode("cp1252", "ignore") or byte.decode("latin-1")


def to_number(text: str) -> float | None:
    """A number as people type it: also with a decimal comma, a true minus sign or a per cent sign."""
    plain = normalize("NFKC", text).strip().replace(",", ".").replace("\u2212", "-")
    try:
        return float(plain[:-1]) / 100 if plain.endswith("%") else float(plain)
    except ValueError:
        return None


class TextInput:
    """One file, read once. Its blocks are bytes for `decode`, and never end inside a character."""

    def __init__(self, name: str, blocks: Iterator[bytes]) -> None:
        self.name = name
        file_name = os.path.basename(decode(os.fsencode(name)))
        stem, suffix = os.path.splitext(re.sub(r"(?i)(\.(b?gz|bz2|xz|zstd?))+$", "", file_name))
        self.stem = re.sub(r"(?<=.)\.(fasta|faa?)$", "", stem)  # scripts name their output ID.fasta.pssm
        self.suffix = suffix.lower()
        self._stored = blocks
        self._is_begun = False
        self._unread = self._text()
        self._peeked: deque[bytes] = deque()

    @property
    def record_name(self) -> str:
        """The id of a record that has no name of its own."""
        return "_".join(self.stem.split()) or STDIN

    def error(self, cause: str, line: int | None = None) -> FileError:
        return FileError(self.name, cause, f"line {line}" if line else None)

    def place(self, line: int) -> str:
        """For warnings, which have little room."""
        return f"line {line} of {os.path.basename(self.name)}"

    def sheets(self) -> "list[TextInput] | None":
        """The sheets of a workbook, to be read in its place. None for other files, and once reading began."""
        if self._is_begun:
            return None
        head, self._stored = with_head(self._stored, SIGNATURE_BYTES)
        if not is_workbook(head, self.suffix):
            return None
        from tmpredict.files.workbook import read_sheets

        sheets = []
        contents = read_sheets(self.name, self._stored)
        for title, content in contents.items():
            sheet = TextInput(f"{self.name}[{title}]", read_blocks(self.name, io.BytesIO(content)))
            sheet.stem = self.stem if len(contents) == 1 else f"{self.stem}_{title}"
            sheet.suffix = ".tsv"
            sheets.append(sheet)
        return sheets

    def _text(self) -> Iterator[bytes]:
        sheets = self.sheets()
        self._is_begun = True
        if sheets is None:
            yield from _normalised(_without_colours(_from_wide_encoding(self.name, self._stored)))
        elif len(sheets) > 1:
            raise self.error(
                f"the workbook has {len(sheets)} sheets. Save the right one as a file of its own"
            )
        elif sheets:
            yield from sheets[0].blocks()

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
    with open_blocks(path) as (name, blocks):
        yield TextInput(name, decompressed(name, blocks))


def text_of(string: str, name: str) -> TextInput:
    """A string, read as a file with that content would be."""
    return TextInput(name, read_blocks(name, io.BytesIO(string.encode(errors="replace"))))


def _from_wide_encoding(name: str, blocks: Iterator[bytes]) -> Iterator[bytes]:
    """UTF-16 and UTF-32 become UTF-8, and binary data is refused."""
    head, blocks = with_head(blocks, SIGNATURE_BYTES)
    if encoding := wide_encoding(head):
        try:
            yield from map(str.encode, codecs.iterdecode(blocks, encoding))
        except UnicodeError:
            raise FileError(name, f"the {encoding.upper()} text is cut off or damaged") from None
    elif kind := binary_kind(head, name):
        raise FileError(name, f"this seems to be {kind}")
    else:
        yield from blocks


def _without_colours(blocks: Iterable[bytes]) -> Iterator[bytes]:
    """The codes that grep --color leaves end in letters, which would pass for residues."""
    partial_code = b""
    for block in blocks:
        block, partial_code = partial_code + block, b""
        if b"\x1b" in block:
            if cut := re.search(rb"\x1b(\[[0-9;]{0,20})?\Z", block[-22:]):
                block, partial_code = block[: -len(cut[0])], cut[0]
            block = re.sub(rb"\x1b\[[0-9;]{0,20}[mK]", b"", block)
        yield block
    yield partial_code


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
        if not block:
            continue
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
