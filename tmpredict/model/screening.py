"""A small network for every protein, and a large one for those that are not plainly soluble.

A protein's doubt is the probability, by the small network, that its path leaves the soluble domains. If that
is at most `most_doubt`, it keeps that network's scores. Either way it has one set of scores, and all that
follows is exact.
"""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from tmpredict._core import engine
from tmpredict.arrays import Bools, Doubles
from tmpredict.model.emissions.network import NetworkEmissions
from tmpredict.model.graph import BOUNDARY, Graph, Scores
from tmpredict.records import Record

if TYPE_CHECKING:
    from tmpredict.model.model import Model


class Screened(NamedTuple):
    """A batch by the small network."""

    scores: Scores
    log_partition: Doubles
    doubt: Doubles
    is_plain: Bools

    def exempting(self, records: Bools) -> "Screened":
        return self._replace(is_plain=self.is_plain & ~records)


class Screening:
    def __init__(self, model: "Model") -> None:
        network = model.emissions
        assert isinstance(network, NetworkEmissions) and network.screen and network.layout.screen
        self._large, self._small = network, network.screen
        self._most_doubt = network.layout.screen.most_doubt
        self._graph, self._score = model.graph, model.scores_by
        # The class `any` comes last.
        is_scored = np.append(network.is_scored | network.screen.is_scored, False)
        if model.ceilings is not None:
            is_scored[:-1] |= np.isfinite(model.ceilings).any(axis=0)
        self._soluble_graph = _within(model.graph, ~is_scored[model.column_class[model.graph.state_column]])

    def screened(self, records: Sequence[Record]) -> Screened:
        """A record with an alignment is never plain."""
        is_aligned = np.array([record.alignment is not None for record in records], np.bool_)
        bare = [Record(each.id, each.sequence) for each in records] if is_aligned.any() else records
        scores = self._score(self._small, bare)
        total = engine.quick_log_partition(self._graph.compiled, scores.compiled)
        zeros = Scores(np.zeros((1, 1), np.float32), np.zeros_like(scores.index), scores.offsets)
        soluble = engine.quick_log_partition(self._soluble_graph.compiled, zeros.compiled)
        with np.errstate(invalid="ignore"):
            doubt = np.where(np.isfinite(total), -np.expm1(np.minimum(soluble - total, 0)), 1)
        return Screened(scores, total, doubt, (doubt <= self._most_doubt) & ~is_aligned)

    def scores(
        self, records: Sequence[Record], screened: Screened, chosen: Sequence[int] | None = None
    ) -> Scores:
        """Of the `chosen` records, or of all. Those of `screened` may be overwritten."""
        places = range(len(records)) if chosen is None else chosen
        doubtful = [place for place, k in enumerate(places) if not screened.is_plain[k]]
        if len(doubtful) == len(places):
            return self._score(self._large, [records[k] for k in places])
        rough = screened.scores if chosen is None else screened.scores.subset(chosen)
        if doubtful:
            fine = self._score(self._large, [records[places[place]] for place in doubtful])
            for k, place in enumerate(doubtful):
                rough.rows[rough.span(place)] = fine.rows[fine.span(k)]
        return Scores(rough.rows, rough.index, rough.offsets)


def _within(graph: Graph, is_kept: Bools) -> Graph:
    """These states alone, all with one column. One more, which no edge reaches, keeps it from being empty."""
    number = np.append(is_kept.cumsum() - 1, BOUNDARY).astype(np.int32)  # BOUNDARY indexes the last
    is_usable = np.append(is_kept, True)
    edges = is_usable[graph.source] & is_usable[graph.target]
    columns, labels = np.zeros(is_kept.sum() + 1, np.int32), np.zeros(1, np.int32)
    return Graph(
        number[graph.source[edges]], number[graph.target[edges]], graph.log_weight[edges], columns, labels, 1
    )
