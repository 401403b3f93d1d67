"""The words that every kind of picture puts beside a prediction."""

from typing import NamedTuple

from tmpredict.constraints.ranges import Constraint
from tmpredict.constraints.verdicts import worst_first
from tmpredict.io.writers.base import probability_from_log
from tmpredict.io.writers.phrases import topology_phrases
from tmpredict.prediction import Prediction


class Mark(NamedTuple):
    """A constraint as it is drawn. Positions are 1-based and inclusive."""

    start: int
    end: int
    text: str
    soft: bool
    conflicts: bool = False


def printable(text: str) -> str:
    """`text` with control and other invisible characters spelt out, as in `\\x1b`."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text.replace("\t", " "))


def constraint_marks(prediction: Prediction) -> list[Mark]:
    """The constraints that lie on the chain, from N to C."""
    marks = set()
    conflicting = {str(verdict) for verdict in prediction.verdicts if verdict.conflicts}
    for constraint in prediction.constraints:
        start, end = _span(constraint, prediction)
        soft = constraint.weight != 1
        text = constraint.where + (f"@{constraint.weight:g}" if soft else "")
        if 1 <= start <= end <= prediction.length:
            marks.add(Mark(start, end, printable(text), soft, str(constraint) in conflicting))
    return sorted(marks)


def _span(constraint: Constraint, prediction: Prediction) -> tuple[int, int]:
    """A terminus is drawn where this prediction has it."""
    labels = prediction.label_set
    if constraint.terminus and not constraint.names_signal(labels):
        mature = [run for run in prediction.runs if labels.by_symbol[run[0]].role != "signal"]
        if mature:
            position = mature[0][1] if constraint.terminus == "nterm" else mature[-1][2]
            return position, position
    return constraint.span(prediction.length)


def conflicts(prediction: Prediction) -> list[str]:
    """A phrase for each constraint that conflicts, the worst first."""
    return [
        printable(f"{each} conflicts (p {probability_from_log(each.log_p_given_others or each.log_p_alone)})")
        for each in worst_first(prediction.verdicts)
        if each.conflicts
    ]


def residue_count(length: int) -> str:
    return f"{length:,} residue{'' if length == 1 else 's'}"


def findings(prediction: Prediction) -> list[str]:
    """What was predicted, in phrases such as "7 helices" and "C in"."""
    if prediction.status != "ok":
        return [printable(": ".join(filter(None, (prediction.status, prediction.message))))]
    phrases = topology_phrases(prediction.label_set, prediction.runs)
    if prediction.confidence is not None:
        phrases.append(f"confidence {prediction.confidence:.2f}")
    if prediction.log_p_constraint is not None:
        phrases.append(f"p_constraint {probability_from_log(prediction.log_p_constraint)}")
    return phrases
