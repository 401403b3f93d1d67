"""Three posterior decoders under a restriction of the graph.

Choosing each residue alone could break the restriction. And its graph holds several copies of a state, whose
posteriors must be added up before states are compared.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from tmpredict import limits
from tmpredict._core import engine
from tmpredict.arrays import Bytes, Floats
from tmpredict.decoders.path_weights import reweighted
from tmpredict.decoders.problem import Decoded, Problem, best_path_labels, infer
from tmpredict.model.graph import BOUNDARY, Graph, Scores


def posterior(problem: Problem) -> Decoded:
    decoded = infer(problem)
    labels = _largest_sum(problem, _labelling_graph(problem), decoded.posteriors, problem.scores)
    return decoded._replace(labels=labels)


def posterior_state(problem: Problem) -> Decoded:
    labellings = _labelling_graph(problem)

    def choose(allowed: Graph, posteriors: Floats, scores: Scores) -> Bytes:
        by_label = (posteriors[:, allowed.column_label == label] for label in range(allowed.n_labels))
        best = np.stack([states.max(axis=1, initial=0) for states in by_label], axis=1)
        return _largest_sum(problem, labellings, best, scores)

    return _from_state_posteriors(problem, choose)


def posterior_viterbi(problem: Problem) -> Decoded:
    def choose(allowed: Graph, posteriors: Floats, _: Scores) -> Bytes:
        with np.errstate(divide="ignore"):
            return best_path_labels(allowed, Scores.dense(np.log(posteriors), [len(posteriors)]))

    return _from_state_posteriors(problem, choose)


def _restricted(graph: Graph, problem: Problem) -> Graph:
    from tmpredict.constraints.graphs import restrict

    return restrict(graph, problem.model.labels, problem.restriction)


def _unweighted(graph: Graph) -> Graph:
    return replace(graph, log_weight=np.where(graph.log_weight > -np.inf, 0, graph.log_weight))


def _labelling_graph(problem: Problem) -> Graph:
    """A path of weight 1 for each labelling that obeys the restriction, whatever the grammar."""
    labels = np.arange(problem.graph.n_labels, dtype=np.int32)
    source, target = np.mgrid[BOUNDARY : len(labels), BOUNDARY : len(labels)].reshape(2, -1).astype(np.int32)
    free = Graph(source, target, np.zeros(len(source)), labels, labels, len(labels))
    return _unweighted(_restricted(free, problem))


def _largest_sum(problem: Problem, labellings: Graph, gains: Floats, scores: Scores) -> Bytes:
    """`gains` are by label, for the sequences of `scores`."""
    gains = np.where(gains > 0, gains, -np.inf)
    if problem.restriction.barrels_apart:
        gains = np.where(problem.allowed_places(scores), np.tile(gains, 2), -np.inf)
    return best_path_labels(labellings, Scores.dense(gains, np.diff(scores.offsets).tolist()))


def _from_state_posteriors(problem: Problem, choose: Callable[[Graph, Floats, Scores], Bytes]) -> Decoded:
    """`choose` gets the allowed steps, one sequence's posteriors with a column a state of the model, and its
    scores."""
    # Late, because every classic decoder imports this module.
    from tmpredict._core.alternatives import TooLarge
    from tmpredict.decoders.trellis import Trellis, decode_each

    plain = problem.model.graph
    by_state = replace(
        plain, state_column=np.arange(plain.n_states, dtype=np.int32), column_label=plain.state_label
    )
    graph = reweighted(_restricted(by_state, problem), problem.model.labels, problem.path_weights)
    allowed = _unweighted(graph)
    columns = problem.restriction.doubled(plain.state_column, len(plain.column_label))

    def labels_of(trellis: Trellis) -> Bytes:
        own = trellis.scores
        if len(own.index) * len(columns) > limits.ALTERNATIVE_CELLS:
            raise TooLarge("cells")
        scores = replace(own, rows=own.rows.take(columns, axis=1))
        return choose(allowed, engine.expectations(graph.compiled, scores.compiled)[1], own)

    return decode_each(problem, labels_of)
