"""Fitting a few numbers by conditional likelihood, on proteins that were kept out of training."""

from collections.abc import Callable, Sequence

import numpy as np
import torch

from tmpredict._core import engine
from tmpredict.arrays import Doubles, Floats
from tmpredict.model.graph import Graph, Scores
from tmpredict.model.model import Model
from tmpredict.records import LabelledRecord
from tmpredict.training.network.losses import wrong_columns
from tmpredict.training.targets import allowed_labels

FREE_BORDERS = {"BETA": 4, "TM": 8}  # about as far as a segment may lie off and still count as right
# Added to each probability, or a few labellings that are wrong or past the grammar would decide the fit.
FLOOR = 0.02


class TrueLabels:
    def __init__(self, model: Model, examples: Sequence[LabelledRecord]) -> None:
        freedom = (FREE_BORDERS.get(str(each.type), FREE_BORDERS["TM"]) for each in examples)
        allowed = [
            allowed_labels(each.labels, model.labels, n) for each, n in zip(examples, freedom, strict=True)
        ]
        self._clamp = np.where(wrong_columns(np.concatenate(allowed), model.graph), -np.inf, 0).astype(
            np.float32
        )

    def loss(self, graph: Graph, scores: Scores) -> tuple[float, Floats]:
        """Minus their log probability, and its gradient in the scores."""
        clamped = scores.weighted(np.arange(len(scores.index)), self._clamp)
        free, by_score, _ = engine.expectations(graph.compiled, scores.compiled)
        true, true_columns, _ = engine.expectations(graph.compiled, clamped.compiled)
        probability = np.exp(true - free)
        weights = probability / (probability + FLOOR)
        by_score -= true_columns
        by_score *= weights.astype(np.float32).repeat(np.diff(scores.offsets))[:, None]
        return float(-np.log(probability + FLOOR).sum()), by_score


def minimise(
    objective: Callable[[Doubles], tuple[float, Doubles]], start: Doubles, evaluations: int
) -> Doubles:
    """`objective` gives a value and its gradient."""
    point = torch.tensor(start, dtype=torch.float64)

    def evaluate() -> float:
        value, gradient = objective(point.numpy().copy())
        point.grad = torch.from_numpy(gradient)
        return float(value)

    torch.optim.LBFGS(
        [point], max_iter=evaluations, max_eval=evaluations, line_search_fn="strong_wolfe"
    ).step(evaluate)
    return point.numpy()
