"""Constraints for many proteins, from a table."""

import re
from collections.abc import Iterator, Mapping, Sequence

from tmpredict.constraints.ranges import Constraint, parse_constraint
from tmpredict.errors import FileError
from tmpredict.files import PathLike
from tmpredict.files.text import TextInput, open_text
from tmpredict.io.readers.ids import ID_COLUMNS, accession, id_in_cell, other_names
from tmpredict.io.readers.table import Row, Table, column_key, is_missing

_SIDE_WORDS = ("", "location", "localization", "localisation", "loc", "side", "orientation")


def _terminus(end: str) -> tuple[str, ...]:
    names = [end + word for word in ("term", "terminus", "terminal", "terminalend", "ter")]
    return tuple(spelt for word in _SIDE_WORDS for name in names for spelt in (name + word, word + name))


_COLUMNS = {
    "id": ID_COLUMNS,
    "range": ("range", "position", "positions", "residues", "ranges", "pos"),
    "start": ("start", "from", "begin", "startposition", "startpos"),
    "end": ("end", "to", "stop", "endposition", "endpos"),
    "where": ("where", "location", "label", "side", "localization", "localisation"),
    "weight": ("weight", "weights", "probability", "prob"),
    "nterm": _terminus("n"),
    "cterm": _terminus("c"),
}
_RANGE_ROLES = ("range", "start", "end", "where")
_EXPECTED = "a header with the columns id, range and where, or id and cterm or nterm"


class ConstraintTable:
    """Constraints by id. It remembers which ids were asked for, to report the others."""

    def __init__(self, by_id: Mapping[str, Sequence[Constraint]]) -> None:
        self.warnings: list[str] = []  # of what the files held, but was not used
        self._by_id = {name: tuple(constraints) for name, constraints in by_id.items()}
        self._by_alias: dict[str, list[str]] = {}
        for name in by_id:
            # A name with blanks is cut at the first in a FASTA header, and joined up in a table of sequences.
            words = name.split()
            for alias in {accession(name), *words[:1], "_".join(words)} - {name}:
                if alias:
                    self._by_alias.setdefault(alias, []).append(name)
        self._matched: set[str] = set()

    def lookup(self, record_id: str) -> tuple[Constraint, ...]:
        """The constraints on a record. Either side may give only the accession of sp|P12345|NAME."""
        names = [name for name in (record_id, *other_names(record_id)) if name in self._by_id]
        names = list(dict.fromkeys(names + self._by_alias.get(record_id, [])))
        self._matched.update(names)
        return tuple(constraint for name in names for constraint in self._by_id[name])

    def unmatched(self) -> list[str]:
        return [name for name in self._by_id if name not in self._matched]

    def constraints(self) -> list[Constraint]:
        return [constraint for constraints in self._by_id.values() for constraint in constraints]


def read_constraint_table(*paths: PathLike) -> ConstraintTable:
    """The constraints of all these tables together."""
    by_id: dict[str, list[Constraint]] = {}
    warnings: list[str] = []
    for path in paths:
        with open_text(path) as text:
            for table in _tables(text, warnings):
                for name, constraints in _read_rows(table, warnings):
                    by_id.setdefault(name, []).extend(constraints)
    result = ConstraintTable(by_id)
    result.warnings = warnings
    return result


def _tables(text: TextInput, warnings: list[str]) -> list[Table]:
    """The file's table, or that of each sheet which has one."""
    sheets = text.sheets()
    if sheets is None:
        return [Table(text, _is_header, _EXPECTED)]
    tables = []
    for sheet in sheets:
        try:
            tables.append(Table(sheet, _is_header, _EXPECTED))
        except FileError:
            warnings.append(f"{sheet.name} was not used: the sheet lacks {_EXPECTED}")
    if not tables:
        raise text.error(f"no sheet has {_EXPECTED}")
    return tables


def _read_rows(table: Table, warnings: list[str]) -> Iterator[tuple[str, list[Constraint]]]:
    columns = _columns(table)
    filled: set[int] = set()
    for row in table.rows():
        if table.delimiter == ",":
            _refuse_split_weight(table, row, columns)
        filled.update(index for index, cell in enumerate(row.cells) if cell)
        cells = {role: _as_typed(row.cells[index]) for role, index in columns.items()}
        if constraints := list(_row_constraints(table, row, cells)):
            if not (name := id_in_cell(cells["id"])[0]):
                raise table.text.error("the id is missing", row.line)
            yield name, constraints
    if unused := [repr(table.column_name(index)) for index in sorted(filled - set(columns.values()))]:
        subject = f"the columns {', '.join(unused)} were" if unused[1:] else f"the column {unused[0]} was"
        warnings.append(f"{table.text.name}: {subject} not used. Those known are {', '.join(_COLUMNS)}")


def _columns(table: Table) -> dict[str, int]:
    """The column of each role that will be used."""
    columns = {role: index for role, names in _COLUMNS.items() if (index := table.column(*names)) is not None}
    if "range" in columns and "end" in columns and "start" not in columns:
        columns["start"] = columns.pop("range")
    elif "range" in columns and "end" not in columns:
        columns.pop("start", None)
    if "where" not in columns or not columns.keys() & {"range", "start"}:
        return {role: index for role, index in columns.items() if role not in _RANGE_ROLES}
    return columns


def _refuse_split_weight(table: Table, row: Row, columns: Mapping[str, int]) -> None:
    """Without quotes, the weight 0,9 would be read as 0, which says the opposite."""
    for role, index in columns.items():
        if index + 1 == len(row.cells) or index + 1 in columns.values():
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
    places = [(end, cells[end]) for end in ("nterm", "cterm") if not is_missing(cells.get(end, ""))]
    if not all(is_missing(cells.get(role, "")) for role in _RANGE_ROLES):
        ends = f"{cells.get('start', '')}-{cells.get('end', '')}".removesuffix("-")
        span = cells.get("range") or ends
        if ends and parse_constraint(span, "in", origin) != parse_constraint(ends, "in", origin):
            raise table.text.error(f"the range {span!r} differs from its start and end, {ends!r}", row.line)
        if not span:
            raise table.text.error("the range is missing", row.line)
        places.append((span, cells["where"]))
    for span, where in places:
        if weight and "@" in where:
            raise table.text.error(f"{where!r} has a weight, and so has the weight column", row.line)
        yield parse_constraint(span, where + weight, origin)
