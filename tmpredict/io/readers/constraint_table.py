"""Constraints for many proteins, from a table."""

import re
from collections.abc import Iterator, Mapping, Sequence

from tmpredict.constraints.ranges import Constraint, parse_constraint
from tmpredict.files import PathLike
from tmpredict.files.text import open_text
from tmpredict.io.readers.ids import ID_COLUMNS, accession, other_names
from tmpredict.io.readers.table import Row, Table, column_key, is_missing

_COLUMNS = {
    "id": ID_COLUMNS,
    "range": ("range", "position", "positions", "residues"),
    "start": ("start", "from", "begin"),
    "end": ("end", "to", "stop"),
    "where": ("where", "location", "label"),
    "weight": ("weight",),
    "nterm": ("nterm", "nterminus", "nterminal"),
    "cterm": ("cterm", "cterminus", "cterminal"),
}
_EXPECTED = "a header with the columns id, range and where, or id and cterm or nterm"


class ConstraintTable:
    """Constraints by id. It remembers which ids were asked for, to report the others."""

    def __init__(self, by_id: Mapping[str, Sequence[Constraint]]) -> None:
        self._by_id = {name: tuple(constraints) for name, constraints in by_id.items()}
        self._by_accession: dict[str, list[str]] = {}
        for name in by_id:
            if key := accession(name):
                self._by_accession.setdefault(key, []).append(name)
        self._matched: set[str] = set()

    def lookup(self, record_id: str) -> tuple[Constraint, ...]:
        """The constraints on a record. Either side may give only the accession of sp|P12345|NAME."""
        names = [name for name in (record_id, *other_names(record_id)) if name in self._by_id]
        names = list(dict.fromkeys(names + self._by_accession.get(record_id, [])))
        self._matched.update(names)
        return tuple(constraint for name in names for constraint in self._by_id[name])

    def unmatched(self) -> list[str]:
        return [name for name in self._by_id if name not in self._matched]

    def constraints(self) -> list[Constraint]:
        return [constraint for constraints in self._by_id.values() for constraint in constraints]


def read_constraint_table(*paths: PathLike) -> ConstraintTable:
    """The constraints of all these tables together."""
    by_id: dict[str, list[Constraint]] = {}
    for path in paths:
        for name, constraints in _read_rows(path):
            by_id.setdefault(name, []).extend(constraints)
    return ConstraintTable(by_id)


def _read_rows(path: PathLike) -> Iterator[tuple[str, list[Constraint]]]:
    with open_text(path) as text:
        table = Table(text, _is_header, _EXPECTED)
        columns = {role: table.column(*names) for role, names in _COLUMNS.items()}
        for row in table.rows():
            if table.delimiter == ",":
                _refuse_split_weight(table, row, columns)
            cells = {role: _as_typed(row.cells[i]) for role, i in columns.items() if i is not None}
            if constraints := list(_row_constraints(table, row, cells)):
                words = cells["id"].lstrip(">").split()
                if not words:
                    raise text.error("the id is missing", row.line)
                yield words[0], constraints


def _refuse_split_weight(table: Table, row: Row, columns: Mapping[str, int | None]) -> None:
    """Without quotes, the weight 0,9 would be read as 0, which says the opposite."""
    for role, index in columns.items():
        if index is None or index + 1 == len(row.cells) or index + 1 in columns.values():
            continue
        cell, following = row.cells[index : index + 2]
        if (cell.endswith("@0") or (role, cell) == ("weight", "0")) and following.isdigit():
            cause = f"'{cell},{following}' may be one weight or two cells. Write it with a decimal point"
            raise table.text.error(cause, row.line)


def _is_header(cells: list[str], below: list[str]) -> bool:
    keys = set(map(column_key, cells))
    roles = {role for role, names in _COLUMNS.items() if keys.intersection(names)}
    has_ranges = "where" in roles and ("range" in roles or {"start", "end"} <= roles)
    return "id" in roles and (has_ranges or "nterm" in roles or "cterm" in roles)


def _as_typed(cell: str) -> str:
    """Without the marks that keep a spreadsheet from changing a cell: ="3-12" and '3-12."""
    protected = re.fullmatch(r'="(.*)"|\'(.*?)\'?', cell)
    return protected[1] or protected[2] or "" if protected else cell


def _row_constraints(table: Table, row: Row, cells: dict[str, str]) -> Iterator[Constraint]:
    origin = f"{table.text.name}: line {row.line}"
    weight = "" if is_missing(cells.get("weight", "")) else f"@{cells['weight']}"
    places = [(end, cells[role]) for end, role in (("N", "nterm"), ("C", "cterm")) if role in cells]
    places = [(end, where) for end, where in places if not is_missing(where)]
    if "where" in cells and ("range" in cells or "start" in cells):
        span = cells.get("range") or f"{cells.get('start', '')}-{cells.get('end', '')}".removesuffix("-")
        if span or cells["where"]:
            if not span:
                raise table.text.error("the range is missing", row.line)
            places.append((span, cells["where"]))
    for span, where in places:
        if weight and "@" in where:
            raise table.text.error(f"{where!r} has a weight, and so has the weight column", row.line)
        yield parse_constraint(span, where + weight, origin)
