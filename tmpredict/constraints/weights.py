"""What constraints do under a model: weights on its scores, and a restriction of its graph.

Weights are by place, as `Restriction.column_places` numbers them: each label, then each in a barrel.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from tmpredict.arrays import Doubles, Floats
from tmpredict.constraints.conditions import Conditions
from tmpredict.constraints.ranges import Constraint, Terminus
from tmpredict.constraints.whole_protein import Restriction
from tmpredict.model.graph import BOUNDARY, Scores
from tmpredict.model.labels import LabelSet
from tmpredict.model.model import Model


class Effect(NamedTuple):
    log_weights: Doubles  # [places]
    terminus: Terminus | None  # None if the weights fall on fixed residues
    sets_barrels_apart: bool

    def on_terminus(self, restriction: Restriction) -> Restriction:
        if self.terminus == "nterm":
            return restriction._replace(nterm=self._added_to(restriction.nterm))
        return restriction._replace(cterm=self._added_to(restriction.cterm))

    def _added_to(self, log_weights: tuple[float, ...] | None) -> tuple[float, ...]:
        return tuple((self.log_weights + log_weights if log_weights else self.log_weights).tolist())


def effect_of(model: Model, constraint: Constraint) -> Effect:
    terminus = constraint.terminus
    may_move = terminus and _may_be_signal(model, terminus)
    return _effect(model.labels, constraint.where, constraint.weight, terminus if may_move else None)


@lru_cache(maxsize=1024)
def _effect(labels: LabelSet, where: str, weight: float, terminus: Terminus | None) -> Effect:
    constraint = Constraint(1, 1, where, weight)
    elsewhere, in_barrel = (constraint.label_weights(labels, barrel) for barrel in (False, True))
    if constraint.names_signal(labels):
        terminus = None
    with np.errstate(divide="ignore"):
        return Effect(np.log(np.append(elsewhere, in_barrel)), terminus, bool((elsewhere != in_barrel).any()))


@lru_cache(maxsize=16)
def _may_be_signal(model: Model, terminus: Terminus) -> bool:
    graph = model.graph
    outer, inner = (graph.source, graph.target) if terminus == "nterm" else (graph.target, graph.source)
    states = inner[(outer == BOUNDARY) & (inner != BOUNDARY) & np.isfinite(graph.log_weight)]
    return bool(np.isin(graph.state_label[states], model.labels.with_role("signal")).any())


def restriction_of(model: Model, conditions: Conditions) -> Restriction:
    restriction = Restriction(conditions.segments, conditions.signal, conditions.types)
    for constraint in conditions.constraints:
        effect = effect_of(model, constraint)
        if effect.terminus:
            restriction = effect.on_terminus(restriction)
        if effect.sets_barrels_apart:
            restriction = restriction._replace(barrels_apart=True)
    return restriction


def for_columns_of(restriction: Restriction, scores: Scores) -> Scores:
    """A model's scores, for the graph that `restriction` makes."""
    return replace(scores, rows=np.tile(scores.rows, 2)) if restriction.barrels_apart else scores


def by_column(model: Model, restriction: Restriction, by_place: Doubles) -> Floats:
    places = restriction.doubled(model.graph.column_label, len(model.labels))
    return by_place.astype(np.float32).take(places, axis=1)


def constrain_scores(
    model: Model, scores: Scores, conditions: Sequence[Conditions], restriction: Restriction
) -> Scores:
    """Multiply each sequence's constraints on fixed residues, which must lie within it, into its scores."""
    scores = for_columns_of(restriction, scores)
    offsets = scores.offsets.tolist()
    spans = []
    for start, end, known in zip(offsets, offsets[1:], conditions, strict=False):
        for constraint in known.constraints:
            effect = effect_of(model, constraint)
            if not effect.terminus:
                first, last = constraint.span(end - start)
                spans.append((start + first - 1, start + last, effect.log_weights))
    if not spans:
        return scores
    touched = np.zeros(offsets[-1], bool)
    for first, stop, _ in spans:
        touched[first:stop] = True
    residues = np.flatnonzero(touched)
    by_place = np.zeros((len(residues), 2 * len(model.labels)))
    rows = np.searchsorted(residues, [first for first, _, _ in spans]).tolist()
    for row, (first, stop, weights) in zip(rows, spans, strict=True):
        by_place[row : row + stop - first] += weights
    return scores.weighted(residues, by_column(model, restriction, by_place))
