"""The best set of membrane segments within length limits, from label posteriors (Bagos et al., eq. 20).

The recursion of eq. 20 is a Viterbi pass over a graph whose states count the length of a segment or a loop,
so the engine does it. That graph keeps the model's orders of labels and none of its lengths. Sides therefore
alternate as in the model, and --segments, --signal and --type, which restrict only the order, hold.
"""

from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from tmpredict import limits
from tmpredict._core import engine
from tmpredict.arrays import Bools, Bytes, Floats
from tmpredict.constraints.whole_protein import Restriction
from tmpredict.decoders.problem import Decoded, DecoderOptions, Problem, infer
from tmpredict.errors import UsageError
from tmpredict.model.graph import BOUNDARY, Graph, Scores
from tmpredict.model.labels import MEMBRANE_ROLES
from tmpredict.model.model import Model


class _Limits(NamedTuple):
    lengths: tuple[tuple[int, int, int | None], ...]  # a membrane label, its least length and its greatest
    min_loop: int


def check(model: Model, options: DecoderOptions) -> None:
    _limits_of(model, options)


def decode(problem: Problem) -> Decoded:
    decoded = infer(problem)
    graph = _counting_graph(problem.graph, problem.restriction, _limits_of(problem.model, problem.options))
    in_membrane = np.isin(np.arange(graph.n_labels), problem.model.labels.with_role(*MEMBRANE_ROLES))
    failures = {}
    for sequence in np.flatnonzero(decoded.log_partition > -np.inf).tolist():
        span = problem.scores.span(sequence)
        if (span.stop - span.start) * graph.n_states > limits.CELLS:
            failures[sequence] = (
                "too-long",
                f"these length limits would take more than {limits.CELLS:,} cells",
            )
            continue
        allowed = problem.allowed_places(problem.scores.only(sequence))
        labels = _best_labels(graph, decoded.posteriors[span], allowed, in_membrane)
        if labels is None:
            failures[sequence] = (
                "no-solution",
                "no labelling meets both the constraints and the length limits",
            )
        else:
            decoded.labels[span] = labels
    return decoded._replace(failures=failures)


def _best_labels(graph: Graph, posteriors: Floats, allowed: Bools, in_membrane: Bools) -> Bytes | None:
    """First the segments, by the chance of being in the membrane or not; then the best loops around them."""

    def best(gains: Floats, permitted: Bools) -> Bytes | None:
        scores = Scores.dense(np.where(permitted, gains[:, graph.column_label], -np.inf), [len(gains)])
        total, states = engine.viterbi(graph.compiled, scores.compiled)
        return graph.state_label[states].astype(np.uint8) if total[0] > -np.inf else None

    elsewhere = posteriors[:, ~in_membrane].sum(axis=1, keepdims=True)
    labels = best(np.where(in_membrane, posteriors, elsewhere), allowed)
    if labels is None:
        return None
    return best(posteriors, allowed & (in_membrane[graph.column_label] == in_membrane[labels, None]))


@lru_cache(maxsize=16)
def _limits_of(model: Model, options: DecoderOptions) -> _Limits:
    """From the options, or else the model file, or else the grammar."""
    membrane = model.labels.with_role(*MEMBRANE_ROLES)
    if not membrane and (options.min_segment or options.max_segment or options.min_loop):
        raise UsageError(f"the model {model.name!r} has no membrane label for length limits to apply to")
    stated_least, stated_most, stated_loop = model.segment_limits or (None, None, 1)
    lengths = []
    for label in membrane:
        least, most = _grammar_lengths(model.graph, label)
        least = options.min_segment or stated_least or least
        most = options.max_segment or stated_most or most
        if most is not None and least > most:
            name = model.labels.labels[label].name
            raise UsageError(
                f"a {name} cannot have at least {least} residues and at most {most}: "
                "set both --min-segment and --max-segment"
            )
        lengths.append((label, least, most))
    min_loop = stated_loop if options.min_loop is None else options.min_loop
    if max([min_loop, *(most or least for _, least, most in lengths)]) > limits.SEGMENT_LENGTH:
        raise UsageError(f"the length limits of maxsubseq may not pass {limits.SEGMENT_LENGTH:,} residues")
    return _Limits(tuple(lengths), min_loop)


