"""The rules that turn typed text into a sequence, the same for every format."""

import re
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple
from unicodedata import normalize

from tmpredict import limits
from tmpredict.files.text import TextInput, decode
from tmpredict.io.readers.notes import InputNotes
from tmpredict.records import AMINO_ACIDS, Record

BLANKS = b" \t\n\r\v\f\x00"
_AMBIGUOUS = "XBZJUO"
_UNWRITABLE = b'">#;'  # would start a quotation, a header or a comment in our own output
_NUCLEOTIDES = "ACGTUN"
_FRAMES = (b"ORIGIN", b"//", b"```")  # lines that come along with text pasted from GenBank or Markdown


@dataclass(frozen=True)
class ReadOptions:
    """What the model and the user ask of the readers."""

    alphabet: str = AMINO_ACIDS
    max_length: int = limits.RECORD_LENGTH
    format: str = "auto"
    needs: str = "sequence"  # the model's input: "sequence", "profile" or "measurements"
    labels: str = ""  # the model's. A file that has only these is not taken for another predictor's
    detected: bool = False  # the format was not given, but told from the text

    @property
    def literal(self) -> bool:
        """Whether each letter below a header is a residue, even if it looks like a word or a label."""
        return self.format == "fasta" and not self.detected


DEFAULT_OPTIONS = ReadOptions()


class Entry(NamedTuple):
    """A record as it was typed. It may turn out to hold no protein, or several."""

    id: str
    description: str
    text: bytes  # ASCII
    source: TextInput
    line: int  # that the text starts on
    has_header: bool = True


@dataclass(slots=True, eq=False)
class Notice(Record):
    """An empty record, which has words in place of its sequence."""

    text: str = ""


class Spelling:
    """Byte tables for one alphabet. A symbol of the alphabet is never taken for anything else."""

    def __init__(self, alphabet: str) -> None:
        own = alphabet.encode()
        self.is_protein = set(AMINO_ACIDS) <= set(alphabet.upper())
        self.residues = own + _AMBIGUOUS.encode()
        self.ignored = BLANKS + (b"" if re.search("[0-9]", alphabet) else b"0123456789")
        self.gap = b"-".translate(None, own)
        self.stops = b"*.".translate(None, own)
        self.stop = b"*".translate(None, own)
        self.symbols = bytes(self._symbol(bytes([code]), own)[0] for code in range(256))
        self.frames = [frame for frame in _FRAMES if frame.translate(None, own)]
        # For the fast path, which sees by a zero byte that a sequence needs more care. A "?" may stand
        # for a blank, and an O may start a frame.
        plain = self.residues.translate(None, b"?" + b"O".translate(None, own))
        self.residues_or_zero = bytes(code if code in plain else 0 for code in self.symbols)

    @staticmethod
    def _symbol(typed: bytes, own: bytes) -> bytes:
        for symbol in (typed, typed.swapcase()):
            if symbol in own:
                return symbol
        return typed.upper() if b" " < typed <= b"~" and typed not in _UNWRITABLE else b"?"


spelling_of = cache(Spelling)


def to_ascii(text: bytes) -> bytes:
    """One byte for each character, undoing the blanks, dashes and ligatures of word processors."""
    if text.isascii():
        return text
    plain = re.sub("[\u00ad\u200b-\u200f\u2060\ufeff]", "", normalize("NFKC", decode(text)))
    return re.sub("[\u2010-\u2015\u2212]", "-", re.sub(r"[^\S\n\x1c-\x1f]", " ", plain)).encode(
        "ascii", "replace"
    )


def check_header(header: bytes, text: TextInput, line: int) -> None:
    if len(header) > limits.HEADER_LENGTH:
        raise text.error(f"the header is longer than {limits.HEADER_LENGTH:,} characters", line)


def split_header(header: bytes, notes: InputNotes) -> tuple[str, str]:
    """The id and the description."""
    words = decode(header).split(None, 1)
    if len(words) == 2:
        return words[0], words[1].rstrip()
    if not words:
        words = [f"unnamed_{notes.unnamed.count + 1}"]
        notes.unnamed.add(words[0])
    return words[0], ""


class SequenceBuilder:
    """Takes a sequence in pieces, and only counts those past the length limit."""

    def __init__(self, options: ReadOptions) -> None:
        self._spelling = spelling_of(options.alphabet)
        self._max_length = options.max_length
        self._kept = bytearray()
        self._gaps = 0
        self._symbols = 0
        self.length = 0  # without the stops at the end

    def add(self, text: bytes) -> None:
        spelling = self._spelling
        gapped = to_ascii(text).translate(spelling.symbols, spelling.ignored)
        piece = gapped.replace(spelling.gap, b"")
        self._gaps += len(gapped) - len(piece)
        if before_stops := len(piece.rstrip(spelling.stops)):
            self.length = self._symbols + before_stops
        if self._symbols < self._max_length:
            self._kept += piece
        self._symbols += len(piece)

    def record(self, record_id: str, description: str, notes: InputNotes) -> Record:
        if self.length > self._max_length:
            return Record(record_id, "", description, skipped_length=self.length)
        sequence = self._kept[: self.length]
        if self._gaps:
            notes.gaps += self._gaps
            notes.with_gaps.add(record_id)
        if strays := sequence.translate(None, self._spelling.residues):
            notes.stray_symbols.update(strays.decode())
            notes.with_strays.add(record_id)
        return Record(record_id, sequence.decode(), description)


def build_record(
    record_id: str, text: bytes, description: str, options: ReadOptions, notes: InputNotes
) -> Record:
    builder = SequenceBuilder(options)
    builder.add(text)
    return builder.record(record_id, description, notes)


def first_difference(one: str, other: str) -> int | None:
    """Where two equally long sequences disagree. X, which tools write for odd residues, matches any."""
    if one != other:
        for index, pair in enumerate(zip(map(str.upper, one), map(str.upper, other), strict=True)):
            if pair[0] != pair[1] and "X" not in pair:
                return index
    return None


def looks_like_nucleotides(sequence: str) -> bool:
    if len(sequence) < 12 or sequence[:3].strip(_NUCLEOTIDES):  # lets nearly every protein off cheaply
        return False
    start = sequence[:300]
    is_a_run = len(set(start)) <= 2  # such as poly-alanine
    return sum(map(start.count, _NUCLEOTIDES)) >= 0.9 * len(start) and not is_a_run
