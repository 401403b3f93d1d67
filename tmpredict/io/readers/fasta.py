"""FASTA, read by the block. The core reads clean records; `_Scanner` deals with the rest."""

import re
from collections.abc import Iterator

from tmpredict._core.text import clean_records
from tmpredict.files.signatures import has_control_bytes
from tmpredict.files.text import TextInput, decode
from tmpredict.io.readers.notes import InputNotes
from tmpredict.io.readers.residues import (
    BLANKS,
    Entry,
    ReadOptions,
    SequenceBuilder,
    Spelling,
    build_record,
    check_header,
    spelling_of,
    split_header,
    to_ascii,
)
from tmpredict.records import Record

_HELD_BYTES = 1 << 19  # a longer record is taken for residues unseen; titin is a fifteenth of this
# Blocks of ten residues, with position numbers or without.
_IN_TENS = rb"(?:[\s0-9]*+[A-Za-z]{10}(?=\s)){2,}+[\s0-9]*+[A-Za-z*]{0,10}(?![0-9])[\s0-9]*+"
_SAMPLE_BYTES = 4096  # of text without a header, to judge whether it is a sequence
_NAME = rb"(?m)^ *([A-Za-z]*o[a-z]*|[A-Za-z][a-z]{2}[A-Z]) *$"  # hello, lacY
_NAME_LETTERS = 15
_LONG_TITLE = 500  # more than this is never skipped without a word
_TITLE_LETTERS = 25  # fewer, above a header, are not taken for a protein


def read_fasta(text: TextInput, options: ReadOptions, notes: InputNotes) -> Iterator[Record]:
    spelling = spelling_of(options.alphabet)
    scanner = _Scanner(text, options, notes)
    for block in text.blocks():
        start, longest = 0, min(options.max_length, len(block))
        while header := block.find(b"\n>", start) + 1:
            yield from scanner.feed(block[start:header])
            yield from scanner.finish()
            records, start, lines = clean_records(
                block, header, spelling.residues_or_zero, spelling.stop, longest
            )
            scanner.line += lines
            for title, sequence in records:
                record_id, description = split_header(title, notes)
                yield Record(record_id, sequence, description)
        yield from scanner.feed(block[start:])
    yield from scanner.finish(at_end=True)


def entry_records(entry: Entry, options: ReadOptions, notes: InputNotes) -> Iterator[Record]:
    """The proteins below one header, or in one cell. What the core calls clean is not looked at further."""
    spelling = spelling_of(options.alphabet)
    if spelling.is_protein and not _is_clean(entry, spelling):
        from tmpredict.io.readers.untidy import untidy_records

        return untidy_records(entry, options, notes)
    return iter([build_record(entry.id, entry.text, entry.description, options, notes)])


def _is_clean(entry: Entry, spelling: Spelling) -> bool:
    text = entry.text
    if b" " in text:
        text = (
            text.translate(None, b" 0123456789")
            if re.fullmatch(_IN_TENS, text)
            else text.replace(b" \n", b"\n")
        )
    if not entry.has_header and b"\n" in text.strip():  # it may be a list of proteins
        return False
    as_fasta = b">\n%b\n>" % text
    records, *_ = clean_records(as_fasta, 0, spelling.residues_or_zero, spelling.stop, len(as_fasta))
    return len(records) == 1


