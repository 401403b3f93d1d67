"""FASTA, read by the block. The core reads clean records; `_Scanner` deals with the rest."""

import re
from collections.abc import Iterator

from tmpredict._core.text import clean_records
from tmpredict.files.signatures import has_control_bytes
from tmpredict.files.text import TextInput, decode
from tmpredict.io.readers.notes import InputNotes
from tmpredict.io.readers.residues import (
    BLANKS,
    ReadOptions,
    SequenceBuilder,
    check_header,
    spelling_of,
    split_header,
    to_ascii,
)
from tmpredict.records import Record

_SAMPLE_BYTES = 4096  # of text without a header, to judge whether it is a sequence
_LONG_TITLE = 500  # more than this is never skipped without a word
_TITLE_LETTERS = 25  # fewer, above a header, are not taken for a protein


def read_fasta(text: TextInput, options: ReadOptions, notes: InputNotes) -> Iterator[Record]:
    spelling = spelling_of(options.alphabet)
    table, stop = spelling.residues_or_zero, b"*" if b"*" in spelling.stops else b""
    scanner = _Scanner(text, options, notes)
    for block in text.blocks():
        start, longest = 0, min(options.max_length, len(block))
        while header := block.find(b"\n>", start) + 1:
            yield from scanner.feed(block[start:header])
            yield from scanner.finish()
            records, start, lines = clean_records(block, header, table, stop, longest)
            scanner.lines += lines
            for title, sequence in records:
                record_id, description = split_header(title, notes)
                yield Record(record_id, sequence, description)
        yield from scanner.feed(block[start:])
    yield from scanner.finish(at_end=True)


class _Scanner:
    """Reads any FASTA text, in pieces cut anywhere, and holds no more of a record than the limits allow."""

    def __init__(self, text: TextInput, options: ReadOptions, notes: InputNotes) -> None:
        self._text, self._options, self._notes = text, options, notes
        self._spelling = spelling_of(options.alphabet)
        self._marks = b">" + b";#".translate(None, options.alphabet.encode())
        self._next_mark = re.compile(b"[" + self._marks + b"]").search
        self.lines = 0  # before the piece in hand
        self._in_header = self._in_comment = self._joined = False
        self._line_is_blank = True
        self._header: bytes | None = None
        self._sequence = SequenceBuilder(options)
        self._headless_sample = b""

    def feed(self, piece: bytes) -> Iterator[Record]:
        position = 0
        while position < len(piece):
            if self._in_header or self._in_comment:
                position = self._take_line(piece, position)
                continue
            # Looking for three bytes is much quicker than a regular expression, in a huge record.
            has_mark = position > 0 or any(mark in piece for mark in self._marks)
            mark = self._next_mark(piece, position) if has_mark else None
            self._take_residues(piece[position : mark.start() if mark else None])
            if not mark:
                break
            position = mark.end()
            if mark[0] == b">" and (self._line_is_blank or self._header is not None):
                # Files joined without a final newline leave a header at the end of a sequence.
                joined = not self._line_is_blank
                yield from self.finish()
                self._header, self._in_header, self._joined = b"", True, joined
            elif self._line_is_blank:
                self._in_comment = True
            else:
                self._take_residues(mark[0])
        self.lines += piece.count(b"\n")

    def finish(self, at_end: bool = False) -> Iterator[Record]:
        """The record in hand, if there is one."""
        if self._header is not None:
            record_id, description = split_header(self._header, self._notes)
            if self._joined:
                self._notes.joined_headers.add(record_id)
            yield self._sequence.record(record_id, description, self._notes)
        elif self._headless_sample.strip(BLANKS) and self._is_sequence(alone=at_end):
            yield self._sequence.record(self._text.record_name, "", self._notes)
        self._header, self._headless_sample = None, b""
        self._sequence = SequenceBuilder(self._options)

    def _take_line(self, piece: bytes, position: int) -> int:
        end = piece.find(b"\n", position) + 1
        if self._in_header:
            self._header = (self._header or b"") + piece[position : end - 1 if end else None]
            check_header(self._header, self._text, self.lines + 1)
        if end:
            self._in_header = self._in_comment = False
            self._line_is_blank = True
        return end or len(piece)

    def _take_residues(self, text: bytes) -> None:
        if has_control_bytes(text):
            after = f" after the header {decode(self._header[:60])!r}" if self._header else ""
            raise self._text.error(
                f"there is binary data{after}. Was a compressed file joined to a plain one?"
            )
        text, frames = to_ascii(text), self._spelling.frames
        if any(frame in text for frame in frames):
            line_start = b"^" if self._line_is_blank else b"(?<=\n)"
            text = re.sub(b"(?m)%b(?:%b) *$" % (line_start, b"|".join(frames)), b"", text)
        _, newline, last_line = text.rpartition(b"\n")
        self._line_is_blank = (self._line_is_blank or bool(newline)) and not last_line.strip(BLANKS)
        if self._header is None:
            sample = (self._headless_sample + text[:_SAMPLE_BYTES]).lstrip(BLANKS)
            self._headless_sample = sample[:_SAMPLE_BYTES] or text.lstrip(BLANKS)[:_SAMPLE_BYTES]
        self._sequence.add(text)

    def _is_sequence(self, alone: bool) -> bool:
        """Whether text without a header is a sequence. If not, it is a title, or else a wrong file."""
        sample = self._headless_sample
        words = sample.translate(None, self._spelling.ignored.translate(None, BLANKS)).split()
        symbols = b"".join(words).translate(self._spelling.symbols, b"-*.")
        strays = symbols.translate(None, self._spelling.residues)
        if self._spelling.is_protein:
            odd_line = next(filter(_is_prose, sample.splitlines()), None)
            plausible = odd_line is None and len(strays) <= 1 + len(symbols) // 20
        else:
            odd_line, plausible = None, len(strays) <= len(symbols) // 2
        if alone:
            if plausible and symbols:
                return True
            shown = decode((odd_line or sample.splitlines()[0])[:60].strip())
            raise self._text.error(
                f"there is no FASTA header (a line that starts with '>'), and {shown!r} is not a sequence"
            )
        one_case = sample.isupper() or sample.islower() or symbols.isdigit()
        if plausible and len(symbols) >= max(
            _TITLE_LETTERS, (8 if one_case else _TITLE_LETTERS) * len(words)
        ):
            return True
        if (plausible and one_case) or len(symbols) > _LONG_TITLE:
            self._notes.skipped_titles.add(self._text.name)
        return False


def _is_prose(line: bytes) -> bool:
    """Sequences are spaced in even blocks, and their position numbers stand apart."""
    if re.search(rb"(?<![A-Za-z])[A-Za-z]{1,9}_?[0-9]", line):
        return True
    words = re.findall(rb"[A-Za-z*.-]+", line)
    if line.isupper() or len(words) < 2:
        return False
    return len({len(word) for word in words[:-1]}) > 1 or len(words[-1].rstrip(b"*.")) > len(words[0])
