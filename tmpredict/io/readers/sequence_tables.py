"""Sequences in the rows of a table, with or without a header, and in a list that has one a line."""

import re
from collections.abc import Iterator
from itertools import chain, islice
from typing import NamedTuple

from tmpredict.errors import FileError
from tmpredict.files.text import TextInput, decode, to_number
from tmpredict.io.readers.fasta import entry_records
from tmpredict.io.readers.ids import ID_COLUMNS, id_in_cell
from tmpredict.io.readers.label_lines import is_labels
from tmpredict.io.readers.notes import InputNotes
from tmpredict.io.readers.residues import Entry, Notice, ReadOptions, looks_like_nucleotides, to_ascii
from tmpredict.io.readers.table import Row, Table, column_key, is_missing
from tmpredict.io.readers.words import LONG, is_protein
from tmpredict.records import AMINO_ACIDS, Record

_SEQUENCE_NAME = re.compile(
    "(protein|prot|aa|aminoacid|peptide)?(sequences?|seqs?)(aa)?|translation|aminoacids"
)
_FORMULA_ERROR = re.compile(r"#[A-Z/0]+[!?]")  # as a spreadsheet shows it: #REF!, #NAME?
_ID_NAMES = (*ID_COLUMNS, "entryname", "uniprot", "locustag", "geneid", "gene", "genename", "header")
_DESCRIPTION_NAMES = ("description", "proteinnames", "proteinname", "product")
_EXPECTED = "a table with a column of sequences"
_SAMPLE_ROWS = 50
_SHORTEST = 15  # of a sequence that is known without a column's name
_SHORTEST_PEPTIDE = 5
_USUAL_WIDTHS = (50, 60, 70, 80, 100)  # of wrapped sequence


class _Layout(NamedTuple):
    """Column numbers."""

    sequence: int
    id: int | None
    description: int | None
    other_sequences: list[int]


_ONE_COLUMN = _Layout(0, None, None, [])


def tabular_format(head: bytes, suffix: str) -> str | None:
    """Whether text without a FASTA header is a "table" or "lines", or else None."""
    try:
        table = _table(TextInput("", iter([head])))
    except FileError:
        return "lines" if _is_a_list(head, suffix) else None
    try:
        rows = [row.cells for row in islice(table.rows(), _SAMPLE_ROWS)]
    except FileError:  # the head may end inside a quote, and a real fault is reported by the reader
        rows = [table.header.cells] * (not table.has_header)
        if table.delimiter != " ":
            return "table"
    return "table" if _is_a_table(table, rows) else None


def read_sequence_table(text: TextInput, options: ReadOptions, notes: InputNotes) -> Iterator[Record]:
    table = _table(text)
    rows = table.rows()
    sample = list(islice(rows, _SAMPLE_ROWS))
    layout = _layout(table, [row.cells for row in sample])
    if table.has_header and not _has_known_names(table.header.cells):
        notes.guessed_headers.add(text.place(table.header.line))
    for column in layout.other_sequences:
        notes.unread_columns.add(table.column_name(column))
    for row in chain(sample, rows):
        yield from _records(text, row, layout, options, notes)


def read_sequence_lines(text: TextInput, options: ReadOptions, notes: InputNotes) -> Iterator[Record]:
    """Each is named after the file and its line."""
    if options.detected and not _names_sequences(decode(text.peek(4096)).lstrip().partition("\n")[0]):
        notes.lists.add(text.name)
    for number, line in enumerate(text.lines(), 1):
        if line.lstrip().startswith(">"):
            raise text.error("expected a sequence on each line, but this is a FASTA header", number)
        if line.strip(' \t,;"') and not line.lstrip().startswith("#") and not _names_sequences(line):
            yield from _records(text, Row(number, [line.strip(" \t,;")]), _ONE_COLUMN, options, notes)


def holds_sequences(sheet: TextInput) -> bool:
    """Whether a sheet of a workbook is more than notes or results."""
    head = sheet.peek(1 << 16)
    is_fasta = re.search(rb'(?m)^"?>', head) or is_protein(head.lstrip().partition(b"\n")[0], LONG)
    return bool(is_fasta or tabular_format(head, sheet.suffix))


def _records(
    text: TextInput, row: Row, layout: _Layout, options: ReadOptions, notes: InputNotes
) -> Iterator[Record]:
    name, description = "", ""
    sequence = row.cells[layout.sequence]
    if sequence.startswith(">"):  # a whole FASTA record in one cell
        header, _, sequence = sequence.partition("\n")
        name, description = id_in_cell(header)
    elif layout.id is not None:
        name, description = id_in_cell(row.cells[layout.id])
    if layout.description is not None and row.cells[layout.description]:
        description = " ".join(row.cells[layout.description].split())
    name = "_".join(name.split()) or f"{text.record_name}_{row.line}"
    if sequence and (is_missing(sequence) or _FORMULA_ERROR.fullmatch(sequence)):
        return iter([Notice(name, "", description, text=sequence)])
    return entry_records(
        Entry(name, description, to_ascii(sequence.encode()), text, row.line), options, notes
    )


def _table(text: TextInput) -> Table:
    table = Table(text, _starts_table, _EXPECTED)
    cells = table.header.cells
    if any(map(_is_sequence, cells)) or (any(map(_is_peptide, cells)) and not _has_known_names(cells)):
        table.take_header_as_row()
    return table


