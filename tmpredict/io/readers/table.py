"""Tables as people and spreadsheets save them: any common delimiter, quotes, a title, empty rows."""

import csv
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, islice, repeat
from typing import Any, NamedTuple

import numpy as np

from tmpredict.arrays import Doubles, Longs
from tmpredict.files.text import TextInput, to_number

HeaderTest = Callable[[list[str], list[str]], bool]  # is given a row's cells, and those of the next row

_TITLE_LINES = 100
_CHUNK_ROWS = 2048
_MISSING = {"", "na", "n/a", "#n/a", "nan", "null", "none", "unknown", "?", "-", "\u2013"}


class Row(NamedTuple):
    line: int
    cells: list[str]


class Chunk(NamedTuple):
    """Consecutive rows, for work on whole columns."""

    lines: Longs  # [rows]
    cells: Any  # [rows, columns], an object array of strings that may have blanks around them


class Table:
    """Its header is the first row that `is_header` accepts, with whichever delimiter makes it so.

    With `row_names`, the header may leave out the cell above the first column.
    """

    def __init__(
        self, text: TextInput, is_header: HeaderTest, expected: str, row_names: bool = False
    ) -> None:
        self.text = text
        self.has_header = True
        lines = text.lines()
        top = list(islice(lines, _TITLE_LINES))
        filled = [(number, line) for number, line in enumerate(top, 1) if line.strip(' \t;,"')]
        if not filled:
            raise text.error(f"expected {expected}, but the file is empty")
        below = [line for _, line in filled[1:]] + [""]
        # Blanks are tried last, because they would split any title into likely names.
        for delimiters in ("\t;,|", " "):
            for (number, line), next_line in zip(filled, below, strict=True):
                for delimiter in dict.fromkeys([*filter(line.__contains__, delimiters), "\t"]):
                    cells, next_cells = split_row(line, delimiter), split_row(next_line, delimiter)
                    if row_names and len(next_cells) == len(cells) + 1:
                        cells.insert(0, "")
                    if any(cells) and is_header(cells, next_cells):
                        self.header = Row(number, cells)
                        self.delimiter = delimiter
                        self._header_line = line
                        self._lines = chain(top[number:], lines)
                        return
        number, first = filled[0]
        raise text.error(f"expected {expected}, but the file starts with {first[:80]!r}", number)

    def take_header_as_row(self) -> None:
        """For a table that turns out to have none. Call it before any row is read."""
        self.has_header = False
        self._lines = chain([self._header_line], self._lines)

    def column_name(self, index: int) -> str:
        """For messages."""
        return (self.has_header and self.header.cells[index]) or f"column {index + 1}"

    def column(self, *names: str) -> int | None:
        """The column with the first of these names that is there, spelt as `column_key` gives them."""
        keys = list(map(column_key, self.header.cells))
        for name in filter(keys.__contains__, names):
            if keys.count(name) > 1:
                raise self.text.error(
                    f"there are {keys.count(name)} columns named {name!r}", self.header.line
                )
            return keys.index(name)
        return None

    def rows(self) -> Iterator[Row]:
        for chunk in self.chunks():
            for line, cells in zip(chunk.lines.tolist(), chunk.cells, strict=True):
                yield Row(line, [cell.strip() for cell in cells])

    def chunks(self) -> Iterator[Chunk]:
        """The rows, as wide as the header. Empty rows, comments and repeats of the header are left out."""
        first = self.header.line + self.has_header
        while batch := list(islice(self._lines, _CHUNK_ROWS)):
            if self.delimiter == " ":
                batch = list(map(" ".join, map(str.split, batch)))
            if chunk := self._plain(batch, first):
                first += len(batch)
            else:
                chunk, first = self._parsed(batch, first)
            if len(chunk.lines):
                yield chunk

    def numbers(self, chunk: Chunk, columns: Sequence[int]) -> Doubles:
        """These columns as numbers, with NaN where one is missing."""
        cells = chunk.cells[:, columns]
        try:
            values: Doubles = cells.astype(float)
        except ValueError:
            values = np.array(list(map(to_number, cells.flat)), float).reshape(cells.shape)
            self._check_decimal_mark(chunk.lines, cells)
        for row, column in np.argwhere(~np.isfinite(values)):
            if not is_missing(cell := cells[row, column]):
                cause = (
                    f"{cell.strip()!r} is not a number, in the column {self.header.cells[columns[column]]!r}"
                )
                raise self.text.error(cause, chunk.lines[row])
        return values

    def _check_decimal_mark(self, lines: Longs, cells: Any) -> None:
        """Beside decimal points, 1,234 is more likely a thousand than a decimal."""
        text = "".join(cells.flat)
        if "," in text and "." in text:
            index, cell = next((index, cell) for index, cell in enumerate(cells.flat) if "," in cell)
            cause = f"{cell.strip()!r} has a comma, in a table with points. Leave out thousands separators"
            raise self.text.error(cause, lines[index // cells.shape[1]])

    def _plain(self, batch: list[str], first: int) -> Chunk | None:
        """The lines simply split, if none needs a closer look. This is the path of large tables."""
        text, width = self.delimiter.join(batch), len(self.header.cells)
        if '"' in text or set(map(str.count, batch, repeat(self.delimiter))) != {width - 1}:
            return None
        cells = np.fromiter(text.split(self.delimiter), object).reshape(len(batch), width)
        starts = set(map(str.strip, set(cells[:, 0])))
        if any(not start or start[0] in "#`" or start == self.header.cells[0] for start in starts):
            return None
        return Chunk(first + np.arange(len(batch)), cells)

    def _parsed(self, batch: list[str], first: int) -> tuple[Chunk, int]:
        """The rows that start in these lines, and the number of the next line. A quoted cell may run on."""
        reader = _reader(chain(batch, self._lines), self.delimiter)
        kept: dict[int, list[str]] = {}
        while reader.line_num < len(batch):
            line = first + reader.line_num
            try:
                row = next(reader)
            except csv.Error as error:
                raise self.text.error(
                    f"a quote is not closed, or a cell is too long ({error})", line
                ) from None
            if cells := self._filled(row, line):
                kept[line] = cells
        chunk = Chunk(np.array(list(kept), np.int64), np.array(list(kept.values()), object))
        return chunk, first + reader.line_num

    def _filled(self, row: list[str], line: int) -> list[str] | None:
        """The row, as wide as the header; None if it holds no data."""
        width = len(self.header.cells)
        cells = list(map(str.strip, row)) + [""] * (width - len(row))
        # A full row may have an id that starts with "#".
        is_comment = cells[0].startswith("#") and (len(row) < width or cells[0].split()[0] == "#")
        is_header = self.has_header and cells[:width] == self.header.cells
        is_markdown = cells[0].startswith("```") or (self.delimiter == "|" and not "".join(cells).strip("-:"))
        if is_comment or is_header or is_markdown or not any(cells):
            return None
        if any(cells[width:]):
            hint = ". Put quotes around a cell that holds a comma" * (self.delimiter == ",")
            raise self.text.error(f"the row has more cells than the {width} of the header{hint}", line)
        return cells[:width]


def column_key(name: str) -> str:
    """A column's name without letter case, blanks and punctuation: "C-term " is "cterm"."""
    return re.sub(r"[\W_]", "", name).casefold()


def is_missing(cell: str) -> bool:
    return cell.strip().lower() in _MISSING


def _reader(lines: Iterable[str], delimiter: str) -> Any:
    if delimiter == " ":
        lines = map(" ".join, map(str.split, lines))
    else:
        # The strict reader, which is the one that finds an open quote, allows no blank after a closed one.
        padding = re.compile(f'" +(?={re.escape(delimiter)}|$)')
        lines = (padding.sub('"', line) if '" ' in line else line for line in lines)
    # With their ends, so that the lines of a quoted cell do not run together.
    lines = (line + "\n" for line in lines)
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)


def split_row(line: str, delimiter: str) -> list[str]:
    try:
        return [cell.strip() for cell in next(_reader([line], delimiter), [])]
    except csv.Error:
        return []