class _Scanner:
    """Reads any FASTA text, in pieces cut anywhere, and holds no more of a record than the limits allow."""

    def __init__(self, text: TextInput, options: ReadOptions, notes: InputNotes) -> None:
        self._text, self._options, self._notes = text, options, notes
        self._spelling = spelling_of(options.alphabet)
        self._marks = b">" + b";#".translate(None, options.alphabet.encode())
        self._next_mark = re.compile(b"[" + self._marks + b"]").search
        self._quote = b'"'.translate(None, options.alphabet.encode())
        self.line = 1
        self._line_start = b""  # its first two characters, blanks aside
        self._in_header = self._in_comment = False
        self._start_record()

    def _start_record(self) -> None:
        self._header: bytes | None = None
        self._is_joined = self._is_quoted = False
        self._first_line = self.line
        self._held = bytearray()
        self._overflow: SequenceBuilder | None = None  # takes a record that is too long to be held as typed
        self._sample = b""

    def feed(self, piece: bytes) -> Iterator[Record]:
        position = 0
        while position < len(piece):
            if self._in_header or self._in_comment:
                position = self._take_line(piece, position)
                continue
            # Looking for three bytes is much quicker than a regular expression, in a huge record.
            has_mark = position > 0 or any(mark in piece for mark in self._marks)
            mark = self._next_mark(piece, position) if has_mark else None
            self._take_text(piece[position : mark.start() if mark else None])
            if not mark:
                break
            position = mark.end()
            starts_line = self._line_start in (b"", self._quote)  # spreadsheets put quotes around a cell
            if mark[0] == b">" and (starts_line or self._header is not None):
                if is_quoted := starts_line and bool(self._line_start):
                    self._held = self._held.rstrip(BLANKS).removesuffix(self._quote)
                yield from self.finish()
                self._header, self._in_header = b"", True
                # Files joined without a final newline leave a header at the end of a sequence.
                self._is_joined, self._is_quoted = not starts_line, is_quoted
            elif not self._line_start:
                self._in_comment = True
            else:
                self._take_text(mark[0])

    def finish(self, at_end: bool = False) -> Iterator[Record]:
        """The records of the text in hand."""
        typed = self._release()
        if self._header is not None:
            header = _unquoted(self._header) if self._is_quoted else self._header
            record_id, description = split_header(header, self._notes)
            if self._is_joined:
                self._notes.joined_headers.add(record_id)
            yield from self._records(Entry(record_id, description, typed, self._text, self._first_line))
        elif self._sample and self._is_sequence(alone=at_end):
            yield from self._records(
                Entry(self._text.record_name, "", typed, self._text, self._first_line, False)
            )
        self._start_record()

    def _records(self, entry: Entry) -> Iterator[Record]:
        if self._overflow is None:
            return entry_records(entry, self._options, self._notes)
        self._overflow.add(entry.text)
        return iter([self._overflow.record(entry.id, entry.description, self._notes)])

    def _take_line(self, piece: bytes, position: int) -> int:
        end = piece.find(b"\n", position) + 1
        if self._in_header:
            self._header = (self._header or b"") + piece[position : end - 1 if end else None]
            check_header(self._header, self._text, self.line)
        if end:
            self._in_header = self._in_comment = False
            self._take_text(b"\n")
        return end or len(piece)

    def _take_text(self, text: bytes) -> None:
        if has_control_bytes(text):
            after = f" after the header {decode(self._header[:60])!r}" if self._header else ""
            raise self._text.error(
                f"there is binary data{after}. Was a compressed file joined to a plain one?"
            )
        self.line += text.count(b"\n")
        _, newline, last_line = text.rpartition(b"\n")
        typed = to_ascii(last_line).translate(None, BLANKS)
        self._line_start = (typed if newline else self._line_start + typed[:2])[:2]
        self._held += text
        if len(self._held) > _HELD_BYTES:
            self._overflow = self._overflow or SequenceBuilder(self._options)
            self._overflow.add(self._release())

    def _release(self) -> bytes:
        """The text that is held, without the lines that frame a pasted sequence."""
        text, frames = to_ascii(bytes(self._held)), self._spelling.frames
        self._held.clear()
        if any(frame in text for frame in frames):
            text = re.sub(b"(?m)^ *(?:%b) *$" % b"|".join(frames), b"", text)
        if self._header is None:
            self._sample = self._sample or text.lstrip(BLANKS)[:_SAMPLE_BYTES]
        return text

    def _is_sequence(self, alone: bool) -> bool:
        """Whether text without a header is a sequence. If not, it is a title, or else a wrong file."""
        sample = self._sample
        words = sample.translate(None, self._spelling.ignored.translate(None, BLANKS)).split()
        symbols = b"".join(words).translate(self._spelling.symbols, b"-*.")
        strays = symbols.translate(None, self._spelling.residues)
        if self._spelling.is_protein:
            odd_line = next(filter(_is_prose, sample.splitlines()), None)
            if max(map(len, words), default=0) <= _NAME_LETTERS and re.search(_NAME, sample):
                odd_line = odd_line or sample.splitlines()[0]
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


def _unquoted(header: bytes) -> bytes:
    return header.rstrip(b" \t,;").removesuffix(b'"').replace(b'""', b'"')


def _is_prose(line: bytes) -> bool:
    """Sequences are spaced in even blocks, and their position numbers stand apart."""
    if re.search(rb"(?<![A-Za-z])[A-Za-z]{1,9}_?[0-9]", line):
        return True
    words = re.findall(rb"[A-Za-z*.-]+", line)
    if line.isupper() or len(words) < 2:
        return False
    return len({len(word) for word in words[:-1]}) > 1 or len(words[-1].rstrip(b"*.")) > len(words[0])
