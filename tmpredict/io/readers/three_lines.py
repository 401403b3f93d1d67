"""The 3line format: a header, a sequence, and a label for each residue."""

import re
from collections.abc import Iterator
from itertools import groupby

from tmpredict import limits
from tmpredict.files.text import TextInput
from tmpredict.io.readers.notes import InputNotes
from tmpredict.io.readers.peer_labels import STANDARD, translation_for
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

_HEAD_BYTES = 1 << 19  # of a file, to tell whose labels it has


def read_three_lines(text: TextInput, options: ReadOptions, notes: InputNotes) -> Iterator[LabelledRecord]:
    """TMbed's and DeepTMHMM2's labels become ours, unless they are the model's own."""
    head = text.peek(_HEAD_BYTES)
    if re.match(rb"\s*##gff-version", head):
        raise text.error("GFF holds no sequences. From DeepTMHMM, give predicted_topologies.3line")
    entries = list(_first_entries(text, _HEAD_BYTES))[: -1 if len(head) == _HEAD_BYTES else None]
    labellings = [_halves(body)[1].decode() for _, _, body in entries]
    has_types = all(b"|" in header and not header.endswith(b"| NA") for _, header, _ in entries)
    letters = set().union(*labellings)
    has_digits = any(_halves(body)[0].isdigit() for _, _, body in entries)  # such as a casino's throws
    is_protein = spelling_of(options.alphabet).is_protein and not has_digits
    is_foreign = is_protein and not (options.labels and letters <= {*options.labels, UNKNOWN_LABEL})
    translate = translation_for(labellings, has_types) if is_foreign else None
    may_turn_foreign = is_protein and letters <= STANDARD
    familiar = "".join(STANDARD) + options.labels
    for example in _as_written(text, options, notes):
        # The first records may have only letters that all share.
        if not translate and may_turn_foreign and example.labels.strip(familiar):
            translate = translation_for([example.labels], has_types)
        yield example._replace(labels=translate(example.labels)) if translate else example


def _as_written(text: TextInput, options: ReadOptions, notes: InputNotes) -> Iterator[LabelledRecord]:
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
    return (example.record for example in _as_written(text, options, notes))


def holds_labels(text: TextInput, options: ReadOptions, symbols: str) -> bool:
    """Whether a text is 3line, even with faults or with other labels than these, and not wrapped FASTA."""
    spelling, expected = spelling_of(options.alphabet), (symbols + UNKNOWN_LABEL).encode()
    for _, _, body in _first_entries(text, 2 * options.max_length + 4096):
        sequence, labels = _halves(body)
        if labels and 2 * len(labels) >= len(sequence) and not labels.translate(None, expected):
            return True
        if labels and len(labels) == len(sequence):
            strays = labels.translate(spelling.symbols).translate(None, spelling.residues + b"-*.")
            runs = sum(1 for _ in groupby(labels))
            if 2 * len(strays) > len(labels) or 3 * runs <= len(labels):
                return True
    return text.suffix == ".3line"


def _first_entries(text: TextInput, size: int) -> Iterator[tuple[int, bytes, list[bytes]]]:
    """Those in the first whole lines, which are left unread. The last may lack some of its own."""
    head = text.peek(size)
    return _entries(TextInput(text.name, iter([head.rpartition(b"\n")[0] if len(head) == size else head])))


def _entries(text: TextInput) -> Iterator[tuple[int, bytes, list[bytes]]]:
    """The line number, header and other lines of each record."""
    for start, header, lines in _typed_entries(text):
        if lines and lines[0].split()[:2] == [b"AA", b"PRD"]:
            yield start, header, _table_columns(text, start, lines[1:])
        else:
            yield start, header, [line.translate(None, BLANKS) for line in lines]


def _table_columns(text: TextInput, start: int, rows: list[bytes]) -> list[bytes]:
    """The sequence and the labels in TMbed's table, which has a row for each residue."""
    cells = [row.split()[:2] for row in rows]
    if any(list(map(len, pair)) != [1, 1] for pair in cells):
        raise text.error("each row of this protein's table must start with a residue and its label", start)
    return list(map(b"".join, zip(*cells, strict=True)))


def _typed_entries(text: TextInput) -> Iterator[tuple[int, bytes, list[bytes]]]:
    start, header, size = 0, b"", 0
    body: list[bytes] = []
    for number, line in enumerate(text.byte_lines(), 1):
        line = line.strip(BLANKS)
        is_transit_peptide = line.startswith(b">>") and len(body) % 2 and b" " not in line  # DeepTMHMM2's
        if line.startswith(b">") and not is_transit_peptide:
            if start:
                yield start, header, body
            start, header, body, size = number, line[1:], [], 0
            check_header(header, text, number)
        elif start and line and not line.startswith((b"#", b";")):
            body.append(to_ascii(line))
            size += len(line)
            if size > 2 * limits.LINE_LENGTH:
                raise text.error(f"the record is longer than {limits.LINE_LENGTH:,} residues", start)
    if start:
        yield start, header, body


def _halves(body: list[bytes]) -> tuple[bytes, bytes]:
    """If the lines are wrapped, the first half is the sequence and the second the labels."""
    middle = (len(body) + 1) // 2
    return b"".join(body[:middle]), b"".join(body[middle:])
