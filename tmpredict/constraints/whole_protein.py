"""Constraints on a whole protein, as a smaller set of paths: the product of the graph with a counter."""

from typing import NamedTuple

import numpy as np

from tmpredict.arrays import Ints
from tmpredict.model.graph import BOUNDARY, Graph
from tmpredict.model.labels import MEMBRANE_ROLES, LabelSet, protein_type

_SEEN_BITS: dict[str | None, int] = {"signal": 1, "helix": 2, "strand": 4}
_SEEN_SETS = range(8)


class Restriction(NamedTuple):
    """None leaves a property free."""

    segments: tuple[int, int] | None = None
    signal: bool | None = None
    types: frozenset[str] | None = None
    # The log weight of each place, for the first and the last residue of the mature chain.
    nterm: tuple[float, ...] | None = None
    cterm: tuple[float, ...] | None = None
    barrels_apart: bool = False  # whether the columns come twice, the second time for barrels

    @property
    def column_copies(self) -> int:
        return 2 if self.barrels_apart else 1

    def doubled(self, indices: Ints, count: int) -> Ints:
        """From one of `count` things for each column of a graph, the same for its restricted graph."""
        return np.append(indices, indices + count) if self.barrels_apart else indices

    def column_places(self, restricted: Graph) -> Ints:
        """A column's place is its label, plus the number of labels if the column is for barrels."""
        n_columns = len(restricted.column_label) // self.column_copies
        return self.doubled(restricted.column_label[:n_columns], restricted.n_labels)

    def allows(self, seen: int) -> bool:
        """Whether a path may end when it has met the roles of this bit set."""
        has = {str(role): bool(seen & bit) for role, bit in _SEEN_BITS.items()}
        return self.signal in (None, has["signal"]) and (
            self.types is None or protein_type(**has) in self.types
        )


UNRESTRICTED = Restriction()
_Node = tuple[int, int, int]  # state, membrane segments so far, roles seen so far
_OUTSIDE: _Node = (BOUNDARY, 0, 0)


def allowed_paths(graph: Graph, labels: LabelSet, restriction: Restriction) -> Graph:
    """Just the paths with these segments, signal and types, their weights and columns unchanged."""
    if (restriction.segments, restriction.signal, restriction.types) == (None, None, None):
        return graph
    steps = _product_steps(graph, labels, restriction)
    useful = _nodes_that_can_end(steps)
    steps = [step for step in steps if step[1] in useful]
    nodes = sorted(useful - {_OUTSIDE}) or [(0, 0, 0)]  # the engine wants a state, even with no path
    number = {node: index for index, node in enumerate(nodes)} | {_OUTSIDE: BOUNDARY}
    return Graph(
        np.array([number[source] for source, _, _ in steps], np.int32),
        np.array([number[target] for _, target, _ in steps], np.int32),
        graph.log_weight[[edge for _, _, edge in steps]],
        graph.state_column[[state for state, _, _ in nodes]],
        graph.column_label,
        graph.n_labels,
    )


def _product_steps(
    graph: Graph, labels: LabelSet, restriction: Restriction
) -> list[tuple[_Node, _Node, int]]:
    """Source, target and original edge of every step that a path from the start can take."""
    fewest, most = restriction.segments or (0, 0)
    # Sets of seen roles that no continuation tells apart are one; that keeps the product small.
    futures = [tuple(restriction.allows(seen | more) for more in _SEEN_SETS) for seen in _SEEN_SETS]
    label_of = [*graph.state_label.tolist(), -1]  # the boundary has no label
    edges_from: dict[int, list[tuple[int, int]]] = {}
    for edge in np.flatnonzero(np.isfinite(graph.log_weight)).tolist():
        edges_from.setdefault(int(graph.source[edge]), []).append((edge, int(graph.target[edge])))

    steps = []
    waiting, found = [_OUTSIDE], {_OUTSIDE}
    while waiting:
        state, count, seen = node = waiting.pop()
        for edge, target in edges_from.get(state, ()):
            if target == BOUNDARY:
                if count >= fewest and restriction.allows(seen):
                    steps.append((node, _OUTSIDE, edge))
                continue
            role = labels.labels[label_of[target]].role
            opens = (
                bool(restriction.segments) and role in MEMBRANE_ROLES and label_of[target] != label_of[state]
            )
            following = (target, count + opens, futures.index(futures[seen | _SEEN_BITS.get(role, 0)]))
            if following[1] <= most:
                steps.append((node, following, edge))
                if following not in found:
                    found.add(following)
                    waiting.append(following)
    return steps


def _nodes_that_can_end(steps: list[tuple[_Node, _Node, int]]) -> set[_Node]:
    sources: dict[_Node, list[_Node]] = {}
    for source, target, _ in steps:
        sources.setdefault(target, []).append(source)
    useful, waiting = {_OUTSIDE}, [_OUTSIDE]
    while waiting:
        earlier = sources.pop(waiting.pop(), [])
        useful.update(earlier)
        waiting += earlier
    return useful
