"""The 3line format: a header, a sequence, and a label for each residue."""

import re
from collections.abc import Iterator
from itertools import groupby

from tmpredict import limits
from tmpredict.files.text import TextInput
from tmpredict.io.readers.notes import InputNotes
from tmpredict.io.readers.residues import (
    BLANKS,
    ReadOptions,
    build_record,
    check_header,
    spelling_of,
    split_header,
    to_ascii,
)
from tmpredict.model.labels import PROTEIN_TYPES
from tmpredict.records import UNKNOWN_LABEL, LabelledRecord, Record


def read_three_lines(text: TextInput, options: ReadOptions, notes: InputNotes) -> Iterator[LabelledRecord]:
    for line, header, body in _entries(text):
        record_id, description = split_header(header, notes)
        sequence, labels = _halves(body)
        record = build_record(record_id, sequence, description, options, notes)
        if record.length < len(labels) == len(sequence):
            # Labels under a gap or a final stop go with it.
            labels = bytes(
                label for label, symbol in zip(labels, sequence, strict=True) if symbol != ord("-")
            )
            labels = labels[: len(sequence.replace(b"-", b"").rstrip(b"*."))]
        if len(body) == 1 and record.length:
            raise text.error(f"{record_id} has no line of labels below its sequence", line)
        if len(labels) != record.length or len(body) % 2:
            lengths = f"{record.length:,} residues, but {len(labels):,} labels"
            raise text.error(f"{record_id} has {lengths}: expected a header, a sequence and its labels", line)
        fields = [field.strip().upper() for field in description.split("|")]
        kind = next((field for field in fields if field in PROTEIN_TYPES), None)
        fold = re.search(r"\bfold\s*=\s*([^\s|]*)", description, re.IGNORECASE)
        if fold and not re.fullmatch("[0-9]{1,9}", fold[1]):
            raise text.error(f"the fold of {record_id} is {fold[1]!r}, not a whole number", line)
        yield LabelledRecord(record, labels.decode(), kind, int(fold[1]) if fold else None)


def read_without_labels(text: TextInput, options: ReadOptions, notes: InputNotes) -> Iterator[Record]:
    return (example.record for example in read_three_lines(text, options, notes))


def holds_labels(text: TextInput, options: ReadOptions, symbols: str) -> bool:
    """Whether a text is 3line, even with faults or with other labels than these, and not wrapped FASTA."""
    spelling, expected = spelling_of(options.alphabet), (symbols + UNKNOWN_LABEL).encode()
    for _, _, body in _entries(TextInput(text.name, iter([text.peek(2 * options.max_length + 4096)]))):
        sequence, labels = _halves(body)
        if labels and 2 * len(labels) >= len(sequence) and not labels.translate(None, expected):
            return True
        if labels and len(labels) == len(sequence):
            strays = labels.translate(spelling.symbols).translate(None, spelling.residues + b"-*.")
            runs = sum(1 for _ in groupby(labels))
            if 2 * len(strays) > len(labels) or 3 * runs <= len(labels):
                return True
    return text.suffix == ".3line"


def _entries(text: TextInput) -> Iterator[tuple[int, bytes, list[bytes]]]:
    """The line number, header and other lines of each record."""
    start, header, size = 0, b"", 0
    body: list[bytes] = []
    for number, line in enumerate(text.byte_lines(), 1):
        line = line.strip(BLANKS)
        if line.startswith(b">"):
            if start:
                yield start, header, body
            start, header, body, size = number, line[1:], [], 0
            check_header(header, text, number)
        elif start and line and not line.startswith((b"#", b";")):
            body.append(to_ascii(line).translate(None, BLANKS))
            size += len(line)
            if size > 2 * limits.LINE_LENGTH:
                raise text.error(f"the record is longer than {limits.LINE_LENGTH:,} residues", start)
    if start:
        yield start, header, body


def _halves(body: list[bytes]) -> tuple[bytes, bytes]:
    """If the lines are wrapped, the first half is the sequence and the second the labels."""
    middle = (len(body) + 1) // 2
    return b"".join(body[:middle]), b"".join(body[middle:])
