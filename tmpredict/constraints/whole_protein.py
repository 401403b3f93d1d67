"""Constraints on a whole protein, as a smaller set of paths: the product of the graph with a counter."""

from typing import NamedTuple

import numpy as np

from tmpredict.model.graph import BOUNDARY, Graph
from tmpredict.model.labels import MEMBRANE_ROLES, LabelSet, protein_type

_SEEN_BITS: dict[str | None, int] = {"signal": 1, "helix": 2, "strand": 4}
_SEEN_SETS = range(8)


class Restriction(NamedTuple):
    """None leaves a property free."""

    segments: tuple[int, int] | None = None
    signal: bool | None = None
    types: frozenset[str] | None = None

    def allows(self, seen: int) -> bool:
        """Whether a path may end when it has met the roles of this bit set."""
        has = {str(role): bool(seen & bit) for role, bit in _SEEN_BITS.items()}
        return self.signal in (None, has["signal"]) and (
            self.types is None or protein_type(**has) in self.types
        )


UNRESTRICTED = Restriction()
_Node = tuple[int, int, int]  # state, membrane segments so far, roles seen so far
_OUTSIDE: _Node = (BOUNDARY, 0, 0)


def restrict(graph: Graph, labels: LabelSet, restriction: Restriction) -> Graph:
    """The graph of just those paths that obey `restriction`, with their weights and columns unchanged."""
    if restriction == UNRESTRICTED:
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
