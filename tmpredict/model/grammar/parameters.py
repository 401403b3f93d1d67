"""The numbers of a grammar (transitions, chain lengths and label shares) as one vector."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from tmpredict.arrays import Bools, Doubles, Ints
from tmpredict.model.format.schema import InvalidKeyError

SUM_TOLERANCE = 0.005  # six times 0.167 passes

Route = tuple[int, ...]  # the parameters whose product is a weight


@dataclass(frozen=True, eq=False)
class Parameters:
    """One entry for each parameter. States that are tied use the same entries."""

    values: Doubles  # plain weights, not logarithms
    group: Ints  # in a normalised model, the values of a group sum to 1
    fixed: Bools  # training leaves these alone; zeros are among them
    given: Bools  # False where the file leaves the number to training
    outcomes: Doubles  # how many choices of the file this one stands for, and so how many pseudocounts


def check_weights(place: str, weights: Mapping[str, float | None], normalised: bool) -> list[float]:
    """The weights, scaled to sum to exactly 1. Those left out share the rest, or are 1 if not normalised."""
    for key, weight in weights.items():
        if weight is not None and not 0 <= weight < math.inf:
            raise InvalidKeyError(place, f"the weight of {key!r} must be 0 or more, and finite; got {weight}")
    if not normalised:
        return [1.0 if weight is None else weight for weight in weights.values()]
    total = sum(weight or 0.0 for weight in weights.values())
    if n_missing := sum(weight is None for weight in weights.values()):
        if total >= 1:
            raise InvalidKeyError(place, f"sums to {total:.6g}, leaving nothing for the entries left out")
        return [(1 - total) / n_missing if weight is None else weight for weight in weights.values()]
    if abs(total - 1) > SUM_TOLERANCE:
        raise InvalidKeyError(place, f"sums to {total:.6g}, not 1")
    return [(weight or 0.0) / total for weight in weights.values()]


class ParameterList:
    """Collects the groups while a grammar is read."""

    def __init__(self, normalised: bool) -> None:
        self.normalised = normalised
        self._rows: list[tuple[float, int, bool, bool, float]] = []
        self._n_groups = 0

    def add_group(
        self,
        values: Sequence[float],
        fixed: Sequence[bool],
        given: Sequence[bool],
        outcomes: Sequence[int] | None = None,
    ) -> list[Route]:
        first = len(self._rows)
        for k, value in enumerate(values):
            count = outcomes[k] if outcomes else 1
            self._rows.append((value, self._n_groups, fixed[k] or value == 0, given[k], count))
        self._n_groups += 1
        return [(index,) for index in range(first, len(self._rows))]

    def add_choice(
        self, place: str, weights: Mapping[str, float | None], fixed: Sequence[bool]
    ) -> list[Route]:
        values = check_weights(place, weights, self.normalised)
        certain = self.normalised and len(values) == 1
        given = [certain or weight is not None for weight in weights.values()]
        return self.add_group(values, fixed, given)

    def finish(self) -> Parameters:
        values, group, fixed, given, outcomes = np.array(self._rows, np.float64).T.copy()
        return Parameters(values, group.astype(np.int32), fixed > 0, given > 0, outcomes)
