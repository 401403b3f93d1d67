"""The most probable footprint, with its borders placed as `oapd` would place them."""

import numpy as np

from tmpredict import limits
from tmpredict.arrays import Bytes, Floats, Ints
from tmpredict.decoders.problem import Decoded, Problem, confidences, infer

MOST_SWEEPS = 50  # the search of one protein, in passes over the whole graph
CLEARLY_BETTER = 1.0001  # past rounding


def decode(problem: Problem) -> Decoded:
    decoded = infer(problem, "oapd")
    found = confidences(problem, decoded)
    cells = np.diff(problem.scores.offsets) * problem.graph.n_states
    # A footprint with half of the probability has no rival.
    doubtful = np.flatnonzero(
        (found < 0.5) & np.isfinite(decoded.log_partition) & (cells <= limits.ALTERNATIVE_CELLS)
    )
    if len(doubtful):
        from tmpredict._core.alternatives import best_footprints

        graph, scores = problem.graph.compiled, problem.scores.compiled
        rivals = best_footprints(
            graph, scores, decoded.posteriors, doubtful, found[doubtful] * CLEARLY_BETTER, MOST_SWEEPS
        )
        changed = []
        for sequence, (footprint, low, high) in zip(doubtful.tolist(), rivals, strict=True):
            if not footprint:
                continue
            span = problem.scores.span(sequence)
            labels = _placed(problem, sequence, footprint, low, high, decoded.posteriors[span])
            if len(labels):
                decoded.labels[span] = labels
                changed.append(sequence)
        if changed:
            found[changed] = confidences(problem, decoded, changed)
    return decoded._replace(confidences=found)


def _placed(
    problem: Problem, sequence: int, footprint: bytes, low: Ints, high: Ints, posteriors: Floats
) -> Bytes:
    """The labelling with this footprint and the largest sum of posteriors. Empty past the limits."""
    from tmpredict._core.alternatives import TooLarge
    from tmpredict.decoders.trellis import Trellis

    try:
        return Trellis(problem, sequence).kernel.best_fit(footprint, low, high, posteriors.astype(np.float64))
    except TooLarge:
        return np.empty(0, np.uint8)
