"""The model `general`, trained on all the data or without some: a teacher, its student, and the student's
calibration. Each is kept under build/."""

import sys
from collections.abc import Sequence
from functools import cache, partial
from pathlib import Path

from msgspec.structs import replace

from scripts.recipes.common import GRAMMARS, cache_path
from scripts.recipes.datasets import FOLDS, Datasets, records_of
from scripts.recipes.general_calibration import BIASES, DECODER, TEMPERATURES, Calibration, Fold, fit
from scripts.recipes.general_data import training_set, unlabelled_set
from tmpredict.model.loading import load_model, save_model
from tmpredict.model.model import Model
from tmpredict.records import LabelledRecord, Record
from tmpredict.training.network.teaching import Teacher
from tmpredict.training.network.trainer import train_network
from tmpredict.training.settings import Settings
from tmpredict.training.trainer import data_digest

GRAMMAR = GRAMMARS / "general.grammar.yaml"
SETTINGS = Settings(epochs=40, skip_impossible=True)
TEACHERS = 2


def shipped(data: Datasets) -> Path:
    return _calibrated(data, [], FOLDS)


def of_fold(data: Datasets, fold: int) -> Path:
    """Calibrated on the other half of the folds, so that no test protein has a say in its own confidence."""
    return _calibrated(data, records_of(data.test(fold)), FOLDS[2:] if fold in FOLDS[:2] else FOLDS[:2])


def without_cterm(data: Datasets) -> Path:
    """For the measured C-termini and the dual-topology proteins."""
    return _calibrated(data, data.cterm + data.dual_topology, FOLDS)


def _calibrated(data: Datasets, held_out: Sequence[Record], folds: tuple[int, ...]) -> Path:
    source = student(data, held_out)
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
    return student(data, records_of(data.test(fold)))


def teacher(data: Datasets, held_out: Sequence[Record]) -> Path:
    return _trained(_grammar(members=TEACHERS), *training_set(data, held_out))


def student(data: Datasets, held_out: Sequence[Record]) -> Path:
    """An uncalibrated model. Neither it nor its teacher has seen a relative of `held_out`."""
    # The teacher would give sides to the dual-topology families.
    examples, weights = training_set(data, [*held_out, *data.dual_topology])
    return _trained(_grammar(), examples, weights, teacher(data, held_out), unlabelled_set(data, held_out))


def _grammar(**settings: int) -> Model:
    grammar = load_model(GRAMMAR)
    emission = grammar.spec.emission
    return grammar.with_keys(emission=replace(emission, settings=(emission.settings or {}) | settings))


def _trained(
    grammar: Model,
    examples: Sequence[LabelledRecord],
    weights: list[float],
    teacher_file: Path | None = None,
    unlabelled: Sequence[Record] = (),
) -> Path:
    taught_by = teacher_file and (teacher_file.name, [record.id for record in unlabelled])
    digest = data_digest(examples, weights)
    path = cache_path(grammar.spec.states, grammar.spec.emission, digest, SETTINGS, taught_by)
    if not path.exists():
        checkpoint, report = path.with_suffix(".checkpoint"), partial(print, file=sys.stderr)
        teaching = Teacher(load_model(teacher_file), unlabelled) if teacher_file else None
        save_model(train_network(grammar, examples, SETTINGS, weights, checkpoint, report, teaching), path)
        checkpoint.unlink()
    return path