def _starts_table(cells: list[str], below: list[str]) -> bool:
    if sum(map(bool, cells)) < 2:
        # pandas leaves the cell above its row numbers empty.
        return len(cells) == len(below) == 2 and _names_sequences(cells[1])
    if any(map(_names_sequences, cells)) and len(below) != 1:
        return True
    if len(cells) != len(below):
        return _is_row(cells)
    has_peptides = any(
        _is_peptide(cell) and _is_peptide(lower) for cell, lower in zip(cells, below, strict=True)
    )
    return has_peptides or _is_row(cells) or _is_row(below)


def _is_row(cells: list[str]) -> bool:
    """A sequence, and something else."""
    return {_is_sequence(cell) for cell in cells if cell} == {True, False}


def _is_sequence(cell: str) -> bool:
    typed = cell.encode(errors="replace")
    typed = typed.partition(b"\n")[2] if typed.startswith(b">") else typed
    return is_protein(typed, _SHORTEST) and not is_labels(typed) and (typed.isupper() or len(typed) > LONG)


def _is_peptide(cell: str) -> bool:
    return len(cell) >= _SHORTEST_PEPTIDE and not cell.strip(AMINO_ACIDS)


def _names_sequences(cell: str) -> bool:
    return bool(_SEQUENCE_NAME.fullmatch(column_key(cell)))


def _has_known_names(header: list[str]) -> bool:
    return any(_names_sequences(name) or column_key(name) in _ID_NAMES for name in header)


def _layout(table: Table, rows: list[list[str]]) -> _Layout:
    names = table.header.cells if table.has_header else [""] * len(table.header.cells)
    columns = [[row[index] for row in rows if row[index]] for index in range(len(names))]

    def merit(index: int) -> tuple[bool, bool, int]:
        """Proteins come before DNA, and then a name before content."""
        cells = columns[index]
        is_dna = bool(cells) and all(looks_like_nucleotides(cell.upper()) for cell in cells)
        return not is_dna, _names_sequences(names[index]), sum(map(_is_sequence, cells))

    merits = {index: merit(index) for index in range(len(names))}
    candidates = [index for index, (_, named, count) in merits.items() if named or 2 * count > len(rows)]
    sequence = max(candidates or merits, key=merits.__getitem__)
    others = [index for index in merits if index not in (sequence, *candidates)]

    def named(wanted: tuple[str, ...]) -> Iterator[int]:
        return (index for key in wanted for index in others if column_key(names[index]) == key)

    filled = [index for index in others if columns[index]]
    wordy = [index for index in filled if None in map(to_number, columns[index])]
    unnamed = [index for index in filled if not names[index]]
    id_column = next(chain(named(_ID_NAMES), wordy, unnamed), None)
    unread = [index for index in candidates if index != sequence and merits[index][0]]
    return _Layout(sequence, id_column, next(named(_DESCRIPTION_NAMES), None), unread)


def _is_a_table(table: Table, rows: list[list[str]]) -> bool:
    """Not one sequence in blocks, with position numbers, or wrapped below its name."""
    layout = _layout(table, rows)
    is_named = table.has_header and _names_sequences(table.header.cells[layout.sequence])
    if is_named and table.delimiter != " ":
        return True
    sequences = [row[layout.sequence] for row in rows]
    if layout.id is None or 2 * sum(map(_is_sequence, sequences)) < max(len(rows), 1):
        return False
    ids = [row[layout.id] for row in rows]
    if any(map(_is_sequence, ids)):
        return False
    if is_named or table.delimiter in ",;":
        return True
    if table.delimiter != "\t" and (len(table.header.cells) > 2 or layout.sequence == 0):
        return False
    if len(rows) == 1:
        return not re.fullmatch("[0-9]+|[A-Z]+", ids[0])
    is_numbered = all(re.fullmatch("[0-9]{1,9}", name) for name in ids[:2])
    return not (is_numbered and int(ids[1]) - int(ids[0]) in map(len, sequences[:2]))


def _is_a_list(head: bytes, suffix: str) -> bool:
    """Whether lines are proteins each, and not one protein that is wrapped."""
    lines = [line.strip(b' \t,;"') for line in head.split(b"\n")[:_SAMPLE_ROWS]]
    lines = [line for line in lines if line and not line.startswith(b"#")]
    has_name = bool(lines) and _names_sequences(lines[0].decode("latin-1"))
    lines = _without_missing(lines[has_name:])
    if not lines or not all(re.fullmatch(rb"[A-Za-z:]+\*?", line) for line in lines):
        return False
    if has_name and (suffix in (".csv", ".tsv") or len(lines) == 1):
        return True
    if len(lines) == 1 or not is_protein(b"".join(lines), _SHORTEST) or any(map(is_labels, lines)):
        return False
    widths = list(map(len, lines))
    if min(widths[:-1]) < _SHORTEST_PEPTIDE or len({line.isupper() for line in lines}) > 1:
        return False  # these may be names
    if all(line.endswith(b"*") for line in lines):
        return True
    if all(line[:1] in b"Mm" for line in lines):
        return len(lines) > 2 or widths[0] not in _USUAL_WIDTHS or widths[1] > widths[0]
    is_wrapped = 2 * widths.count(max(widths)) > len(widths) - 1 and widths[0] == max(widths)
    return not is_wrapped and len(lines) > 2 and 4 * min(widths[:-1]) < 3 * max(widths)


def _without_missing(lines: list[bytes]) -> list[bytes]:
    """A last line such as NA stays, since it may end a wrapped sequence."""
    return [
        line
        for number, line in enumerate(lines, 1)
        if not is_missing(line.decode("latin-1")) or (number == len(lines) and line.isalpha())
    ]
