"""Expected counts: how much a batch uses each number of a model."""

from collections.abc import Callable, Iterable
from typing import NamedTuple, TypeAlias

import numpy as np

from tmpredict._core import engine
from tmpredict.arrays import Doubles, Floats
from tmpredict.model.emissions.sources import GaussianEmissions, ProfileEmissions, TableEmissions
from tmpredict.model.grammar.compiler import CONSTANT
from tmpredict.model.graph import Scores
from tmpredict.model.model import Model
from tmpredict.training.targets import Batch


class Counts(NamedTuple):
    """Sums over records, each times its weight."""

    log_likelihood: float
    parameters: Doubles  # as `Model.parameters`
    # [classes, symbols]; or for Gaussians [3, classes, columns]: the sums of 1, x - mean and (x - mean)²
    emissions: Doubles

    def plus(self, other: "Counts", times: float = 1.0) -> "Counts":
        return Counts(
            self.log_likelihood + times * other.log_likelihood,
            self.parameters + times * other.parameters,
            self.emissions + times * other.emissions,
        )


Job: TypeAlias = tuple[Batch, bool]
OrderedMap: TypeAlias = Callable[[Callable[[Job], Counts], list[Job]], Iterable[Counts]]


def total_counts(
    model: Model,
    batches: Iterable[Batch],
    conditional: bool = False,
    run: OrderedMap = map,
    wide: bool = False,
) -> Counts:
    """The counts for ln P(x, labels); if `conditional`, less those for ln P(x)."""
    jobs = [(batch, clamped) for batch in batches for clamped in ((True, False) if conditional else (True,))]
    results = iter(run(lambda job: _count(model, *job, wide), jobs))
    total = next(results)
    for (_, clamped), counts in zip(jobs[1:], results, strict=True):
        total = total.plus(counts, 1 if clamped else -1)
    return total


def _count(model: Model, batch: Batch, clamped: bool, wide: bool) -> Counts:
    grammar, scores = model.grammar, model.scores(batch.records)
    seen = batch.clamp(scores, model.graph) if clamped else scores
    log_partition, posteriors, edges = engine.expectations(model.graph.compiled, seen.compiled, wide)
    weights = np.repeat(batch.weights, np.diff(scores.offsets))
    by_row = _sum_by_row(model, scores, posteriors, weights)

    size = len(model.parameters.values)
    parameters = np.bincount(grammar.use_parameter, (batch.weights @ edges)[grammar.use_edge], size)
    has_share = grammar.column_share != CONSTANT
    shares = np.bincount(grammar.column_share[has_share], by_row[:, has_share].sum(axis=0), size)
    in_class = model.column_class[:, None] == np.arange(len(model.emissions.class_names))
    emissions = _emission_counts(model, batch, by_row @ in_class.astype(np.float64))
    return Counts(float(batch.weights @ log_partition), np.add(parameters, shares, dtype=float), emissions)


def _sum_by_row(model: Model, scores: Scores, posteriors: Floats, weights: Doubles) -> Doubles:
    """[rows, columns]: the weighted posteriors of the residues that each row of scores stands for."""
    if model.emissions.needs != "sequence":
        return posteriors * weights[:, None]
    is_row = np.zeros((len(weights), len(scores.rows)), np.float32)
    is_row[np.arange(len(weights)), scores.index] = weights
    # In blocks, so that the float32 sums stay short.
    blocks = [slice(first, first + 4096) for first in range(0, len(weights), 4096)]
    sums: Doubles = np.sum([is_row[block].T @ posteriors[block] for block in blocks], 0, np.float64)
    return sums


def _emission_counts(model: Model, batch: Batch, by_class: Doubles) -> Doubles:
    source = model.emissions
    if isinstance(source, GaussianEmissions):
        values = source.measurements(batch.records)
        moments = np.zeros((3, *source.mean.shape))
        for column, known in enumerate(~np.isnan(values.T)):
            deviation, mass = values[known, column, None] - source.mean[:, column], by_class[known]
            moments[:, :, column] = [(mass * deviation**power).sum(axis=0) for power in range(3)]
        return moments
    assert isinstance(source, TableEmissions)
    # A row is a mixture of symbols, and each is credited with its part of the row's score.
    mixtures = source.mixtures(batch.records) if isinstance(source, ProfileEmissions) else source.meanings
    products = mixtures @ source.probabilities.T
    ratios = np.divide(by_class, products, out=np.zeros_like(products), where=products > 0)
    return source.probabilities * (ratios.T @ mixtures)
