"""The text of a record that is more than residues: labels, words, a notice, or several proteins."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

from tmpredict.io.readers.label_lines import is_labels, is_spaced_labels, sequence_lines
from tmpredict.io.readers.notes import InputNotes
from tmpredict.io.readers.residues import BLANKS, Entry, Notice, ReadOptions, build_record, split_header
from tmpredict.io.readers.three_letter_code import in_one_letter_code
from tmpredict.io.readers.words import LONG, Setting, is_protein, is_words, may_hold_words
from tmpredict.records import Record

_NOTICE_LENGTH = 200
_NOT_LETTERS = bytes(code for code in range(256) if not chr(code).isalpha() and chr(code) not in "-.*")


class _Line(NamedTuple):
    number: int
    text: bytes
    width: int  # in columns of sequence


@dataclass
class _Protein:
    id: str
    description: str
    lines: list[_Line] = field(default_factory=list)


def untidy_records(entry: Entry, options: ReadOptions, notes: InputNotes) -> Iterator[Record]:
    """The proteins in an entry. Whatever is left out, parted or in doubt is noted."""
    if not options.literal:
        yield from _mended(entry, options, notes)
        return
    record = build_record(entry.id, entry.text, entry.description, options, notes)
    found = InputNotes()
    mended = [each.sequence for each in _mended(entry, options, found)]
    if mended != [record.sequence] or found.doubtful_lines.count or found.joined_lines.count:
        notes.read_literally.add(entry.id)
    yield record


def _mended(entry: Entry, options: ReadOptions, notes: InputNotes) -> Iterator[Record]:
    lines = [
        _Line(number, text, len(text.translate(None, _NOT_LETTERS)))
        for number, line in enumerate(entry.text.split(b"\n"), entry.line)
        if (text := line.strip(BLANKS + b'"'))  # spreadsheets put quotes around a cell
    ]
    if not lines:
        yield _from_header(entry, options, notes)
        return
    if letters := in_one_letter_code(entry.text):
        yield build_record(entry.id, letters, entry.description, options, notes)
        return
    if kept := sequence_lines([line.text for line in lines]):
        notes.label_lines.add(entry.id)
        lines = lines[kept]
    elif any(is_spaced_labels(line.text) for line in lines[1:]):
        notes.label_lines.add(entry.id)
        lines[1:] = [line for line in lines[1:] if not is_spaced_labels(line.text)]
    settings = _settings(lines)
    wordy = [is_words(line.text, setting) for line, setting in zip(lines, settings, strict=True)]
    if all(wordy):
        notice = b" ".join(line.text for line in lines)[:_NOTICE_LENGTH].decode()
        yield Notice(entry.id, "", entry.description, text=notice)
        return
    for line, setting, is_wordy in zip(lines, settings, wordy, strict=True):
        if not is_wordy and (may_hold_words(line.text, setting) or _may_be_labels(line)):
            notes.doubtful_lines.add(entry.source.place(line.number))
    for protein in _proteins(entry, lines, wordy, notes):
        if seam := _seam(protein.lines, entry.has_header):
            notes.joined_lines.add(entry.source.place(seam.number))
        elif _may_end_in_a_word(protein.lines):
            notes.doubtful_lines.add(entry.source.place(protein.lines[-1].number))
        yield from _chains(protein, options, notes)


def _from_header(entry: Entry, options: ReadOptions, notes: InputNotes) -> Record:
    """Two columns that are pasted from a table leave the sequence in the header's line."""
    header = f"{entry.id} {entry.description}"
    for found in re.finditer(rf'(?<=[\s,;|"])[A-Za-z*]{{{LONG // 2},}}( [A-Z*]+)*(?=$|[\s,;"])', header):
        if is_protein(found[0].encode(), LONG) and (found[0].isupper() or len(found[0]) > 2 * LONG):
            rest = header[: found.start()].rstrip(' \t,;|"') + " " + header[found.end() :].strip(' \t,;"')
            record_id, description = split_header(rest.encode(errors="replace"), notes)
            notes.sequence_in_header.add(record_id)
            return build_record(record_id, found[0].encode(), description, options, notes)
    return Record(entry.id, "", entry.description)


def _settings(lines: list[_Line]) -> list[Setting]:
    text = b"\n".join(line.text for line in lines)
    among_capitals = bool(re.search(rb"[A-Z]{10}", text))
    among_numbers = bool(re.search(rb"[A-Za-z]{10} *[0-9]+( |$|\n)|[0-9] *[A-Z]{10}", text))
    below = [line.width for line in lines[1:]] + [0]
    return [
        Setting(among_capitals, among_numbers, width >= LONG and line.width < width, len(lines) == 1)
        for line, width in zip(lines, below, strict=True)
    ]


def _may_be_labels(line: _Line) -> bool:
    """Labels that do not match the sequence in length, or that stand in its place."""
    return len(line.text) >= LONG and len(set(line.text.strip(b"-."))) > 1 and is_labels(line.text)


def _proteins(entry: Entry, lines: list[_Line], wordy: list[bool], notes: InputNotes) -> Iterator[_Protein]:
    """Words between two sequences are a header without its ">". Any others are left out."""
    protein = _Protein(entry.id, entry.description)
    words: list[_Line] = []
    left_out: list[_Line] = []
    for line, is_wordy in zip(lines, wordy, strict=True):
        if is_wordy:
            words.append(line)
            continue
        if words and protein.lines and not _wraps_on(protein.lines, line):
            yield protein
            header = words.pop(0)
            notes.lost_headers.add(entry.source.place(header.number))
            protein = _Protein(*split_header(header.text, notes))
        left_out += words
        words = []
        protein.lines.append(line)
    for line in left_out + words:
        notes.word_lines.add(entry.source.place(line.number))
    yield protein


def _wraps_on(above: list[_Line], line: _Line) -> bool:
    """Whether the last line above is a full one, as it is before a page's footer."""
    return above[-1].width == (above[-2] if len(above) > 1 else line).width


def _seam(lines: list[_Line], has_header: bool) -> _Line | None:
    """A line that may start another protein: wrapping does not explain the break above it."""
    full = max(line.width for line in lines)
    length = 0
    for above, line in pairwise(lines):
        length += above.width
        if has_header:
            if above.width < full and min(length, line.width) >= LONG and line.text[:1] in b"Mm":
                return line
        elif full >= LONG // 2 and (above.width < full or full % 5):
            return line
    return None


def _may_end_in_a_word(lines: list[_Line]) -> bool:
    """END after a full line could well be residues. Not so after a short one, or with an O as in STOP."""
    if len(lines) < 2 or not re.fullmatch(rb"[A-Za-z]{3,12}", lines[-1].text):
        return False
    *wrapped, above, last = lines
    widths = {line.width for line in wrapped}
    follows_the_end = len(widths) == 1 and max(above.width + 1, LONG) <= min(widths)
    return follows_the_end or (b"O" in last.text and last.width < above.width)


def _chains(protein: _Protein, options: ReadOptions, notes: InputNotes) -> Iterator[Record]:
    """ColabFold and others join the chains of a complex with colons."""
    text = b"\n".join(line.text for line in protein.lines)
    chains = [chain for chain in text.split(b":") if chain.strip()]
    if len(chains) > 1 and all(re.fullmatch(rb"[A-Z\s*-]+|[a-z\s*-]+", chain) for chain in chains):
        notes.complexes.add(protein.id)
        for number, chain in enumerate(chains, 1):
            yield build_record(f"{protein.id}_{number}", chain, protein.description, options, notes)
    else:
        yield build_record(protein.id, text, protein.description, options, notes)
