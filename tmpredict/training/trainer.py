"""A whole training run, for every emission source but a network."""

import hashlib
import math
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from tmpredict import __version__
from tmpredict.errors import TmpredictError, UsageError
from tmpredict.model.loading import model_from_dict
from tmpredict.model.model import Model
from tmpredict.model.saving import model_document
from tmpredict.records import UNKNOWN_LABEL, LabelledRecord
from tmpredict.training.checkpoint import Checkpoint
from tmpredict.training.methods import Run, baum_welch, conditional_likelihood
from tmpredict.training.relabelling import relabel
from tmpredict.training.settings import SETTINGS_OF, Progress, Settings
from tmpredict.training.targets import (
    ANY_LABEL,
    Impossible,
    ImpossibleLabellingError,
    find_impossible,
    make_targets,
)
from tmpredict.training.trainable import seeded_start


class Training(NamedTuple):
    model: Model  # rounded as its file will be, and with its training record
    skipped: list[Impossible]
    history: dict[str, list[float]]  # for each stage, the objective per residue at each step


def train(
    model: Model,
    examples: Sequence[LabelledRecord],
    settings: Settings = Settings(),  # noqa: B008 (frozen)
    weights: Sequence[float] | None = None,
    checkpoint: Path | None = None,
    report: Callable[[Progress | Impossible], None] | None = None,
    threads: int = 1,
) -> Training:
    """Train from the model's numbers, or from a seeded start where it has none.

    A record of weight 2 counts as two. A `checkpoint` that exists is resumed from; the caller deletes it once
    the model is safe. The result does not depend on `threads`.
    """
    report = report or (lambda _: None)
    weights = [1.0] * len(examples) if weights is None else list(weights)
    _check(model, examples, settings, weights)
    if not settings.use_labels:
        examples = [example._replace(labels=ANY_LABEL * len(example.record.sequence)) for example in examples]
    digest = data_digest(examples, weights)
    saved = Checkpoint(
        checkpoint, hashlib.sha256(repr((model_document(model), digest, settings)).encode()).hexdigest()
    )
    model = seeded_start(model, [example.record for example in examples], settings.seed)

    examples, weights, skipped = possible_only(model, examples, weights, settings, report)
    targets = make_targets(model, examples, settings.free_borders, weights)

    with ThreadPoolExecutor(threads) as pool:

        def run(name: str, steps: int) -> Run:
            stage = saved.stage(name)

            def after_step() -> None:
                saved.save()
                report(Progress(name, len(stage.history), steps, stage.history[-1]))

            return Run(settings, stage, after_step, pool.map if threads > 1 else map)

        if settings.method != "cml":
            model = baum_welch(model, targets, run("baum-welch", settings.iterations))
        if settings.method == "three-step":
            # Any less freedom than Baum-Welch had could make a labelling impossible.
            borders = max(settings.relabel_borders, settings.free_borders)
            targets = make_targets(model, relabel(model, examples, borders), 0, weights)
        if settings.method != "baum-welch":
            model = conditional_likelihood(model, targets, run("cml", settings.epochs))

    history = {name: stage.history for name, stage in saved.stages.items()}
    data = {
        "records": len(examples),
        "residues": sum(len(example.labels) for example in examples),
        "skipped": len(skipped),
        "digest": digest[:16],
    }
    record = _training_record(model, settings, data, history)
    return Training(model_from_dict(model_document(model.with_keys(training=record))), skipped, history)


def possible_only(
    model: Model,
    examples: Sequence[LabelledRecord],
    weights: Sequence[float],
    settings: Settings,
    report: Callable[[Impossible], None],
) -> tuple[list[LabelledRecord], list[float], list[Impossible]]:
    """The examples that the grammar can produce, their weights, and the others if they may be skipped."""
    skipped = find_impossible(model, examples, settings.free_borders)
    if skipped and (not settings.skip_impossible or len(skipped) == len(examples)):
        raise ImpossibleLabellingError(skipped, len(examples))
    for impossible in skipped:
        report(impossible)
    kept = sorted(set(range(len(examples))) - {impossible.index for impossible in skipped})
    return [examples[k] for k in kept], [weights[k] for k in kept], skipped


def check_weights(examples: Sequence[LabelledRecord], weights: Sequence[float]) -> None:
    if not examples:
        raise TmpredictError("there are no records to train on")
    if len(weights) != len(examples) or not all(0 < weight < math.inf for weight in weights):
        raise UsageError("each record needs one weight, above 0 and finite")


def _check(
    model: Model, examples: Sequence[LabelledRecord], settings: Settings, weights: list[float]
) -> None:
    check_weights(examples, weights)
    if model.spec.emission.type == "network":
        raise UsageError("a network model is trained by tmpredict.training.network")
    unknown = UNKNOWN_LABEL * (UNKNOWN_LABEL not in model.labels.symbols)
    if settings.method != "baum-welch" and not any(example.labels.strip(unknown) for example in examples):
        raise UsageError(f"{settings.method} needs labels, and none is known; only baum-welch can do without")
    if not model.spec.normalised and settings.method != "cml":
        raise UsageError("Baum-Welch needs probabilities, and this model has 'normalised: false': use cml")


def data_digest(examples: Sequence[LabelledRecord], weights: list[float]) -> str:
    digest = hashlib.sha256()
    for (record, labels, *_), weight in zip(examples, weights, strict=True):
        digest.update(f"{record.sequence} {labels} {float(weight)}\n".encode())
        for columns in (record.profile, record.measurements):
            if columns is not None:
                digest.update(repr(columns.names).encode() + np.ascontiguousarray(columns.values).tobytes())
    return digest.hexdigest()


def _training_record(
    model: Model, settings: Settings, data: dict[str, Any], history: dict[str, list[float]]
) -> dict[str, Any]:
    chosen = asdict(settings)
    record: dict[str, Any] = {"tmpredict": __version__, "data": data}
    record |= {name: chosen[name] for name in ("method", "use_labels", "free_borders", "seed")}
    if settings.method == "three-step":
        record["relabel_borders"] = settings.relabel_borders
    for stage, objectives in history.items():
        outcome = {"steps": len(objectives), "objective": round(objectives[-1], 6) if objectives else None}
        record[stage] = {name: chosen[name] for name in SETTINGS_OF[stage]} | outcome
    # The record of a model that was trained further must not grow without end.
    if earlier := model.spec.training:
        record["started_from"] = {key: value for key, value in earlier.items() if key != "started_from"}
    return record
