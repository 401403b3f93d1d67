"""The summed weights of many variants of a batch's problems, a lane of the engine for each."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from tmpredict._core import engine
from tmpredict.arrays import Doubles
from tmpredict.constraints.weights import Effect, by_column, for_columns_of
from tmpredict.constraints.whole_protein import Restriction
from tmpredict.decoders.problem import Problem
from tmpredict.model.graph import Graph, Scores

# What may wait at once, in residues. One with weights of its own takes far more memory.
_WAITING = 2_000_000
_WEIGHED_RESIDUE = 16


class Variant(NamedTuple):
    sequence: int
    restriction: Restriction
    constrained: bool  # whether its residues have the problem's weights
    # These [residues, places] stand in for those of the problem, from the 0-based `start` on.
    start: int = 0
    log_weights: Doubles | None = None

    def plus(self, effect: Effect) -> "Variant":
        if self.log_weights is None:
            return self._replace(restriction=effect.on_terminus(self.restriction))
        return self._replace(log_weights=self.log_weights + effect.log_weights)


class Variants:
    """`add` and `known` give an index into what `log_partitions` returns in the end."""

    def __init__(self, problem: Problem, free: Scores, graph_of: Callable[[Restriction], Graph]) -> None:
        self._problem, self._free, self._graph_of = problem, free, graph_of
        self._totals: list[float] = []
        self._waiting: dict[tuple[Restriction, bool], dict[int, Variant]] = {}
        self._size = 0

    def known(self, log_partition: float) -> int:
        self._totals.append(log_partition)
        return len(self._totals) - 1

    def add(self, variant: Variant) -> int:
        """A constrained variant must keep the problem's `barrels_apart`."""
        index = self.known(math.nan)
        self._waiting.setdefault((variant.restriction, variant.constrained), {})[index] = variant
        self._size += self._problem.records[variant.sequence].length
        if variant.log_weights is not None:
            self._size += _WEIGHED_RESIDUE * len(variant.log_weights)
        if self._size > _WAITING:
            self.log_partitions()
        return index

    def log_partitions(self) -> list[float]:
        for (restriction, constrained), variants in self._waiting.items():
            base = self._problem.scores if constrained else for_columns_of(restriction, self._free)
            scores = self._scores(base, restriction, list(variants.values()))
            totals = engine.log_partition(self._graph_of(restriction).compiled, scores.compiled)
            for index, total in zip(variants, totals.tolist(), strict=True):
                self._totals[index] = total
        self._waiting, self._size = {}, 0
        return self._totals

    def _scores(self, base: Scores, restriction: Restriction, variants: list[Variant]) -> Scores:
        """The variants share the rows of `base`, except where they have weights of their own."""
        copies = base.subset([variant.sequence for variant in variants])
        weighed = [
            (k, variant.sequence, variant.start, variant.log_weights)
            for k, variant in enumerate(variants)
            if variant.log_weights is not None
        ]
        if not weighed:
            return copies
        numbers, sequences, starts, blocks = map(list, zip(*weighed, strict=True))
        sizes = np.array([len(block) for block in blocks])
        positions = np.arange(sizes.sum()) + np.repeat(np.array(starts) + sizes - sizes.cumsum(), sizes)
        free_rows = self._free.index[self._free.offsets[sequences].repeat(sizes) + positions]
        weights = by_column(self._problem.model, restriction, np.concatenate(blocks))
        rows = np.tile(self._free.rows[free_rows], restriction.column_copies) + weights
        index = copies.index.copy()
        index[copies.offsets[numbers].repeat(sizes) + positions] = len(copies.rows) + np.arange(len(rows))
        return Scores(np.concatenate([copies.rows, rows]), index, copies.offsets)
