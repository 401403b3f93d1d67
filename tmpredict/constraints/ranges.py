"""Constraints on ranges of residues. Parsing needs no model: labels are resolved with the weights."""

import re
from typing import Literal, NamedTuple
from unicodedata import normalize

import numpy as np

from tmpredict.arrays import Doubles
from tmpredict.errors import FileError, TmpredictError, UsageError
from tmpredict.files.text import to_number
from tmpredict.model.labels import LabelSet

LAST = -1  # the position written as C
Terminus = Literal["nterm", "cterm"]

_DASHES = "[-\u2010-\u2015\u2212]"
_TERM = "-?term(?:inus|inal)?"
_POSITION = rf"\s*([0-9]{{1,15}}(?:\.00?)?|[NC](?:{_TERM})?)\s*"
_RANGE = rf"{_POSITION}(?:(?:{_DASHES}+|\.\.){_POSITION})?"
_DATE = (
    r"\d{1,4}([-/.])\d{1,2}\1\d{1,4}([ T].*)?|\d\d?/\d+|(\d+[-/. ]+)?{month}([-/., ]+\d+)+|\d+[-/. ]+{month}"
)
_MONTH = r"[^\W\d]{3,9}\.?"
_HMMTOP_PARTS = {"I": "in", "i": "in", "H": "membrane", "o": "out", "O": "out"}
_PHOBIUS_LABELS = {"i": "in", "M": "membrane", "o": "out", "O": "out"} | dict.fromkeys("nhc", "signal")


class Constraint(NamedTuple):
    """What is known of a stretch of residues."""

    start: int  # 1-based and inclusive, or LAST
    end: int
    where: str  # "in", "a,b" or "not-a"
    weight: float = 1.0  # of the labels named; the others get the rest
    origin: str = ""  # "--cterm" or "table.tsv: line 3", for messages
    terminus: Terminus | None = None  # if it is that end of the mature chain, wherever a signal puts it

    def __str__(self) -> str:
        return f"{self.range_text}={self.where_text}"

    @property
    def is_hard(self) -> bool:
        return self.weight in (0, 1)

    @property
    def range_text(self) -> str:
        if self.terminus == "nterm":
            return "nterm"
        first = "C" if self.start == LAST else str(self.start)
        return first if self.end == self.start else f"{first}-{'C' if self.end == LAST else self.end}"

    @property
    def where_text(self) -> str:
        return self.where if self.weight == 1 else f"{self.where}@{self.weight}"

    def span(self, length: int) -> tuple[int, int]:
        """The first and last position in a protein of this length. Both may lie past its end."""
        start = length if self.start == LAST else self.start
        return start, max(start, length) if self.end == LAST else self.end

    def label_weights(self, labels: LabelSet, in_barrel: bool = False) -> Doubles:
        """The weight of each label, at each residue of the range."""
        words, negated = self.words(labels)
        try:
            named = [index for word in words for index in labels.resolve(word, in_barrel)]
        except UsageError as error:
            raise _refusal(self.origin, str(error)) from None
        is_meant = np.isin(np.arange(len(labels)), named) != negated
        return np.where(is_meant, float(self.weight), 1 - self.weight)

    def words(self, labels: LabelSet) -> tuple[list[str], bool]:
        """The words of `where`, and whether "not-" stands before them."""
        try:
            labels.resolve(self.where)  # a model's own name wins, even one that starts with "not-"
        except UsageError:
            negation = re.match(r"not[-_ ]+", self.where, re.IGNORECASE)
            return self.where[negation.end() if negation else 0 :].split(","), bool(negation)
        return [self.where], False

    def names_signal(self, labels: LabelSet) -> bool:
        """If so, it cannot be about the mature chain, and a terminus is that of the sequence as given."""
        signal = set(labels.with_role("signal"))
        return any(labels.resolve(word) <= signal for word in self.words(labels)[0])


def parse_constraint(range_text: str, where_text: str, origin: str = "") -> Constraint:
    """A constraint from its RANGE and its WHERE."""
    start, end = _parse_range(range_text.strip(), origin)
    if _is_reversed(start, end):
        raise _refusal(origin, f"the range {range_text.strip()!r} ends before it starts")
    where, soft, weight_text = where_text.partition("@")
    where = ",".join(word.strip() for word in re.sub(_DASHES, "-", where).split(","))
    if not where:
        raise _refusal(origin, "no location is given, such as in, out or membrane")
    weight = _parse_weight(weight_text, origin) if soft else 1.0
    return Constraint(start, end, where, weight, origin, _terminus(range_text))


