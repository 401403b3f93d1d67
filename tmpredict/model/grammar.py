"""Compiling states into a Graph whose edges remember the parameters they are made of."""

import math
from dataclasses import dataclass
from itertools import chain

import numpy as np

from tmpredict import limits
from tmpredict.arrays import Doubles, Ints
from tmpredict.model.graph import BOUNDARY, Graph
from tmpredict.model.parameters import Parameters, Route
from tmpredict.model.schema import CONSTANT_CLASS, InvalidKeyError, ModelSpec
from tmpredict.model.states import Link, Node, Unrolled, emission_classes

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

    onward = _SilentRoutes(unrolled.nodes)
    edges: list[tuple[int, int, Link]] = []
    for node in (unrolled.begin, *emitting):
        is_begin = node is unrolled.begin
        for link in onward.links(node) + ([Link(None, ())] if node.may_stop else []):
            if not (is_begin and link.target is None):  # sequences are never empty
                sources = states_of[None if is_begin else node]
                edges += [(source, target, link) for source in sources for target in states_of[link.target]]
                if len(edges) > limits.EDGES:
                    raise _too_many_edges()

    sources_, targets, links = zip(*edges, strict=True) if edges else ((), (), ())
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
    if not edges:
        raise InvalidKeyError("begin", "no path reaches a state that emits")
    return grammar, unrolled.parameters.finish()


def _too_many_edges() -> InvalidKeyError:
    cause = f"more than {limits.EDGES:,} transitions, counting each route through silent states"
    return InvalidKeyError("states", cause)


class _SilentRoutes:
    """Follows links through silent nodes to the emitting nodes, or the end, behind them."""

    def __init__(self, nodes: list[Node]) -> None:
        self._behind: dict[Node | None, list[Link]] = {}
        self._budget = 10 * limits.EDGES  # of parameters in routes, which bounds time and memory
        for node in _successors_first([node for node in nodes if not node.labels]):
            self._behind[node] = self.links(node)

    def links(self, node: Node) -> list[Link]:
        found: list[Link] = []
        for link in node.links:
            behind = self._behind.get(link.target)
            if behind is None:
                found.append(link)
                continue
            self._budget -= sum(len(last.route) for last in behind) + len(behind) * (len(link.route) + 1)
            if self._budget < 0 or len(found) + len(behind) > limits.EDGES:
                raise _too_many_edges()
            found += [
                Link(last.target, link.route + last.route, link.factor * last.factor) for last in behind
            ]
        return found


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
