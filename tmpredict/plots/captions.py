"""The words that every kind of picture puts beside a prediction."""

from typing import NamedTuple

from tmpredict.io.writers.base import probability_from_log
from tmpredict.model.labels import MEMBRANE_ROLES
from tmpredict.prediction import Prediction


class Mark(NamedTuple):
    """A constraint as it is drawn. Positions are 1-based and inclusive."""

    start: int
    end: int
    text: str
    soft: bool


def printable(text: str) -> str:
    """`text` with control and other invisible characters spelt out, as in `\\x1b`."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text.replace("\t", " "))


def constraint_marks(prediction: Prediction) -> list[Mark]:
    """The constraints that lie on the chain, from N to C."""
    marks = set()
    for constraint in prediction.constraints:
        start, end = constraint.span(prediction.length)
        soft = constraint.weight != 1
        text = constraint.where + (f"@{constraint.weight:g}" if soft else "")
        if 1 <= start <= end <= prediction.length:
            marks.add(Mark(start, end, printable(text), soft))
    return sorted(marks)


def residue_count(length: int) -> str:
    return f"{length:,} residue{'' if length == 1 else 's'}"


def findings(prediction: Prediction) -> list[str]:
    """What was predicted, in phrases such as "7 helices" and "C in"."""
    if prediction.status != "ok":
        return [printable(": ".join(filter(None, (prediction.status, prediction.message))))]
    phrases = [prediction.type] if prediction.type else []
    roles = [prediction.label_set.by_symbol[symbol].role for symbol, _, _ in prediction.runs]
    for role, plural in zip(MEMBRANE_ROLES, ("helices", "strands"), strict=True):
        if count := sum(found == role for found in roles):
            phrases.append(f"{count} {role if count == 1 else plural}")
    mature = [role for role in roles if role != "signal"] or [None]
    for end, side, place in ("N", prediction.nterm, mature[0]), ("C", prediction.cterm, mature[-1]):
        if side:  # "out" would belie a picture that has the periplasm opposite the outside
            phrases.append(f"{end} {place if place == 'periplasm' else side}")
    if prediction.confidence is not None:
        phrases.append(f"confidence {prediction.confidence:.2f}")
    if prediction.log_p_constraint is not None:
        phrases.append(f"p_constraint {probability_from_log(prediction.log_p_constraint)}")
    return phrases
