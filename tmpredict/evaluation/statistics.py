"""Measures with bootstrap intervals, and McNemar's test."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tmpredict.arrays import Doubles
from tmpredict.evaluation.tallies import Tally

RESAMPLES = 1000


class Estimate(NamedTuple):
    """A measure and its 95% interval. `count` of `total` are the proteins or residues behind a share."""

    value: float
    low: float | None
    high: float | None
    count: int | None = None  # type: ignore[assignment]
    total: int | None = None


def estimates(tallies: Sequence[Tally], resamples: int = RESAMPLES, seed: int = 0) -> dict[str, Estimate]:
    """Every measure that is defined on these proteins. Intervals are percentiles over resampled proteins."""
    names = list(tallies[0].ratios)
    table = np.array([[*np.ravel(list(tally.ratios.values())), *tally.confusion] for tally in tallies], float)
    random, size = np.random.default_rng(seed), len(tallies)
    sums = np.array(
        [table.sum(axis=0)]
        + [np.bincount(random.integers(size, size=size), minlength=size) @ table for _ in range(resamples)]
    )
    result = {}
    with np.errstate(invalid="ignore"):
        for index, name in enumerate(names):
            count, total = sums[:, 2 * index], sums[:, 2 * index + 1]
            result[name] = _estimate(count / total)
            if not name.startswith("sov"):
                result[name] = result[name]._replace(count=int(count[0]), total=int(total[0]))
                if resamples and total[0] and table[:, 2 * index + 1].max() == 1:  # a share of proteins
                    result[name] = _widened(result[name], int(total[0]))
        if tallies[0].confusion:
            result["mcc"] = _estimate(_matthews(*sums[:, -4:].T))
    return {name: estimate for name, estimate in result.items() if not math.isnan(estimate.value)}


def mcnemar(only_first: int, only_second: int) -> float:
    """The exact two-sided p-value, from the numbers of proteins that just one of two predictors has right."""
    discordant = only_first + only_second
    tail, ways = 0, 1
    for fewer in range(min(only_first, only_second) + 1):
        tail += ways
        ways = ways * (discordant - fewer) // (fewer + 1)
    return min(1.0, 2 * tail / (1 << discordant))


def _matthews(true_no: Doubles, false_yes: Doubles, false_no: Doubles, true_yes: Doubles) -> Doubles:
    margins = (true_yes + false_yes) * (true_yes + false_no) * (true_no + false_yes) * (true_no + false_no)
    return (true_yes * true_no - false_yes * false_no) / np.sqrt(margins)


def _estimate(values: Doubles) -> Estimate:
    """From the value on the proteins themselves, followed by those on the resamples."""
    defined = values[1:][~np.isnan(values[1:])]
    low, high = np.percentile(defined, [2.5, 97.5]).tolist() if len(defined) else (None, None)
    return Estimate(float(values[0]), low, high)


def _widened(share: Estimate, proteins: int) -> Estimate:
    """Where all or none are right, every resample agrees. Clopper and Pearson's exact bound stands in."""
    bound = 0.025 ** (1 / proteins)
    if share.value == 1:
        return share._replace(low=bound, high=1.0)
    return share._replace(low=0.0, high=1 - bound) if share.value == 0 else share
