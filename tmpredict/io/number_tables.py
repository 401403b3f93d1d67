"""Tables with a row of numbers for each position, and the table of distances between labels."""

import re
from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np

from tmpredict.arrays import Ints
from tmpredict.errors import UsageError
from tmpredict.io.notes import InputNotes
from tmpredict.io.residues import ReadOptions, spelling_of, to_ascii
from tmpredict.io.table import Row, Table, to_number
from tmpredict.io.text import PathLike, TextInput, open_text
from tmpredict.model.labels import LabelSet
from tmpredict.records import Columns, Record

_MAX_DISTANCE = 1_000


class Track(NamedTuple):
    """The rows of one sequence."""

    id: str
    line: int
    length: int
    residues: str | None
    columns: Columns | None  # None when it is too long to keep


def read_tracks(table: Table, max_length: int) -> Iterator[Track]:
    """A sequence ends where the id changes or the position is 1 again. All other columns hold numbers."""
    id_column = table.column("id")
    position_column = table.column("position", "pos")
    residue_column = table.column("residue", "aa")
    header, rows = table.header.cells, table.rows
    numeric = [
        i for i, name in enumerate(header) if name and i not in (id_column, position_column, residue_column)
    ]
    names = tuple(header[column] for column in numeric)
    if _all_numbers(header):
        names, rows = tuple(str(number + 1) for number in range(len(numeric))), chain([table.header], rows)
    if not numeric:
        raise table.text.error("the table has no column of numbers", table.header.line)

    def track(name: str, kept: list[Row], length: int) -> Track:
        if not name:
            raise table.text.error("the id is missing", kept[0].line)
        if length > max_length:
            return Track(name, kept[0].line, length, None, None)
        if position_column is not None:
            positions = table.numbers(kept, [position_column])[:, 0]
            for index in np.flatnonzero(positions != np.arange(1, length + 1))[:1]:
                cause = f"expected position {index + 1} of {name}, not {kept[index].cells[position_column]}"
                raise table.text.error(cause, kept[index].line)
        residues = None
        if residue_column is not None:
            residues = "".join(row.cells[residue_column][:1] or "X" for row in kept)
        return Track(name, kept[0].line, length, residues, Columns(names, table.numbers(kept, numeric)))

    current, kept, length = table.text.record_name, [], 0
    for row in rows:
        if row.cells == header and row is not table.header and not _all_numbers(header):
            continue  # tables that were joined
        name = current if id_column is None else row.cells[id_column]
        if kept and (name != current or (position_column is not None and row.cells[position_column] == "1")):
            yield track(current, kept, length)
            kept, length = [], 0
        current = name
        length += 1
        if length <= max_length or not kept:
            kept.append(row)
    if kept:
        yield track(current, kept, length)


def read_measurements(text: TextInput, options: ReadOptions, notes: InputNotes) -> Iterator[Record]:
    """Sequences of numbers, for Gaussian emissions."""
    top = text.peek(1 << 16).splitlines()[:100]
    if not any(map(bytes.strip, top)):
        return
    table = Table(text, _HeaderOfNumbers(top), "a table with a row of numbers for each position")
    for track in read_tracks(table, options.max_length):
        if track.columns is None:
            yield Record(track.id, "", skipped_length=track.length)
        else:
            typed = to_ascii((track.residues or "X" * track.length).encode()).ljust(track.length, b"X")
            sequence = typed.translate(spelling_of(options.alphabet).symbols).decode()
            yield Record(track.id, sequence, measurements=track.columns)


class _HeaderOfNumbers:
    def __init__(self, top: list[bytes]) -> None:
        self.top = top

    def __call__(self, cells: list[str]) -> bool:
        return not re.match("[#>]", cells[0])


def _all_numbers(cells: list[str]) -> bool:
    return all(to_number(cell) is not None for cell in cells if cell)


def read_label_distances(path: PathLike, labels: LabelSet) -> Ints:
    """A square table with labels, names or groups above and beside it. Pairs left out are 1 apart."""

    def names_labels(cells: list[str]) -> bool:
        try:
            return len([labels.resolve(cell) for cell in cells[1:] if cell]) > 0
        except UsageError:
            return False

    distances = 1 - np.eye(len(labels), dtype=np.int32)
    with open_text(path) as text:
        table = Table(text, names_labels, f"a header with the labels ({' '.join(labels.symbols)})")
        columns = [index for index, cell in enumerate(table.header.cells) if index and cell]
        for row in table.rows:
            try:
                sources = list(labels.resolve(row.cells[0]))
            except UsageError as error:
                raise text.error(str(error), row.line) from None
            for column, value in zip(columns, table.numbers([row], columns)[0], strict=True):
                if value != int(value) or not 0 <= value <= _MAX_DISTANCE:
                    raise text.error(f"{value:g} is not a whole number from 0 to {_MAX_DISTANCE:,}", row.line)
                distances[np.ix_(sources, list(labels.resolve(table.header.cells[column])))] = value
    return distances
