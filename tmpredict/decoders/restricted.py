"""Three posterior decoders under a restriction of the whole protein.

Choosing each residue alone could break the restriction. And its graph holds several copies of a state, whose
posteriors must be added up before states are compared.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from tmpredict import limits
from tmpredict._core import engine
from tmpredict.arrays import Bytes, Floats
from tmpredict.constraints.whole_protein import restrict
from tmpredict.decoders.path_weights import reweighted
from tmpredict.decoders.problem import Decoded, Problem, best_path_labels, infer
from tmpredict.model.graph import BOUNDARY, Graph, Scores


def posterior(problem: Problem) -> Decoded:
    decoded = infer(problem)
    lengths = np.diff(problem.scores.offsets).tolist()
    return decoded._replace(labels=_largest_sum(_labelling_graph(problem), decoded.posteriors, lengths))


def posterior_state(problem: Problem) -> Decoded:
    labellings, state_label = _labelling_graph(problem), problem.model.graph.state_label

    def choose(_: Graph, posteriors: Floats) -> Bytes:
        best = [posteriors[:, state_label == k].max(axis=1, initial=0) for k in range(labellings.n_labels)]
        return _largest_sum(labellings, np.stack(best, axis=1), [len(posteriors)])

    return _from_state_posteriors(problem, choose)


def posterior_viterbi(problem: Problem) -> Decoded:
    def choose(allowed: Graph, posteriors: Floats) -> Bytes:
        with np.errstate(divide="ignore"):
            return best_path_labels(allowed, Scores.dense(np.log(posteriors), [len(posteriors)]))

    return _from_state_posteriors(problem, choose)


def _labelling_graph(problem: Problem) -> Graph:
    """A path of weight 1 for each labelling that obeys the restriction, whatever the grammar."""
    labels = np.arange(problem.graph.n_labels, dtype=np.int32)
    source, target = np.mgrid[BOUNDARY : len(labels), BOUNDARY : len(labels)].reshape(2, -1).astype(np.int32)
    free = Graph(source, target, np.zeros(len(source)), labels, labels, len(labels))
    return restrict(free, problem.model.labels, problem.restriction)


def _largest_sum(graph: Graph, posteriors: Floats, lengths: list[int]) -> Bytes:
    return best_path_labels(graph, Scores.dense(np.where(posteriors > 0, posteriors, -np.inf), lengths))


def _from_state_posteriors(problem: Problem, choose: Callable[[Graph, Floats], Bytes]) -> Decoded:
    """`choose` gets the allowed steps and one sequence's posteriors, with a column a state of the model."""
    # Late, because every classic decoder imports this module.
    from tmpredict._core.alternatives import TooLarge
    from tmpredict.decoders.trellis import Trellis, decode_each

    plain = reweighted(problem.model.graph, problem.model.labels, problem.path_weights)
    by_state = replace(
        plain, state_column=np.arange(plain.n_states, dtype=np.int32), column_label=plain.state_label
    )
    graph = restrict(by_state, problem.model.labels, problem.restriction)
    allowed = replace(graph, log_weight=np.zeros_like(graph.log_weight))

    def labels_of(trellis: Trellis) -> Bytes:
        own = trellis.scores
        if len(own.index) * plain.n_states > limits.ALTERNATIVE_CELLS:
            raise TooLarge("cells")
        scores = replace(own, rows=own.rows.take(plain.state_column, axis=1))
        return choose(allowed, engine.expectations(graph.compiled, scores.compiled)[1])

    return decode_each(problem, labels_of)
