"""What a run has to say against its constraints, in one summary."""

import math
from collections import Counter
from collections.abc import Iterable
from typing import Self

from tmpredict.constraints.verdicts import CONFLICT, Verdict, worst_first
from tmpredict.io.readers.notes import Tally
from tmpredict.io.writers.base import probability_from_log
from tmpredict.prediction import Prediction

_NAMED = 5  # proteins of each kind, and constraints of each protein
_CONFLICTS = "constraints conflict with the sequence or with each other"
_ALLIES = "constraints agree with each other, but not with the sequence,"


class Objections:
    """Those of one batch, or of many. Its size does not grow with the input."""

    def __init__(self, predictions: Iterable[Prediction]) -> None:
        self._n_constrained = 0
        self._counts: Counter[str] = Counter()
        self._lines: dict[str, list[str]] = {_CONFLICTS: [], _ALLIES: []}
        self._noted: dict[str, Tally] = {}
        for prediction in predictions:
            if prediction.verdicts and prediction.status == "ok":  # failures have a summary of their own
                self._see(prediction)

    def _see(self, prediction: Prediction) -> None:
        self._n_constrained += 1
        verdicts = prediction.verdicts
        for note in dict.fromkeys(each.note for each in verdicts if each.note):
            self._noted.setdefault(note, Tally()).add(prediction.id)
        kind, found = _CONFLICTS, [each for each in verdicts if each.conflicts]
        if not found:
            kind, found = _ALLIES, [each for each in verdicts if _needs_the_others(each)]
        if found:
            self._counts[kind] += 1
            if len(self._lines[kind]) < _NAMED:
                self._lines[kind].append(f"{prediction.id}: {_listed(found)}")

    def extend(self, later: Self) -> None:
        self._n_constrained += later._n_constrained
        self._counts += later._counts
        for kind, lines in self._lines.items():
            lines += later._lines[kind][: _NAMED - len(lines)]
        for note, theirs in later._noted.items():
            ours = self._noted.setdefault(note, Tally())
            for name in theirs.examples:
                ours.add(name)
            ours.count += theirs.count - len(theirs.examples)

    def warnings(self) -> list[list[str]]:
        """Each is a heading and the lines below it."""
        total = f"{self._n_constrained:,} constrained protein{'s' * (self._n_constrained != 1)}"
        return [
            [f"{kind} in {self._counts[kind]:,} of {total}; see `constrain -f constraints`", *lines]
            for kind, lines in self._lines.items()
            if lines
        ]

    def notes(self) -> list[str]:
        return [f"{note}. This bears on {tally.describe('protein')}" for note, tally in self._noted.items()]


def _needs_the_others(verdict: Verdict) -> bool:
    return verdict.verdict == "unexpected" and (verdict.log_p_alone or 0) < math.log(CONFLICT)


def _listed(verdicts: list[Verdict]) -> str:
    more = f"; and {len(verdicts) - _NAMED:,} more" if len(verdicts) > _NAMED else ""
    return "; ".join(map(_described, worst_first(verdicts)[:_NAMED])) + more


def _described(verdict: Verdict) -> str:
    logs = verdict.log_p_alone, verdict.log_p_given_others
    alone, given_others = map(probability_from_log, logs)
    rest = f", and {given_others} given the others" if alone != given_others else ""
    return f"{verdict} has probability {alone}{rest}"
