"""Says which constraints of an infeasible protein cannot hold."""

from bisect import bisect_left
from collections.abc import Callable
from typing import Any

from tmpredict.constraints.conditions import Conditions

_Part = tuple[str, str, Any]  # the words for a user, a field of Conditions, and its value


def explain_conflict(conditions: Conditions, feasible: Callable[[Conditions], bool]) -> str:
    """Name a set of conditions that cannot hold together, and from which none can be dropped."""
    candidates = _hard_parts(conditions)
    conflict: list[_Part] = []
    while candidates and feasible(_joined(conflict)):
        # The shortest failing run of candidates ends in one that the conflict needs.
        last = bisect_left(
            range(len(candidates) - 1),
            True,
            key=lambda k: not feasible(_joined(conflict + candidates[: k + 1])),
        )
        conflict.append(candidates[last])
        del candidates[last:]
    if not conflict:
        return "the model cannot produce this sequence"
    culprit, *others = (words for words, _, _ in conflict)
    return f"{culprit} cannot hold" + (f" together with {' and '.join(reversed(others))}" if others else "")


def _hard_parts(conditions: Conditions) -> list[_Part]:
    parts: list[_Part] = [
        (f"{each} ({each.origin})" if each.origin else str(each), "constraints", each)
        for each in conditions.constraints
        if each.is_hard
    ]
    return parts + [
        (words, field, getattr(conditions, field)) for field, words in conditions.as_options().items()
    ]


def _joined(parts: list[_Part]) -> Conditions:
    fields = {field: value for _, field, value in parts}
    fields["constraints"] = tuple(value for _, field, value in parts if field == "constraints")
    return Conditions(**fields)
