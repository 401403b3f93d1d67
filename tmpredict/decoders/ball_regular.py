"""The centre of the most probable ball of state paths, of those centres that stay in each state for 2r + 1
residues. It is the global optimum (Brown and Truszkowski)."""

from dataclasses import replace

import numpy as np

from tmpredict.arrays import Bytes
from tmpredict.decoders.problem import Decoded, DecoderOptions, Problem
from tmpredict.decoders.trellis import NoSolutionError, Trellis, decode_each
from tmpredict.errors import UsageError
from tmpredict.model.graph import BOUNDARY, Graph, reachable
from tmpredict.model.model import Model


def check(model: Model, options: DecoderOptions) -> None:
    """Refuse a model with a label that no regular path has: it would be missing from every answer."""
    if options.radius == 0:
        return
    graph = model.graph
    lasting = [BOUNDARY, *graph.source[(graph.source == graph.target) & (graph.log_weight > -np.inf)]]
    regular = replace(graph, log_weight=np.where(np.isin(graph.target, lasting), graph.log_weight, -np.inf))
    if lost := _labels_on_paths(graph) - _labels_on_paths(regular):
        names = ", ".join(model.labels.labels[label].name for label in sorted(lost))
        raise UsageError(
            f"ball-regular needs states that can last 2r + 1 = {2 * options.radius + 1} residues, but in the "
            f"model {model.name!r} every path with these labels goes through a state that cannot follow "
            f"itself: {names}. Use -d ball, which works with any model."
        )


def _labels_on_paths(graph: Graph) -> set[int]:
    states = reachable(graph) & reachable(graph, backwards=True)
    return set(graph.state_label[list(states - {BOUNDARY})].tolist())


def decode(problem: Problem) -> Decoded:
    return decode_each(problem, _best_centre)


def _best_centre(trellis: Trellis) -> Bytes:
    radius = trellis.problem.options.radius
    log_weight, centre = trellis.state_kernel.best_regular_ball(radius)
    if log_weight == -np.inf:
        raise NoSolutionError(f"no allowed path stays in each of its states for {2 * radius + 1} residues")
    return centre