def _successors(graph: Graph) -> tuple[list[set[int]], list[set[int]]]:
    """For each state and, last, BOUNDARY: the following states of the same label, and the others."""
    label = [*graph.state_label.tolist(), None]
    same: list[set[int]] = [set() for _ in label]
    other: list[set[int]] = [set() for _ in label]
    live = graph.log_weight > -np.inf
    for source, target in zip(graph.source[live].tolist(), graph.target[live].tolist(), strict=True):
        (same if label[source] == label[target] else other)[source].add(target)
    return same, other


def _grammar_lengths(graph: Graph, label: int) -> tuple[int, int | None]:
    """The shortest and the longest run of a label (None if endless), but for those that a terminus cuts."""
    same, other = _successors(graph)
    own = set(np.flatnonzero(graph.state_label == label).tolist())
    states = own & set().union(*other[:BOUNDARY])
    lengths = []
    for length in range(1, len(own) + 1):
        if any(other[state] - {BOUNDARY} for state in states):
            lengths.append(length)
        states = set().union(*(same[state] for state in states))
    return min(lengths, default=1), None if states else max(lengths, default=None)


def _run_graph(graph: Graph, place: list[int]) -> dict[int, set[int]]:
    """For BOUNDARY and each state that can open a run, those that can open the next. States that make no
    difference to what may follow are represented by one of them."""
    same, other = _successors(graph)
    first_of_kind: dict[tuple[int, frozenset[int]], int] = {}
    stand_in, exits = {BOUNDARY: BOUNDARY}, {BOUNDARY: other[BOUNDARY]}
    for entry in sorted(set().union(*other) - {BOUNDARY}):
        run = frontier = {entry}
        while frontier := set().union(*(same[state] for state in frontier)) - run:
            run = run | frontier
        following = set().union(*(other[state] for state in run))
        stand_in[entry] = first_of_kind.setdefault((place[entry], frozenset(following)), entry)
        exits[stand_in[entry]] = following
    return {entry: {stand_in[state] for state in following} for entry, following in exits.items()}


@lru_cache(maxsize=16)
def _counting_graph(graph: Graph, restriction: Restriction, bounds: _Limits) -> Graph:
    """A state is a run and a count: the length of the segment so far, or the residues since the last one."""
    place = restriction.column_places(graph)[graph.state_column].tolist()
    following, label = _run_graph(graph, place), graph.state_label.tolist()
    lengths = {index: (least, most) for index, least, most in bounds.lengths}
    min_loop = bounds.min_loop

    def steps(run: int, count: int) -> list[tuple[int, int]]:
        if run == BOUNDARY:
            within, may_leave, gap = [], True, min_loop
        elif label[run] in lengths:
            least, most = lengths[label[run]]
            within = [] if count == most else [(run, count + 1 if most else min(count + 1, least))]
            may_leave, gap = count >= least, 0
        else:
            within, may_leave, gap = [(run, min(count + 1, min_loop))], True, count
        for target in sorted(following[run]) if may_leave else ():
            if target == BOUNDARY:
                within.append((BOUNDARY, 0))
            elif label[target] not in lengths:
                within.append((target, min(gap + 1, min_loop)))
            elif gap >= min_loop:
                within.append((target, 1))
        return within

    states = [(BOUNDARY, 0)]
    number = {states[0]: BOUNDARY}
    edges = []
    for state in states:
        for target in steps(*state):
            if target not in number:
                number[target] = len(states) - 1
                states.append(target)
            edges.append((number[state], number[target]))
    source, target_of = np.array(edges, np.int32).reshape(-1, 2).T.copy()
    return replace(
        graph,
        source=source,
        target=target_of,
        log_weight=np.zeros(len(edges)),
        state_column=np.array([place[run] for run, _ in states[1:]], np.int32),
        column_label=np.tile(np.arange(graph.n_labels, dtype=np.int32), restriction.column_copies),
    )
