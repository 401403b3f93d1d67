"""The verdicts on a batch's constraints. Each probability is the ratio of two sums over all paths."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from tmpredict.constraints.conditions import Conditions
from tmpredict.constraints.ranges import Constraint
from tmpredict.constraints.verdicts import Verdict, unjudged, word_for
from tmpredict.constraints.weights import effect_of, restriction_of
from tmpredict.constraints.whole_protein import UNRESTRICTED, Restriction
from tmpredict.decoders.problem import Problem
from tmpredict.model.graph import Graph, Scores
from tmpredict.model.labels import LabelSet
from tmpredict.pipeline.variants import Variant, Variants
from tmpredict.prediction import Prediction

_BARREL_NOTES = {
    "out": "in a barrel, out is either side: periplasm and extracellular name one each",
    "outside": "in a barrel, outside is the cell's surface alone: out is either side",
}
_BARRELS = Restriction(types=frozenset(["BETA"]))


class _Sums(NamedTuple):
    """Indices of log partitions: of no constraint, of one alone, of the others, and of both."""

    free: int
    alone: int
    others: int
    both: int

    def log_probabilities(self, totals: list[float]) -> tuple[float | None, float | None]:
        free, alone, others, both = self
        return _log_share(totals[alone], totals[free]), _log_share(totals[both], totals[others])


def _log_share(part: float, whole: float) -> float | None:
    return None if whole == -math.inf else min(part - whole, 0.0)


class _Case(NamedTuple):
    """The sums that one constraint needs."""

    shown: _Sums
    claimed: _Sums  # the same, unless its weight speaks against the labels that it names
    barrel_word: str | None = None
    barrels: int | None = None


def add_verdicts(
    problem: Problem,
    free: Scores,
    conditions: Sequence[Conditions],
    predictions: Sequence[Prediction],
    graph_of: Callable[[Restriction], Graph],
) -> None:
    """`free` are the problem's scores before its constraints."""
    variants = Variants(problem, free, graph_of)
    cases = [
        list(_Protein(problem, variants, sequence, known, prediction).cases())
        for sequence, (known, prediction) in enumerate(zip(conditions, predictions, strict=True))
    ]
    totals = variants.log_partitions()
    for own, known, prediction in zip(cases, conditions, predictions, strict=True):
        prediction.verdicts = tuple(
            _verdict(blank, case, totals, prediction)
            for blank, case in zip(unjudged(known), own, strict=True)
        )


def _verdict(blank: Verdict, case: _Case, totals: list[float], prediction: Prediction) -> Verdict:
    shown = claimed = case.shown.log_probabilities(totals)
    if case.claimed is not case.shown:
        claimed = case.claimed.log_probabilities(totals)
    # "outside" can itself turn a barrel into something else.
    was_barrel = case.barrels is not None and totals[case.barrels] > totals[case.shown.free] + math.log(0.5)
    is_noted = case.barrel_word and (was_barrel or prediction.type == "BETA")
    note = _BARREL_NOTES[str(case.barrel_word)] if is_noted else None
    return Verdict(blank.range, blank.where, *shown, word_for(*claimed), note)


@lru_cache(maxsize=1024)
def _barrel_word(labels: LabelSet, where: str) -> str | None:
    """Which of two words that differ only in a barrel is in `where`, if any."""
    if not labels.barrel_groups:
        return None
    words = {word.casefold() for word in Constraint(1, 1, where).words(labels)[0]}
    return next((word for word in _BARREL_NOTES if word in words), None)


