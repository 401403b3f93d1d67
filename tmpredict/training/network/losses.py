"""What a network is trained to lower. Each loss compares two distributions over paths, so its gradient is
the difference of two forward-backward passes."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np

from tmpredict._core import engine
from tmpredict.arrays import Bools, Doubles, Floats
from tmpredict.model.emissions.network import NetworkEmissions
from tmpredict.model.graph import Graph, Scores, offsets_of
from tmpredict.model.model import Model
from tmpredict.training.network.examples import LabelBits, Protein

# What a wrong label gains at each residue in training, so that the right one must win by as much.
MARGIN = 0.1
SEGMENT_MARGIN = 0.2  # more, where either is not a loop

CORRECTION = 0.3  # what a wrong label loses at each residue, in the scores of a teacher


class Gradient(NamedTuple):
    """Of the loss summed over a batch."""

    loss: float
    by_score: Floats  # [residues, columns]
    by_edge: Doubles


class Loss(Protocol):
    def __call__(self, graph: Graph, scores: Floats, batch: Protein, lengths: Sequence[int]) -> Gradient:
        """`batch` holds the proteins end to end."""


def class_columns(model: Model) -> Floats:
    """[classes, columns], of 0 and 1. A column of the class `any` has no class."""
    classes = np.arange(len(model.emissions.class_names))
    return np.equal.outer(classes, model.column_class).astype(np.float32)


def column_scores(model: Model, by_class: Floats, batch: Protein) -> Floats:
    """[residues, columns], with the model's rules on residues."""
    if model.ceilings is not None:
        by_class = np.minimum(by_class, model.ceilings[batch.symbols])
    padded = np.pad(by_class, ((0, 0), (0, 1)))  # the class `any` comes last
    return padded.take(model.column_class, axis=1)


def scored_classes(model: Model) -> Bools:
    return ~np.isin(model.emissions.class_names, model.spec.fixed or [])


def _label_bits(graph: Graph) -> np.ndarray:
    return np.uint64(1) << graph.column_label.astype(np.uint64)


def wrong_columns(allowed: np.ndarray, graph: Graph) -> Bools:
    """[len(allowed), columns]: whether a column's label is missing from each set of label bits."""
    return np.asarray(allowed[:, None] & _label_bits(graph) == 0)


class MarginLikelihood:
    """ln Z(with margins) − ln Z(labels)"""

    def __init__(self, model: Model) -> None:
        self._loop = LabelBits.of(model.labels).loop
        self._scored = scored_classes(model) @ class_columns(model) > 0

    def __call__(self, graph: Graph, scores: Floats, batch: Protein, lengths: Sequence[int]) -> Gradient:
        label_sets, label_set = np.unique(batch.allowed, return_inverse=True)
        both = scores + self._penalties(label_sets[:, None], _label_bits(graph))[:, label_set]
        twice = Scores.dense(both.reshape(-1, scores.shape[1]), [*lengths, *lengths])
        log_z, posteriors, uses = (
            np.subtract(*np.split(each, 2)) for each in engine.expectations(graph.compiled, twice.compiled)
        )
        possible = np.isfinite(log_z)  # a variant may, rarely, break the grammar
        posteriors[np.repeat(~possible, lengths)] = 0
        return Gradient(float(log_z[possible].sum()), posteriors, uses[possible].sum(axis=0))

    def _penalties(self, sets: np.ndarray, column: np.ndarray) -> Floats:
        """[2, sets, columns]: what to add to the scores for the margin, and to clamp the labels."""
        in_segment = (column & self._loop == 0) | (sets & self._loop == 0)
        margin = MARGIN * self._scored + SEGMENT_MARGIN * in_segment
        return np.array([np.where(sets & column, 0, margin), np.where(sets & column, 0, -np.inf)], np.float32)


class Divergence:
    """The Kullback-Leibler divergence from a teacher's distribution, which leans towards any known labels."""

    def __init__(self, teacher: Model) -> None:
        assert isinstance(teacher.emissions, NetworkEmissions)
        self._network, self._graph = teacher.emissions.compiled, teacher.graph
        self._teacher = teacher

    def __call__(self, graph: Graph, scores: Floats, batch: Protein, lengths: Sequence[int]) -> Gradient:
        taught = column_scores(self._teacher, self._network.scores(batch.symbols, offsets_of(lengths)), batch)
        taught -= np.float32(CORRECTION) * wrong_columns(batch.allowed, graph)
        (own_z, own, own_uses), (target_z, target, target_uses) = (
            engine.expectations(paths.compiled, Scores.dense(rows, lengths).compiled)
            for paths, rows in ((graph, scores), (self._graph, taught))
        )
        uses = target_uses.sum(axis=0)
        used = uses > 0  # the others may have the weight 0
        of_edges = uses[used] @ (self._graph.log_weight[used] - graph.log_weight[used])
        of_scores = (target * (taught - scores)).sum(dtype=np.float64)
        loss = float((own_z - target_z).sum() + of_edges + of_scores)
        return Gradient(loss, own - target, own_uses.sum(axis=0) - uses)