def _terminus(range_text: str) -> Terminus | None:
    """The word alone, as in N-terminus, means what the field of that name does."""
    match = re.fullmatch(rf"\s*([NC]){_TERM}\s*", normalize("NFKC", range_text), re.IGNORECASE)
    if not match:
        return None
    return "nterm" if match[1] in "Nn" else "cterm"


def parse_fix(text: str, origin: str = "--fix") -> Constraint:
    """RANGE=WHERE, or one constraint as Phobius (M_40-55) or HMMTOP (1-10-I) spells it."""
    text = text.strip()
    range_text, equals, where_text = text.partition("=")
    if equals:
        return parse_constraint(range_text, where_text, origin)
    if re.fullmatch(r"\w_\S+", text):
        return _parse_phobius_token(text, origin)
    if re.fullmatch(r"\w+-\w+-\w", text):
        return parse_hmmtop(text, origin)
    raise _refusal(origin, f"{text!r} is not RANGE=WHERE, such as 40-55=membrane or C=in")


def parse_hmmtop(text: str, origin: str = "-loc") -> Constraint:
    """HMMTOP's BEGIN-END-PART, in which E is the last residue. A tail counts as its loop."""
    match = re.fullmatch(r"([0-9]+|E)-([0-9]+|E)-(.)", text.strip())
    if not match or match[3] not in _HMMTOP_PARTS:
        expected = f"BEGIN-END-PART, such as 1-10-I or 70-E-O, with PART one of {' '.join(_HMMTOP_PARTS)}"
        raise _refusal(origin, f"{text!r} is not {expected}")
    return parse_constraint(f"{match[1]}-{match[2]}".replace("E", "C"), _HMMTOP_PARTS[match[3]], origin)


def parse_phobius(text: str, origin: str = "-c") -> list[Constraint]:
    """Phobius's tokens, such as "M_40-55 i_12 o_100 O_100". Its two outer labels make one constraint."""
    if not text.split():
        raise _refusal(origin, "no constraint is given, such as M_40-55")
    return list(dict.fromkeys(_parse_phobius_token(token, origin) for token in text.split()))


def _parse_phobius_token(token: str, origin: str) -> Constraint:
    label, underscore, range_text = token.partition("_")
    if not underscore or label not in _PHOBIUS_LABELS:
        expected = f"LABEL_RANGE, such as M_40-55 or i_12, with LABEL one of {' '.join(_PHOBIUS_LABELS)}"
        raise _refusal(origin, f"{token!r} is not {expected}")
    start, end = _parse_range(range_text, origin)
    if _is_reversed(start, end):  # Phobius takes a range in either order
        start, end = end, start
    return Constraint(start, end, _PHOBIUS_LABELS[label], origin=origin)


def _is_reversed(start: int, end: int) -> bool:
    return end != LAST and (start == LAST or start > end)


def _parse_range(text: str, origin: str) -> tuple[int, int]:
    match = re.fullmatch(_RANGE, normalize("NFKC", text), re.IGNORECASE)
    if not match:
        if re.fullmatch(_DATE.replace("{month}", _MONTH), text):
            raise _refusal(
                origin,
                f"the range {text!r} looks like a date. Spreadsheets turn a range such as 3-12 into one: "
                "format the column as text and type it again, or write 3..12",
            )
        hint = ". Leave out thousands separators" * bool(re.search(r"\d[.,'\s]\d{3}\b", text))
        raise _refusal(origin, f"{text!r} is not a range, such as 12, 40-55, 200-C, N-10, N or C{hint}")
    start, end = (
        {"N": 1, "C": LAST}.get(word[0].upper()) or int(word.partition(".")[0])
        for word in (match[1], match[2] or match[1])
    )
    if 0 in (start, end):
        raise _refusal(origin, f"the range {text!r} has position 0, but the first residue is 1")
    return start, end


def _parse_weight(text: str, origin: str) -> float:
    weight = to_number(text)
    if weight is None or not 0 <= weight <= 1:
        raise _refusal(origin, f"the weight {text.strip()!r} is not a number from 0 to 1")
    return weight


def _refusal(origin: str, cause: str) -> TmpredictError:
    """A fault in a table is a bad file; one in an option is wrong usage."""
    if in_file := re.fullmatch(r"(.+): (line \d+)", origin, re.DOTALL):
        return FileError(in_file[1], cause, in_file[2])
    return UsageError(f"{origin}: {cause}" if origin else cause)
