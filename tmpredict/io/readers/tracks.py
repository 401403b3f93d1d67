"""Tables with a row of numbers for each position, cut into their sequences."""

from collections.abc import Iterator
from itertools import groupby, pairwise
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from tmpredict.arrays import Doubles, Longs
from tmpredict.io.readers.table import Chunk, Table
from tmpredict.records import Columns


class Track(NamedTuple):
    """The rows of one sequence. Of one that is too long, only the first are kept."""

    id: str
    length: int
    lines: Longs  # [rows]
    residues: str  # empty if the table has no such column
    labels: str
    columns: Columns  # NaN for a missing value


class _Piece(NamedTuple):
    """The rows of one sequence within one chunk of the table."""

    serial: int
    id: str
    lines: Longs
    residues: str
    labels: str
    values: Doubles


class TrackReader:
    """A sequence ends where `id` changes or `position` is 1 again. `residue` and `label` hold one
    character, and all other columns numbers."""

    def __init__(self, table: Table) -> None:
        self._table = table
        self._id, self._position = table.column("id"), table.column("position", "pos")
        self._residue, self._label = table.column("residue", "aa"), table.column("label")
        header, others = table.header.cells, (self._id, self._position, self._residue, self._label)
        self._numeric = [index for index, name in enumerate(header) if name and index not in others]
        self._names = tuple(header[index] for index in self._numeric)
        if not self._names:
            raise table.text.error("the table has no column of numbers", table.header.line)
        for name in self._names:
            if self._names.count(name) > 1:
                raise table.text.error(f"more than one column is named {name!r}", table.header.line)

    def tracks(self, max_length: int) -> Iterator[Track]:
        for _, pieces in groupby(self._pieces(), attrgetter("serial")):
            kept: list[_Piece] = []
            length = 0
            for piece in pieces:
                if length <= max_length:
                    kept.append(piece)
                length += len(piece.lines)
            _, ids, lines, residues, labels, values = zip(*kept, strict=True)
            columns = Columns(self._names, np.concatenate(values))
            yield Track(ids[0], length, np.concatenate(lines), "".join(residues), "".join(labels), columns)

    def _pieces(self) -> Iterator[_Piece]:
        text = self._table.text
        serial, current, length = 0, None, 0
        for chunk, values, positions in self._numbered_chunks():
            size = len(chunk.lines)
            ids = np.full(size, text.record_name, object)
            if self._id is not None:
                ids[:] = list(map(str.strip, chunk.cells[:, self._id]))
            starts = ids != np.array([current, *ids[:-1]], object)
            if positions is not None:
                starts |= positions == 1
            residues, labels = self._characters(chunk, self._residue), self._characters(chunk, self._label)
            for first, last in pairwise(sorted({0, *np.flatnonzero(starts).tolist(), size})):
                rows = slice(first, last)
                lines = chunk.lines[rows]
                if starts[first]:
                    serial, current, length = serial + 1, ids[first], 0
                if not current:
                    raise text.error("the id is missing", lines[0])
                if positions is not None:
                    expected = length + 1 + np.arange(len(lines))
                    for row in np.flatnonzero(positions[rows] != expected)[:1]:
                        found = chunk.cells[first + row, self._position].strip()
                        raise text.error(
                            f"expected position {expected[row]} of {current}, not {found!r}", lines[row]
                        )
                length += len(lines)
                yield _Piece(serial, current, lines, residues[rows], labels[rows], values[rows])

    def _numbered_chunks(self) -> Iterator[tuple[Chunk, Doubles, "Doubles | None"]]:
        for chunk in self._table.chunks():
            values = self._table.numbers(chunk, self._numeric)
            if self._position is None:
                yield chunk, values, None
                continue
            positions = self._table.numbers(chunk, [self._position])[:, 0]
            # In our own output, a row of NA stands for a record without a result.
            keep = ~(np.isnan(positions) & np.isnan(values).all(axis=1))
            if keep.any():
                yield Chunk(chunk.lines[keep], chunk.cells[keep]), values[keep], positions[keep]

    def _characters(self, chunk: Chunk, column: int | None) -> str:
        if column is None:
            return ""
        cells = list(map(str.strip, chunk.cells[:, column]))
        if set(map(len, cells)) != {1}:
            line, cell = next(pair for pair in zip(chunk.lines, cells, strict=True) if len(pair[1]) != 1)
            name = self._table.header.cells[column]
            raise self._table.text.error(f"the {name} {cell!r} is not one character", line)
        return "".join(cells)
