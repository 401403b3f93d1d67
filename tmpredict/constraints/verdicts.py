"""How each constraint of a protein stands with its sequence and with the other constraints."""

import math
from collections.abc import Iterable
from typing import Literal, NamedTuple

from tmpredict.constraints.conditions import Conditions

CONFLICT = 0.01
UNEXPECTED = 0.1

Word = Literal["agrees", "unexpected", "conflicts"]


class Verdict(NamedTuple):
    """A probability is None where its condition cannot hold, or the record could not be decoded."""

    range: str  # "40-55", "C" or "nterm"; for the whole protein "segments", "signal" or "type"
    where: str
    log_p_alone: float | None = None
    log_p_given_others: float | None = None
    verdict: Word | None = None
    note: str | None = None  # if the words may not mean what their user thinks

    def __str__(self) -> str:
        return f"{self.range}={self.where}"

    @property
    def p_alone(self) -> float | None:
        return None if self.log_p_alone is None else math.exp(self.log_p_alone)

    @property
    def p_given_others(self) -> float | None:
        return None if self.log_p_given_others is None else math.exp(self.log_p_given_others)

    @property
    def conflicts(self) -> bool:
        return self.verdict == "conflicts"


def unjudged(conditions: Conditions) -> list[Verdict]:
    """Those on residues in their order, and then those on the whole protein."""
    verdicts = [Verdict(each.range_text, each.where_text) for each in conditions.constraints]
    return verdicts + [Verdict(*words) for words in conditions.on_whole_protein().values()]


def worst_first(verdicts: Iterable[Verdict]) -> list[Verdict]:
    return sorted(verdicts, key=lambda verdict: verdict.log_p_given_others or 0)


def word_for(log_p_alone: float | None, log_p_given_others: float | None) -> Word | None:
    if log_p_alone is None or log_p_given_others is None:
        return "conflicts" if log_p_alone == -math.inf else None
    if log_p_given_others < math.log(CONFLICT):
        return "conflicts"
    return "unexpected" if min(log_p_alone, log_p_given_others) < math.log(UNEXPECTED) else "agrees"
