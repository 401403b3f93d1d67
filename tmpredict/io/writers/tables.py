"""A row for each protein, with the columns that the user chose: `tsv` with --fields, and `csv`."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Sequence
from operator import attrgetter

from tmpredict.errors import unknown_name
from tmpredict.io.writers.base import NA, Writer, cell, header_row, probability, probability_from_log, word
from tmpredict.io.writers.tsv import COLUMNS, FURTHER_COLUMNS
from tmpredict.model.labels import TYPE_PROBABILITIES, LabelSet
from tmpredict.prediction import Prediction

# A spreadsheet that is set to split at semicolons starts a cell after one, even within our quotes.
_BEFORE_FORMULA = re.compile(r'(?:^|(?<=;))(?=[\s"]*[-=+@\uff0d\uff1d\uff0b\uff20])')
_RANGES = re.compile(r"\d+-\d+(,\d+-\d+)*")


def parse_fields(lists: Iterable[str]) -> tuple[str, ...]:
    """The columns for "a,b", or for "+a,b", which adds to the default."""
    words = [each.strip() for each in ",".join(lists).split(",")]
    names = [each.removeprefix("+") for each in words]
    for name in names:
        if name not in _CELLS:
            raise unknown_name("field", name, _CELLS)
    return tuple(dict.fromkeys([*COLUMNS, *names] if words[0].startswith("+") else names))


def _ranges(ranges: Iterable[tuple[int, int]]) -> str:
    return ",".join(f"{start}-{end}" for start, end in ranges) or NA


def _text(value: object) -> str:
    return NA if value is None or value == "" else cell(str(value))


def _attribute(name: str) -> Callable[[Prediction], str]:
    value_of = attrgetter(name)
    spell = probability if name in ("confidence", *TYPE_PROBABILITIES) else _text
    return lambda prediction: spell(value_of(prediction))


_CELLS: dict[str, Callable[[Prediction], str]] = {
    name: _attribute(name) for name in COLUMNS + FURTHER_COLUMNS
}
_CELLS |= {
    "id": lambda each: word(each.id),
    "p_constraint": lambda each: probability_from_log(each.log_p_constraint),
    "families": lambda each: _text(
        ",".join(f"{name}:{start}-{end}" for name, start, end, _ in each.families)
    ),
    "reentrant": lambda each: _ranges(each.reentrant),
    "transit": lambda each: _ranges(filter(None, [each.transit])),
}


class TableWriter(Writer):
    suffix = ".tsv"
    needs_posteriors = False

    def __init__(self, labels: LabelSet, fields: Sequence[str] = COLUMNS) -> None:
        super().__init__(labels)
        self.fields = fields
        self.needs_type_probabilities = any(name in fields for name in TYPE_PROBABILITIES)
        self.needs_features = "signal_kind" in fields or "transit" in fields

    def header(self) -> bytes:
        return header_row(self.fields)

    def render(self, predictions: Sequence[Prediction]) -> bytes:
        return "".join("\t".join(row) + "\n" for row in self._rows(predictions)).encode()

    def _rows(self, predictions: Sequence[Prediction]) -> Iterable[Sequence[str]]:
        return zip(*(self._column(name, predictions) for name in self.fields), strict=True)

    def _column(self, name: str, predictions: Sequence[Prediction]) -> Iterable[str]:
        return map(_CELLS[name], predictions)


class CsvWriter(TableWriter):
    suffix = ".csv"

    def header(self) -> bytes:
        return _quoted([self.fields])

    def render(self, predictions: Sequence[Prediction]) -> bytes:
        return _quoted(self._rows(predictions))

    def _column(self, name: str, predictions: Sequence[Prediction]) -> Iterable[str]:
        cells = super()._column(name, predictions)
        if name in ("topology", "reentrant", "transit"):
            cells = map(_without_dates, cells)
        return (_BEFORE_FORMULA.sub("'", text) for text in cells)


def _without_dates(text: str) -> str:
    """Quoted or not, 1-25 would become the 25th of January."""
    return text.replace("-", "..") if _RANGES.fullmatch(text) else text


def _quoted(rows: Iterable[Sequence[str]]) -> bytes:
    text = io.StringIO()
    csv.writer(text, quoting=csv.QUOTE_ALL, lineterminator="\n").writerows(rows)
    return text.getvalue().encode()
