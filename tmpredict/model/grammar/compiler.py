"""Compiling states into a Graph whose edges remember the parameters they are made of."""

import math
from dataclasses import dataclass
from itertools import chain

import numpy as np

from tmpredict import limits
from tmpredict.arrays import Doubles, Ints
from tmpredict.model.format.schema import CONSTANT_CLASS, InvalidKeyError, ModelSpec
from tmpredict.model.grammar.parameters import Parameters, Route
from tmpredict.model.grammar.states import Link, Node, Unrolled, emission_classes, too_many_edges
from tmpredict.model.graph import BOUNDARY, Graph

CONSTANT = -1  # in `column_class`: the column always scores 0. In `column_share`: the state has one label


@dataclass(frozen=True, eq=False)
class Grammar:
    """All of a model that training does not change.

    The log weight of an edge is `edge_offset` plus the log of every parameter it uses: for each k, edge
    `use_edge[k]` uses parameter `use_parameter[k]`.
    """

    state_names: tuple[str, ...]
    source: Ints
    target: Ints
    edge_offset: Doubles
    use_edge: Ints
    use_parameter: Ints
    state_column: Ints
    column_label: Ints
    column_class: Ints
    column_share: Ints  # the parameter that is the column's share of its state's label distribution
    twin_columns: tuple[tuple[int, ...], ...]
    n_labels: int
    has_end: bool  # False where a path may stop anywhere
    routes: dict[tuple[str, str], dict[str, Route]]  # see `Unrolled`

    def graph(self, values: Doubles) -> Graph:
        with np.errstate(divide="ignore"):
            logs = np.log(values)
        log_weight = self.edge_offset + np.bincount(self.use_edge, logs[self.use_parameter], len(self.source))
        return Graph(
            self.source, self.target, log_weight, self.state_column, self.column_label, self.n_labels
        )


def compile_grammar(spec: ModelSpec) -> tuple[Grammar, Parameters]:
    unrolled = Unrolled(spec)
    emitting = [node for node in unrolled.nodes if node.labels]
    if not emitting:
        raise InvalidKeyError("states", "no state has 'label' and 'emit'")
    class_index = {name: k for k, name in enumerate(emission_classes(spec))} | {CONSTANT_CLASS: CONSTANT}
    label_index = {symbol: k for k, symbol in enumerate(spec.labels)}

    names: list[str] = []
    state_column: list[int] = []

    def column_of(node: Node, symbol: str, share: Route) -> tuple[int, int, int]:
        return class_index[node.emission_class], label_index[symbol], share[0] if share else CONSTANT

    # In the order of the classes, so that a source's scores can often be used as they are.
    distinct = sorted({column_of(node, *label) for node in emitting for label in node.labels})
    columns = {column: index for index, column in enumerate(distinct)}
    twins: dict[tuple[int, ...], None] = {}
    states_of: dict[Node | None, range] = {None: range(BOUNDARY, BOUNDARY + 1)}
    for node in emitting:
        states_of[node] = range(len(names), len(names) + len(node.labels))
        for symbol, share in node.labels:
            state_column.append(columns[column_of(node, symbol, share)])
            names.append(f"{node.name}:{symbol}" if len(node.labels) > 1 else node.name)
        if len(node.labels) > 1:
            twins[tuple(state_column[-len(node.labels) :])] = None

    onward = _links_behind_silence(unrolled.begin, unrolled.nodes)
    edges: list[tuple[int, int, Link]] = []
    for node in (unrolled.begin, *emitting):
        is_begin = node is unrolled.begin
        for link in onward[node] + ([Link(None, ())] if node.may_stop else []):
            if not (is_begin and link.target is None):  # sequences are never empty
                sources = states_of[None if is_begin else node]
                edges += [(source, target, link) for source in sources for target in states_of[link.target]]
    if not edges:
        raise InvalidKeyError("begin", "no path reaches a state that emits")

    sources_, targets, links = zip(*edges, strict=True)
    column_class, column_label, column_share = np.array(list(columns), np.int32).T.copy()
    grammar = Grammar(
        state_names=tuple(names),
        source=np.array(sources_, np.int32),
        target=np.array(targets, np.int32),
        edge_offset=np.array([math.log(link.factor) for link in links]),
        use_edge=np.repeat(np.arange(len(links), dtype=np.int32), [len(link.route) for link in links]),
        use_parameter=np.fromiter(chain.from_iterable(link.route for link in links), np.int32),
        state_column=np.array(state_column, np.int32),
        column_label=column_label,
        column_class=column_class,
        column_share=column_share,
        twin_columns=tuple(twins),
        n_labels=len(label_index),
        has_end=unrolled.has_end,
        routes=unrolled.routes,
    )
    return grammar, unrolled.parameters.finish()


def _links_behind_silence(begin: Node, nodes: list[Node]) -> dict[Node, list[Link]]:
    """For each node, a link for every route through silent nodes to an emitting node or the end."""
    silent = _successors_first([node for node in nodes if not node.labels])
    ordered = [*silent, begin, *(node for node in nodes if node.labels)]
    _check_size(ordered, len(silent))
    behind: dict[Node, list[Link]] = {}
    for node in ordered:
        behind[node] = found = []
        for link in node.links:
            if link.target is None or link.target.labels:
                found.append(link)
            else:
                found += [
                    Link(to, link.route + route, link.factor * factor)
                    for to, route, factor in behind[link.target]
                ]
    return behind


def _check_size(ordered: list[Node], n_silent: int) -> None:
    """Count the routes before making them: a few dozen silent states can have more than memory holds."""
    sizes: dict[Node | None, tuple[int, int]] = {}  # of silent nodes: routes, and the parameters in them
    n_edges = work = 0
    for index, node in enumerate(ordered):
        routes = uses = 0
        for link in node.links:
            count, length = sizes.get(link.target) or (len(link.target.labels) if link.target else 1, 0)
            routes += count
            uses += length + count * len(link.route)
        copies = len(node.labels) or 1
        work += copies * (routes + uses)
        if index < n_silent:
            sizes[node] = routes, uses
        else:
            n_edges += copies * (routes + node.may_stop)
        if max(routes, n_edges) > limits.EDGES or work > 10 * limits.EDGES:
            raise too_many_edges()


def _successors_first(silent: list[Node]) -> list[Node]:
    from graphlib import CycleError, TopologicalSorter

    after = {
        node: [link.target for link in node.links if link.target and not link.target.labels]
        for node in silent
    }
    try:
        return list(TopologicalSorter(after).static_order())
    except CycleError as error:
        names = [node.name for node in reversed(error.args[1])]
        cause = f"silent states form a cycle: {' -> '.join(names[:20])}"
        raise InvalidKeyError(f"states.{names[0]}.next", cause) from None
