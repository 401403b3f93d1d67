"""What every writer is, and how ids and numbers become fields."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence

from tmpredict.model.labels import LabelSet
from tmpredict.prediction import Prediction

NA = "NA"
SMALLEST_NORMAL_LOG = -708.0  # below this, exp() loses digits and then returns 0


class Writer(ABC):
    """A file is `header()` and then the rendered batches, with `separator` between two that are not empty.

    A writer keeps no state and can be pickled, so any thread or process may render any batch.
    """

    suffix: str  # of the file name; no two formats share one
    separator = b""
    # Fields that cost further passes are filled only if a writer asks for them.
    needs_type_probabilities = False  # p_membrane, p_signal and p_barrel
    needs_features = False  # signal_kind and transit
    needs_posteriors = True

    def __init__(self, labels: LabelSet) -> None:
        self.labels = labels

    def header(self) -> bytes:
        return b""

    @abstractmethod
    def render(self, predictions: Sequence[Prediction]) -> bytes: ...


class TextWriter(Writer):
    """A writer that formats one protein at a time."""

    @abstractmethod
    def text(self, prediction: Prediction) -> str: ...

    def render(self, predictions: Sequence[Prediction]) -> bytes:
        return self.separator.decode().join(map(self.text, predictions)).encode()


def header_row(names: Iterable[str]) -> bytes:
    return ("\t".join(names) + "\n").encode()


def cell(text: str) -> str:
    """`text` as one field of a row: tabs, line breaks and other unprintable characters become "_"."""
    if text.isprintable():
        return text
    return "".join(character if character.isprintable() else "_" for character in text)


def word(text: str) -> str:
    """`text` as one field, even for a reader that splits at any blank."""
    return cell(text).replace(" ", "_") or "_"


def aligned(rows: Sequence[Sequence[str]], numbers: bool = False) -> str:
    """A table for people. With `numbers`, all columns but the first are flush right."""
    widths = [max(map(len, column)) for column in zip(*filter(None, rows), strict=True)]
    lines = (
        "   ".join(
            field.rjust(widths[column]) if numbers and column else field.ljust(widths[column])
            for column, field in enumerate(map(cell, row))
        )
        for row in rows
    )
    return "".join(line.rstrip() + "\n" for line in lines)


def not_predicted(prediction: Prediction) -> str:
    """The comment that stands for a record without a result, in formats that have no field for a status."""
    return f"# {word(prediction.id)} Not predicted: {prediction.status}\n"


def probability_from_log(log_probability: float | None) -> str:
    """Four significant digits, however small the number. Only an impossibility is "0"."""
    if log_probability is None or math.isnan(log_probability):
        return NA
    if log_probability > SMALLEST_NORMAL_LOG or log_probability == -math.inf:
        return f"{math.exp(log_probability):.4g}"
    exponent, fraction = divmod(log_probability / math.log(10), 1)
    mantissa = f"{10**fraction:.4g}"
    return f"1e{exponent + 1:.0f}" if mantissa == "10" else f"{mantissa}e{exponent:.0f}"


def probability(value: float | None) -> str:
    return NA if value is None or math.isnan(value) else f"{value:.4g}"
