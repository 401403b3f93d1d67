"""How probable a given labelling is: itself, its footprint, and a ball around it (Brown and Truszkowski)."""

from typing import NamedTuple

import numpy as np

from tmpredict.arrays import Ints
from tmpredict.decoders.trellis import Trellis

DISTANCES = ("shift", "shift-sum", "hamming")


class Ball(NamedTuple):
    distance: str = "shift"
    radius: int = 5
    # For "hamming": [given label, other label]. Without it, any other label is 1 away.
    label_distances: Ints | None = None


class LabellingScore(NamedTuple):
    """Natural logs of probabilities. None where unknown labels leave the borders undefined."""

    labelling: float
    footprint: float | None
    ball: float | None


def score_labelling(trellis: Trellis, labelling: str, ball: Ball) -> LabellingScore:
    """`labelling` has the model's labels, and may have the unknown one, which stands for any."""
    labels, kernel = trellis.problem.model.labels, trellis.kernel
    indices = labels.indices(labelling)
    unknown = indices >= len(labels)
    mismatches = 1 - np.eye(len(labels), dtype=np.int32)

    def conditional(log_weight: float) -> float:
        return min(log_weight - trellis.log_partition, 0.0)

    def hamming(distances: Ints, radius: int) -> float:
        costs = distances[np.where(unknown, 0, indices)]
        costs[unknown] = 0
        return conditional(kernel.hamming_weight(costs, radius))

    log_ball = None
    if ball.distance == "hamming":
        log_ball = hamming(mismatches if ball.label_distances is None else ball.label_distances, ball.radius)
    if unknown.any():
        return LabellingScore(hamming(mismatches, 0), None, log_ball)
    if log_ball is None:
        weigh = kernel.shift_weight if ball.distance == "shift" else kernel.shift_sum_weight
        log_ball = conditional(weigh(indices, ball.radius))
    exact, free = (conditional(kernel.shift_weight(indices, radius)) for radius in (0, len(indices)))
    return LabellingScore(exact, free, log_ball)
