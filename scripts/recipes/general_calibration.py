"""A temperature for the model `general`, and the biases that go with it, fitted on unseen proteins.

Flattening the path weights favours labellings that have many paths, which are those with many segments. So
for each temperature the biases are fitted by conditional likelihood. It also costs some accuracy, so the
lowest temperature is kept at which `confidence` is honest for membrane calls.
"""

from collections.abc import Sequence
from typing import Final, NamedTuple

import msgspec
import numpy as np
import torch

from tmpredict._core import engine
from tmpredict.arrays import Doubles
from tmpredict.evaluation.topology import is_correct
from tmpredict.model.emissions.network import NetworkEmissions
from tmpredict.model.grammar.states import END
from tmpredict.model.graph import Graph, Scores
from tmpredict.model.model import Model
from tmpredict.records import LabelledRecord
from tmpredict.training.network.losses import wrong_columns
from tmpredict.training.targets import allowed_labels

DECODER: Final = "oapd"
TEMPERATURES = (1.1, 1.15, 1.2, 1.25, 1.3, 1.35, 1.4, 1.5, 1.6)
MOST_OVERCONFIDENCE = 0.04
MEMBRANE_WEIGHT = 3  # they are a sixth of the test set, but a third of a proteome, and what users look for
# Flattening these classes blurs the cleavage site.
UNTEMPERED = ("minus_3", "minus_2", "minus_1")
# Flattening the lengths of these chains blurs the borders.
SEGMENTS = ("outward", "inward", "up", "down")
FREE_BORDERS = 6
_EVALUATIONS = 12

# What each bias is added to: a state of the grammar, a key of it, and the entries (all, if none is named).
BIASES: dict[str, list[tuple[str, str, str | None]]] = {
    "helix": [("outward", "length", None), ("inward", "length", None)],
    "hairpin": [("up", "length", None)],
    "signal": [("", "begin", "n_region")],
    "soluble": [("first_in", "next", END), ("first_out", "next", END), ("mature", "next", END)],
    "barrel": [("after_barrel", "next", END), ("loop", "next", END)],
}


class Calibration(NamedTuple):
    temperature: float
    biases: tuple[float, ...]  # in the order of BIASES

    def score_scales(self, model: Model) -> Doubles:
        return np.where(np.isin(model.emissions.class_names, UNTEMPERED), 1, 1 / self.temperature)

    def applied_to(self, model: Model) -> Model:
        network = model.emissions
        assert isinstance(network, NetworkEmissions)
        limits = network.layout.limits * self.score_scales(model)
        layout = msgspec.structs.replace(network.layout, limits=tuple(limits.tolist()))
        powers = np.full(len(model.parameters.values), 1 / self.temperature)
        for state in SEGMENTS:
            powers[[k for route in model.grammar.routes[state, "length"].values() for k in route]] = 1
        values = model.parameters.values**powers * np.exp(self.biases @ _bias_masks(model))
        return model.with_parameters(values, NetworkEmissions(layout, network.tensors))


def _bias_masks(model: Model) -> Doubles:
    """[biases, parameters]"""
    masks = np.zeros((len(BIASES), len(model.parameters.values)))
    for mask, places in zip(masks, BIASES.values(), strict=True):
        for state, key, entry in places:
            for name, route in model.grammar.routes[state, key].items():
                mask[list(route)] += entry in (None, name)
    return masks


class Fold:
    """A model and proteins that it has not seen. The network runs once."""

    def __init__(self, model: Model, examples: Sequence[LabelledRecord]) -> None:
        self._model, self._examples = model, examples
        self._weights = np.array([1 if e.type in ("SP", "GLOB") else MEMBRANE_WEIGHT for e in examples])
        self._scores = model.scores([example.record for example in examples])
        allowed = np.concatenate([allowed_labels(e.labels, model.labels, FREE_BORDERS) for e in examples])
        self._wrong = wrong_columns(allowed, model.graph)

    def _problem(self, calibration: Calibration, clamped: bool = False) -> tuple[Graph, Scores]:
        rows = self._scores.rows * calibration.score_scales(self._model).astype(np.float32)
        if clamped:
            rows[self._wrong] = -np.inf
        return calibration.applied_to(self._model).graph, Scores(
            rows, self._scores.index, self._scores.offsets
        )

    def loss(self, calibration: Calibration) -> tuple[float, Doubles]:
        """Minus the log probability of the true labels, and its gradient in the biases."""
        (free, _, free_uses), (true, _, true_uses) = (
            engine.expectations(graph.compiled, scores.compiled)
            for graph, scores in (self._problem(calibration), self._problem(calibration, clamped=True))
        )
        possible, grammar = np.isfinite(true), self._model.grammar
        by_edge = self._weights[possible] @ (free_uses - true_uses)[possible]
        gradient = _bias_masks(self._model)[:, grammar.use_parameter] @ by_edge[grammar.use_edge]
        return float(self._weights[possible] @ (free - true)[possible]), gradient

    def overconfidence(self, calibration: Calibration) -> list[float]:
        """For each call of a membrane protein: its confidence, less 1 if it is right."""
        graph, scores = self._problem(calibration)
        log_z, _, labels, wide = engine.posteriors(graph.compiled, scores.compiled, DECODER)
        confidences = engine.footprint_probability(graph.compiled, scores.compiled, labels, log_z, wide)
        found = (self._model.labels.text(labels[scores.span(k)]) for k in range(len(scores)))
        return [
            confidence - is_correct(example.labels, text)
            for example, text, confidence in zip(self._examples, found, confidences.tolist(), strict=True)
            if "M" in text or "B" in text
        ]


def fit(folds: Sequence[Fold]) -> Calibration:
    calibration = Calibration(1.0, (0.0,) * len(BIASES))
    for temperature in TEMPERATURES:
        calibration = _with_best_biases(folds, calibration._replace(temperature=temperature))
        if np.concatenate([fold.overconfidence(calibration) for fold in folds]).mean() <= MOST_OVERCONFIDENCE:
            break
    return calibration


def _with_best_biases(folds: Sequence[Fold], start: Calibration) -> Calibration:
    biases = torch.tensor(start.biases, dtype=torch.float64)

    def evaluate() -> float:
        losses, gradients = zip(
            *(fold.loss(start._replace(biases=tuple(biases.tolist()))) for fold in folds), strict=True
        )
        biases.grad = torch.from_numpy(sum(gradients))
        return float(sum(losses))

    torch.optim.LBFGS([biases], max_eval=_EVALUATIONS, line_search_fn="strong_wolfe").step(evaluate)
    return start._replace(biases=tuple(round(bias, 2) for bias in biases.tolist()))
