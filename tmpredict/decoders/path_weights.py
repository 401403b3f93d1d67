"""A model's own weights for the decoders that rest on single paths.

A segment's probability is spread over the many ways to place its borders, and a single path has only one of
them. A bonus for each segment gives that back. Posteriors and confidence stay those of the model itself.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from tmpredict.decoders.problem import Decoded, Problem, infer
from tmpredict.model.format.schema import PathSpec
from tmpredict.model.graph import BOUNDARY, Graph
from tmpredict.model.labels import LabelSet


def reweighted(graph: Graph, labels: LabelSet, weights: PathSpec | None) -> Graph:
    if weights is None:
        return graph
    label_of = np.append(graph.state_label, BOUNDARY)
    bonus = np.array([*(weights.bonus.get(symbol, 0) for symbol in labels.symbols), 0])
    opens = label_of[graph.target] != label_of[graph.source]
    return replace(
        graph, log_weight=weights.power * (graph.log_weight + opens * bonus[label_of[graph.target]])
    )


def decode_with(weights: PathSpec, decode: Callable[[Problem], Decoded], problem: Problem) -> Decoded:
    scores = problem.scores
    if weights.power != 1:
        scores = replace(scores, rows=scores.rows * np.float32(weights.power))
    graph = reweighted(problem.graph, problem.model.labels, weights)
    chosen = decode(replace(problem, graph=graph, scores=scores, path_weights=weights))
    return infer(problem)._replace(labels=chosen.labels, failures=chosen.failures)
