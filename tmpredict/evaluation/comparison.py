"""One or more predictors measured against the truth, and against each other."""

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import NamedTuple

from tmpredict.evaluation.statistics import RESAMPLES, Estimate, estimates, mcnemar
from tmpredict.evaluation.tallies import TOLERANCE, Tally, tally_labels, tally_topology
from tmpredict.model.labels import PROTEIN_TYPES
from tmpredict.records import UNKNOWN_LABEL

# By true type.
GROUPS = {"membrane": ("TM", "SP+TM", "BETA"), **{kind: (kind,) for kind in PROTEIN_TYPES}}
UNDECODED = "none"


class Group(NamedTuple):
    proteins: int
    measures: dict[str, Estimate]


class Result(NamedTuple):
    """One predictor. `groups` has "all", and each of GROUPS that has a protein."""

    groups: dict[str, Group]
    types: dict[str, dict[str, int]]  # proteins by true and by predicted type


class PairedTest(NamedTuple):
    """McNemar's test of correct topologies, on the proteins that both predictors were given."""

    first: str
    second: str
    group: str
    proteins: int
    only_first: int
    only_second: int
    p_value: float


class Comparison(NamedTuple):
    proteins: int
    tolerance: int
    results: dict[str, Result]
    tests: list[PairedTest]


def compare(
    truths: Sequence[str],
    predictors: Mapping[str, Sequence[str | None]],
    *,
    membrane: bool = True,
    tolerance: int = TOLERANCE,
    resamples: int = RESAMPLES,
    seed: int = 0,
) -> Comparison:
    """Measure each predictor's labellings; None stands for a protein that it was not given.

    With `membrane`, labels are the letters of 3line files; without, they have no meaning.
    """
    symbols = "" if membrane else "".join(sorted(set().union(*truths) - {UNKNOWN_LABEL}))
    tallies = {
        name: {
            index: tally_topology(truth, found, tolerance)
            if membrane
            else tally_labels(truth, found, symbols)
            for index, (truth, found) in enumerate(zip(truths, labellings, strict=True))
            if found is not None
        }
        for name, labellings in predictors.items()
    }
    results = {name: _result(own, resamples, seed) for name, own in tallies.items()}
    pairs = combinations(tallies, 2) if membrane else []
    tests = [test for first, second in pairs for test in _paired_tests(first, second, tallies)]
    return Comparison(len(truths), tolerance, results, tests)


def _grouped(tallies: dict[int, Tally]) -> dict[str, dict[int, Tally]]:
    groups = {"all": tallies} | {
        name: {index: tally for index, tally in tallies.items() if tally.true_type in kinds}
        for name, kinds in GROUPS.items()
    }
    return {name: members for name, members in groups.items() if members}


def _result(tallies: dict[int, Tally], resamples: int, seed: int) -> Result:
    groups = {
        name: Group(len(members), estimates(list(members.values()), resamples, seed))
        for name, members in _grouped(tallies).items()
    }
    counts = Counter((tally.true_type, tally.predicted_type or UNDECODED) for tally in tallies.values())
    found = [*PROTEIN_TYPES, *({predicted for _, predicted in counts} & {UNDECODED})]
    types = {true: {kind: counts[true, kind] for kind in found} for true in PROTEIN_TYPES if true in groups}
    return Result(groups, types)


def _paired_tests(first: str, second: str, tallies: dict[str, dict[int, Tally]]) -> list[PairedTest]:
    others = tallies[second]
    shared = {index: tally for index, tally in tallies[first].items() if index in others}
    tests = []
    for group, members in _grouped(shared).items():
        leads = Counter(
            tally.ratios["correct"][0] - others[index].ratios["correct"][0]
            for index, tally in members.items()
        )
        wins, losses = leads[1], leads[-1]
        tests.append(PairedTest(first, second, group, len(members), wins, losses, mcnemar(wins, losses)))
    return tests
