"""The graph for a restriction: fewer paths, barrels set apart, and weights on the mature termini."""

from dataclasses import replace

import numpy as np

from tmpredict.arrays import Bools, Doubles, Ints
from tmpredict.constraints.whole_protein import Restriction, allowed_paths
from tmpredict.model.graph import BOUNDARY, Graph
from tmpredict.model.labels import PROTEIN_TYPES, LabelSet


def restrict(graph: Graph, labels: LabelSet, restriction: Restriction) -> Graph:
    narrowed = _with_barrels_apart if restriction.barrels_apart else allowed_paths
    return weigh_termini(narrowed(graph, labels, restriction), labels, restriction)


def _with_barrels_apart(graph: Graph, labels: LabelSet, restriction: Restriction) -> Graph:
    """The paths of barrels beside the others, with each column twice: the second for a barrel's outside.

    That label is the cell's surface in a barrel, and may be the periplasm in any other protein.
    """
    types = frozenset(PROTEIN_TYPES) if restriction.types is None else restriction.types
    others, barrels = (
        allowed_paths(graph, labels, restriction._replace(types=part))
        for part in (types - {"BETA"}, types & {"BETA"})
    )
    is_outside = np.isin(barrels.state_label, labels.with_role("outside"))
    columns = np.where(is_outside, barrels.state_column + len(graph.column_label), barrels.state_column)

    def renumbered(states: Ints) -> Ints:
        return np.where(states == BOUNDARY, states, states + others.n_states)

    return replace(
        graph,
        source=np.append(others.source, renumbered(barrels.source)),
        target=np.append(others.target, renumbered(barrels.target)),
        log_weight=np.append(others.log_weight, barrels.log_weight),
        state_column=np.append(others.state_column, columns),
        column_label=np.tile(graph.column_label, 2),
    )


def weigh_termini(graph: Graph, labels: LabelSet, restriction: Restriction) -> Graph:
    """For a graph that has the rest of `restriction` in it.

    A signal peptide is cut off, so the termini have no fixed position. They have fixed edges instead: those
    on which a path leaves its leading signal states, or enters its trailing ones.
    """
    places = restriction.column_places(graph)
    is_signal = np.isin(graph.column_label, labels.with_role("signal"))
    if restriction.nterm:
        graph = _weigh_start(graph, is_signal, np.array(restriction.nterm)[places])
    if restriction.cterm:
        graph = _reversed(_weigh_start(_reversed(graph), is_signal, np.array(restriction.cterm)[places]))
    return graph


def _reversed(graph: Graph) -> Graph:
    return replace(graph, source=graph.target, target=graph.source)


def _weigh_start(graph: Graph, is_signal: Bools, log_weights: Doubles) -> Graph:
    """Both arrays are by column. A chain that is all signal gets the weight of its last label."""
    in_signal = np.append(is_signal[graph.state_column], False)  # the last is BOUNDARY's
    leads = np.append(is_signal[graph.state_column], True)
    if (~leads[graph.source] & in_signal[graph.target]).any():
        graph = _with_later_signals(graph, in_signal)
        copies = np.zeros(in_signal.sum(), bool)
        in_signal, leads = (np.insert(flags, BOUNDARY, copies) for flags in (in_signal, leads))
    is_first = leads[graph.source] & ~in_signal[graph.target]
    weighed = np.where(graph.target == BOUNDARY, graph.source, graph.target)
    added = np.where(is_first, log_weights[graph.state_column[weighed]], 0)
    return replace(graph, log_weight=graph.log_weight + added)


def _with_later_signals(graph: Graph, in_signal: Bools) -> Graph:
    """A copy of each signal state takes the paths that come to it from the mature chain."""
    signals = np.flatnonzero(in_signal)
    later = np.append(np.arange(graph.n_states), BOUNDARY).astype(np.int32)
    later[signals] = graph.n_states + np.arange(len(signals))
    from_signal = in_signal[graph.source]
    leads = from_signal | (graph.source == BOUNDARY)
    return replace(
        graph,
        source=np.append(graph.source, later[graph.source[from_signal]]),
        target=np.append(
            np.where(leads, graph.target, later[graph.target]), later[graph.target[from_signal]]
        ),
        log_weight=np.append(graph.log_weight, graph.log_weight[from_signal]),
        state_column=np.append(graph.state_column, graph.state_column[signals]),
    )
