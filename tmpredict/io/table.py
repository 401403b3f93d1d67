"""Tables as people and spreadsheets save them: any common delimiter, quotes, a title, empty rows."""

import csv
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import NamedTuple

import numpy as np

from tmpredict.arrays import Doubles
from tmpredict.io.text import TextInput

_DELIMITERS = "\t;,| "
_TITLE_LINES = 100


class Row(NamedTuple):
    line: int
    cells: list[str]


class Table:
    """`header` is the first row that `is_header` accepts, and `rows` are those below it, as wide as it."""

    def __init__(self, text: TextInput, is_header: Callable[[list[str]], bool], expected: str) -> None:
        self.text = text
        lines = text.lines()
        top = list(islice(lines, _TITLE_LINES))
        for number, line in enumerate(top, 1):
            # The delimiter is the one that makes a header. A lone column comes last: any would make that.
            candidates = [delimiter for delimiter in _DELIMITERS if delimiter in line.strip()] or ["\t"]
            for delimiter in candidates:
                cells = _split_leniently(line, delimiter)
                if any(cells) and is_header(cells):
                    self.header = Row(number, cells)
                    self.rows = self._rows(chain(top[number:], lines), delimiter)
                    return
        number, first = next(((n, line) for n, line in enumerate(top, 1) if line.strip()), (0, ""))
        found = f"the file starts with {first[:80]!r}" if first else "the file is empty"
        raise text.error(f"expected {expected}, but {found}", number)

    def column(self, *names: str) -> int | None:
        """The column that has one of these names, which are spelt as `column_key` gives them."""
        found = [index for index, cell in enumerate(self.header.cells) if column_key(cell) in names]
        for name in names:
            same = [index for index in found if column_key(self.header.cells[index]) == name]
            if len(same) > 1:
                raise self.text.error(f"there are {len(same)} columns named {name!r}", self.header.line)
            if same:
                return same[0]
        return None

    def numbers(self, rows: Sequence[Row], columns: Sequence[int]) -> Doubles:
        """These cells as finite numbers, [rows, columns]."""
        cells = [row.cells[column] for row in rows for column in columns]
        try:
            values = np.array(list(map(float, cells)))
        except ValueError:
            values = np.array(list(map(to_number, cells)), float)
        values = values.reshape(len(rows), len(columns))
        for row, column in np.argwhere(~np.isfinite(values))[:1]:
            cell = rows[row].cells[columns[column]]
            cause = f"{cell!r} is not a number" if cell else "the number is missing"
            raise self.text.error(f"{cause}, in column {columns[column] + 1}", rows[row].line)
        return values

    def _rows(self, lines: Iterable[str], delimiter: str) -> Iterator[Row]:
        header = self.header.cells
        width = len(header)
        reader = _reader(lines, delimiter)
        line = self.header.line + 1
        try:
            for raw in reader:
                cells = _trimmed(raw)
                is_comment = cells and cells[0].startswith("#") and (len(cells) < width or " " in cells[0])
                if any(cells) and not is_comment:
                    if any(cells[width:]):
                        hint = ". Put quotes around a cell that holds a comma" * (delimiter == ",")
                        raise self.text.error(f"the row has more cells than the first, {width}{hint}", line)
                    yield Row(line, cells if len(cells) == width else (cells + [""] * width)[:width])
                line = self.header.line + reader.line_num + 1
        except csv.Error as error:
            raise self.text.error(f"a quote is not closed, or a cell is too long ({error})", line) from None


def column_key(name: str) -> str:
    """A column's name without letter case, blanks and punctuation: "C-term " is "cterm"."""
    return re.sub(r"[\W_]", "", name).casefold()


def to_number(cell: str) -> float | None:
    """Also with a decimal comma, a true minus sign or a per cent sign."""
    plain = cell.replace(",", ".").replace("\u2212", "-")
    try:
        return float(plain[:-1]) / 100 if plain.endswith("%") else float(plain)
    except ValueError:
        return None


def _reader(lines: Iterable[str], delimiter: str) -> "csv.Reader":
    if delimiter == " ":
        lines = (line.replace("\t", " ").strip() for line in lines)
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)


def _split_leniently(line: str, delimiter: str) -> list[str]:
    try:
        return _trimmed(next(_reader([line], delimiter), []))
    except csv.Error:
        return []


def _trimmed(cells: list[str]) -> list[str]:
    return list(map(str.strip, cells))
