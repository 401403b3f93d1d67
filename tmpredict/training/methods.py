"""Baum-Welch and conditional maximum likelihood. Each goes on from a `Stage` and keeps it current."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from tmpredict.errors import TmpredictError
from tmpredict.model.model import Model
from tmpredict.training.checkpoint import Stage
from tmpredict.training.counting import OrderedMap, total_counts
from tmpredict.training.settings import Settings
from tmpredict.training.targets import Target, make_batches
from tmpredict.training.trainable import Trainable

_MOMENTUM, _SQUARE_MOMENTUM = 0.9, 0.999  # Adam's usual constants


class Run(NamedTuple):
    settings: Settings
    stage: Stage
    after_step: Callable[[], None]
    map: OrderedMap


def baum_welch(model: Model, targets: Sequence[Target], run: Run) -> Model:
    settings, history = run.settings, run.stage.history
    trainable, batches = Trainable(model), make_batches(model, targets)
    values = np.array(run.stage.vectors.get("values", trainable.start))
    while len(history) < settings.iterations and not _has_converged(history, settings.tolerance):
        counts = total_counts(trainable.model(values), batches, run=run.map)
        values = trainable.maximise(values, counts, settings.pseudocount)
        history.append(_finite(counts.log_likelihood) / _residues(targets))
        run.stage.vectors = {"values": values.tolist()}
        run.after_step()
    return trainable.model(values)


def _has_converged(history: list[float], tolerance: float) -> bool:
    """Small gains that still grow are the slow start from nearly equal states, not the end."""
    if len(history) < 3 or not tolerance:
        return False
    gain, earlier_gain = history[-1] - history[-2], history[-2] - history[-3]
    return abs(gain) < tolerance and gain <= earlier_gain < 10 * tolerance


def conditional_likelihood(model: Model, targets: Sequence[Target], run: Run) -> Model:
    """Adam on minibatches, for the sum of ln P(labels | x) less `penalty` / 2 times the squared shift from
    the start. The learning rate falls to zero along a cosine."""
    settings, history = run.settings, run.stage.history
    trainable = Trainable(model)
    shift, mean, square = (
        np.array(run.stage.vectors.get(name, np.zeros_like(trainable.start)))
        for name in ("shift", "mean", "square")
    )
    n_batches = math.ceil(len(targets) / settings.batch_size)
    for epoch in range(len(history), settings.epochs):
        order = np.random.default_rng([settings.seed, epoch]).permutation(len(targets))
        log_likelihood = 0.0
        for step, chosen in enumerate(np.array_split(order, n_batches), epoch * n_batches + 1):
            values = trainable.values(shift)
            batches = make_batches(model, targets, chosen.tolist())
            counts = total_counts(trainable.model(values), batches, conditional=True, run=run.map)
            log_likelihood += _finite(counts.log_likelihood)
            gradient = trainable.gradient(values, counts) - settings.penalty * shift / n_batches
            mean += (1 - _MOMENTUM) * (gradient - mean)
            square += (1 - _SQUARE_MOMENTUM) * (gradient**2 - square)
            # The floor keeps rounding noise from moving a number that the data say nothing of.
            scale = np.sqrt(square / (1 - _SQUARE_MOMENTUM**step)) + 1e-3
            rate = (
                settings.learning_rate
                * (1 + math.cos(math.pi * (step - 1) / (settings.epochs * n_batches)))
                / 2
            )
            shift += rate * mean / (1 - _MOMENTUM**step) / scale
        history.append(log_likelihood / _residues(targets))
        run.stage.vectors = {"shift": shift.tolist(), "mean": mean.tolist(), "square": square.tolist()}
        run.after_step()
    return trainable.model(trainable.values(shift))


def _residues(targets: Sequence[Target]) -> float:
    return sum(target.weight * len(target.allowed) for target in targets)


def _finite(log_likelihood: float) -> float:
    if not math.isfinite(log_likelihood):
        raise TmpredictError("training has diverged: try a lower learning rate, or a pseudocount above 0")
    return log_likelihood
