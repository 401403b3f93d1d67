"""The model `general`, trained on all the data or without some. Each is kept under build/."""

import sys
from collections.abc import Sequence
from functools import cache
from pathlib import Path

from scripts.recipes.common import GRAMMARS, cache_path
from scripts.recipes.datasets import FOLDS, Datasets, records_of
from scripts.recipes.general_calibration import BIASES, DECODER, TEMPERATURES, Calibration, Fold, fit
from scripts.recipes.general_data import training_set
from tmpredict.model.loading import load_model, save_model
from tmpredict.records import Record
from tmpredict.training.network.trainer import train_network
from tmpredict.training.settings import Settings
from tmpredict.training.trainer import data_digest

GRAMMAR = GRAMMARS / "general.grammar.yaml"
SETTINGS = Settings(epochs=22, skip_impossible=True)


def shipped(data: Datasets) -> Path:
    return _calibrated(data, [], FOLDS)


def of_fold(data: Datasets, fold: int) -> Path:
    """Calibrated on the other half of the folds, so that no test protein has a say in its own confidence."""
    return _calibrated(data, records_of(data.test(fold)), FOLDS[2:] if fold in FOLDS[:2] else FOLDS[:2])


def without_cterm(data: Datasets) -> Path:
    """For the measured C-termini and the dual-topology proteins."""
    return _calibrated(data, data.cterm + data.dual_topology, FOLDS)


def _calibrated(data: Datasets, held_out: Sequence[Record], folds: tuple[int, ...]) -> Path:
    source = train(data, held_out)
    path = cache_path(source.name, [_fold_source(data, k).name for k in folds], TEMPERATURES, BIASES)
    if not path.exists():
        model, calibration = load_model(source), _calibration(data, folds)
        noted = {"temperature": calibration.temperature, **dict(zip(BIASES, calibration.biases, strict=True))}
        record = dict(model.spec.training or {}, calibration=noted)
        save_model(calibration.applied_to(model).with_keys(decoder=DECODER, training=record), path)
    return path


@cache
def _calibration(data: Datasets, folds: tuple[int, ...]) -> Calibration:
    return fit([Fold(load_model(_fold_source(data, k)), data.test(k)) for k in folds])


@cache
def _fold_source(data: Datasets, fold: int) -> Path:
    return train(data, records_of(data.test(fold)))


def train(data: Datasets, held_out: Sequence[Record]) -> Path:
    """An uncalibrated model that has seen no relative of `held_out`."""
    examples, weights = training_set(data, held_out)
    grammar = load_model(GRAMMAR)
    path = cache_path(grammar.spec.states, grammar.spec.emission, data_digest(examples, weights), SETTINGS)
    if not path.exists():
        checkpoint = path.with_suffix(".checkpoint")
        model = train_network(
            grammar, examples, SETTINGS, weights, checkpoint, lambda event: print(event, file=sys.stderr)
        )
        save_model(model, path)
        checkpoint.unlink()
    return path
