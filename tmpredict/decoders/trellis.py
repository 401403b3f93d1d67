"""One sequence of a problem, for the algorithms that work on one at a time."""

import hashlib
from collections.abc import Callable
from functools import cached_property

import numpy as np

from tmpredict import limits
from tmpredict._core import engine
from tmpredict._core.alternatives import Protein, TooLarge
from tmpredict.arrays import Bytes
from tmpredict.decoders.labellings import Group, Labellings
from tmpredict.decoders.problem import Decoded, Problem, infer
from tmpredict.model.graph import Scores


class NoSolutionError(Exception):
    """The constraints can hold, but in no labelling of the kind that the decoder looks for."""


def failure_of(error: TooLarge | NoSolutionError) -> tuple[str, str]:
    """The status and the message of a record that had to be given up."""
    if isinstance(error, NoSolutionError):
        return "no-solution", str(error)
    unit = str(error)
    limit = {
        "cells": limits.ALTERNATIVE_CELLS,
        "steps": limits.ALTERNATIVE_STEPS,
        "labels": limits.LISTED_LABELS,
    }[unit]
    return "too-long", f"with this model and these options it would take more than {limit:,} {unit}"


class Trellis:
    """Any method may raise TooLarge."""

    def __init__(self, problem: Problem, sequence: int = 0) -> None:
        self.problem, self.sequence = problem, sequence
        self.scores = problem.scores.only(sequence)

    @cached_property
    def kernel(self) -> Protein:
        return self._open(self.scores)

    @cached_property
    def state_kernel(self) -> Protein:
        """For algorithms over state paths."""
        pooled = self.problem.state_scores
        return self.kernel if pooled is self.problem.scores else self._open(pooled.only(self.sequence))

    def _open(self, scores: Scores) -> Protein:
        graph = self.problem.graph.compiled
        return Protein(graph, scores.compiled, limits.ALTERNATIVE_CELLS, limits.ALTERNATIVE_STEPS)

    @cached_property
    def log_partition(self) -> float:
        """In the kernel's precision, so that a probability near 1 keeps its digits."""
        return float(engine.log_partition(self.problem.graph.compiled, self.scores.compiled, wide=True)[0])

    def best_paths(self, k: int) -> Labellings:
        """The k best state paths, with their probabilities."""
        log_weights, runs = self.state_kernel.best_paths(k)
        return Labellings(*runs, np.minimum(log_weights - self.log_partition, 0))

    def samples(self, count: int) -> Labellings:
        """Draws from the posterior, each of weight 1/count. They depend on the seed and the sequence, not on
        the record's name or place."""
        key = f"{self.problem.options.seed} {self.problem.records[self.sequence].sequence}"
        seed = int.from_bytes(hashlib.blake2b(key.encode(), digest_size=8).digest(), "little")
        footprints, ends = self.kernel.sample(seed, count)
        return Labellings(footprints, ends, np.full(len(footprints), -np.log(count)))

    def consensus(self, group: Group, rule: str) -> Bytes:
        """The average or the vote of a group. Either may break the grammar or a constraint, so this is the
        allowed labelling that agrees with it best, of those whose borders lie among the members'."""
        low, high = group.ends[:, :-1].min(axis=0), group.ends[:, :-1].max(axis=0)
        if np.array_equal(low, high):
            return group.member(0)
        if rule == "vote":
            gains = group.votes(self.kernel.n_labels)
        else:
            average = group.average()
            if self.kernel.shift_weight(average, 0) > -np.inf:
                return average
            gains = np.eye(self.kernel.n_labels)[average]
        return self.kernel.best_fit(group.footprint, low, high, gains)


def decode_each(problem: Problem, decode_one: Callable[[Trellis], Bytes]) -> Decoded:
    """Label each feasible sequence in turn. One that must be given up fails alone."""
    decoded = infer(problem)
    failures = {}
    for sequence in np.flatnonzero(decoded.log_partition > -np.inf).tolist():
        try:
            decoded.labels[problem.scores.span(sequence)] = decode_one(Trellis(problem, sequence))
        except (TooLarge, NoSolutionError) as error:
            failures[sequence] = failure_of(error)
    return decoded._replace(failures=failures)