class _Protein:
    """Asks for the sums that the constraints of one protein need."""

    def __init__(
        self, problem: Problem, variants: Variants, sequence: int, known: Conditions, prediction: Prediction
    ) -> None:
        self._model, self._restriction = problem.model, problem.restriction
        self._variants, self._sequence, self._known = variants, sequence, known
        self._length = prediction.length
        self._whole = list(known.on_whole_protein())
        self._is_lone = len(known.constraints) + len(self._whole) == 1
        log_likelihood = -math.inf if prediction.log_likelihood is None else prediction.log_likelihood
        self._free = variants.known(log_likelihood)
        self._all = variants.known(log_likelihood + (prediction.log_p_constraint or 0))

    def cases(self) -> Iterator[_Case]:
        constraints = self._known.constraints
        if self._is_lone and (self._whole or constraints[0].is_hard):  # p_constraint says it all
            sums = _Sums(self._free, self._all, self._free, self._all)
            yield self._case(constraints[0], sums, sums) if constraints else _Case(sums, sums)
            return
        for constraint, (bare, others) in zip(constraints, self._without_each(), strict=True):
            yield self._on_residues(constraint, bare, others)
        for field in self._whole:
            alone = UNRESTRICTED._replace(**{field: getattr(self._known, field)})
            without = self._restriction._replace(**{field: getattr(UNRESTRICTED, field)})
            sums = _Sums(
                self._free,
                self._variants.add(Variant(self._sequence, alone, False)),
                self._variants.add(Variant(self._sequence, without, True)),
                self._all,
            )
            yield _Case(sums, sums)

    def _without_each(self) -> Iterator[tuple[Variant, Variant]]:
        """For each constraint, the protein without any, and with all the others. Both are ready for it."""
        constraints, apart = self._known.constraints, self._restriction.barrels_apart
        effects = [effect_of(self._model, constraint) for constraint in constraints]
        spans = [constraint.span(self._length) for constraint in constraints]
        overlaps = _overlaps(spans, [k for k, effect in enumerate(effects) if not effect.terminus])
        for k, (effect, (first, last)) in enumerate(zip(effects, spans, strict=True)):
            plain = Restriction(barrels_apart=effect.sets_barrels_apart)
            if effect.terminus:
                rest = self._known._replace(constraints=constraints[:k] + constraints[k + 1 :])
                without = restriction_of(self._model, rest)._replace(barrels_apart=apart)
                yield Variant(self._sequence, plain, False), Variant(self._sequence, without, True)
                continue
            none = np.zeros((last - first + 1, len(effect.log_weights)))
            others = none.copy()
            for other in overlaps.get(k, ()):
                start, end = spans[other]
                others[max(start - first, 0) : end - first + 1] += effects[other].log_weights
            yield (
                Variant(self._sequence, plain, False, first - 1, none),
                Variant(self._sequence, self._restriction, True, first - 1, others),
            )

    def _on_residues(self, constraint: Constraint, bare: Variant, others: Variant) -> _Case:
        add = self._variants.add
        without = self._free if self._is_lone else add(others)

        def sums(weight: float) -> _Sums:
            effect = effect_of(self._model, constraint._replace(weight=weight))
            alone = add(bare.plus(effect))
            if constraint.is_hard:
                return _Sums(self._free, alone, without, self._all)
            return _Sums(self._free, alone, without, alone if self._is_lone else add(others.plus(effect)))

        shown = sums(constraint.weight if constraint.is_hard else 1)
        return self._case(constraint, shown, sums(0) if 0 < constraint.weight < 0.5 else shown)

    def _case(self, constraint: Constraint, shown: _Sums, claimed: _Sums) -> _Case:
        word = _barrel_word(self._model.labels, constraint.where)
        barrels = self._variants.add(Variant(self._sequence, _BARRELS, False)) if word == "outside" else None
        return _Case(shown, claimed, word, barrels)


def _overlaps(spans: list[tuple[int, int]], chosen: list[int]) -> dict[int, list[int]]:
    """For each chosen span that shares a residue with other chosen ones, those."""
    found: dict[int, list[int]] = {}
    open_spans: list[int] = []
    for k in sorted(chosen, key=spans.__getitem__):
        open_spans = [other for other in open_spans if spans[other][1] >= spans[k][0]]
        for other in open_spans:
            found.setdefault(k, []).append(other)
            found.setdefault(other, []).append(k)
        open_spans.append(k)
    return found
