"""The words that every kind of picture puts beside a prediction."""

from typing import NamedTuple

from tmpredict.constraints.ranges import Constraint
from tmpredict.constraints.verdicts import worst_first
from tmpredict.io.writers.base import probability_from_log
from tmpredict.io.writers.phrases import topology_phrases
from tmpredict.prediction import Prediction

_SIGNAL_NAMES = {None: "signal", "sec": "Sec signal", "tat": "Tat signal", "lipo": "lipoprotein signal"}


class Mark(NamedTuple):
    """A constraint, or residues that the user points out, as drawn. Positions are 1-based and inclusive."""

    start: int
    end: int
    text: str
    soft: bool
    conflicts: bool = False
    own: bool = False  # if it is no constraint

    @property
    def name(self) -> str:
        return self.text or "–".join(map(str, dict.fromkeys((self.start, self.end))))


class Peptide(NamedTuple):
    """What is cut off the N-terminus."""

    name: str  # such as "Tat signal" or "transit"
    last: int

    def __str__(self) -> str:
        return f"{self.name} peptide 1–{self.last}"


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


def cleaved_peptide(prediction: Prediction) -> Peptide | None:
    """A signal or transit peptide that leaves a chain behind."""
    if not prediction.runs:
        return None
    symbol, _, last = prediction.runs[0]
    if prediction.label_set.by_symbol[symbol].role == "signal":
        peptide = Peptide(_SIGNAL_NAMES[prediction.signal_kind], last)
    elif prediction.transit:
        peptide = Peptide("transit", prediction.transit[1])
    else:
        return None
    return peptide if peptide.last < prediction.length else None


def side_names(prediction: Prediction) -> tuple[str, str]:
    """What is above the membrane, and what is below."""
    is_barrel = prediction.type == "BETA" and prediction.label_set.with_role("periplasm")
    return "outside", "periplasm" if is_barrel else "inside"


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
    if (prediction.signal_kind or prediction.transit) and (peptide := cleaved_peptide(prediction)):
        phrases.append(f"{peptide.name} peptide")
    if dips := len(prediction.reentrant):
        phrases.append(f"{dips} re-entrant loop{'s' * (dips > 1)}")
    if prediction.confidence is not None:
        phrases.append(f"confidence {prediction.confidence:.2f}")
    if prediction.log_p_constraint is not None:
        phrases.append(f"p_constraint {probability_from_log(prediction.log_p_constraint)}")
    return phrases
