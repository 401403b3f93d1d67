"""A whole training run of a network model: each member in turn, then their mean."""

import hashlib
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

import msgspec
import numpy as np
import torch

from tmpredict.arrays import Floats
from tmpredict.errors import FileError, UsageError
from tmpredict.files.tensors import read_tensors, write_tensors
from tmpredict.model.emissions.network import Layout, NetworkEmissions
from tmpredict.model.emissions.sources import TableEmissions
from tmpredict.model.format.schema import EmissionSpec
from tmpredict.model.model import Model
from tmpredict.model.saving import model_document
from tmpredict.records import AMINO_ACIDS, LabelledRecord
from tmpredict.training.network.augmentation import Augmenter
from tmpredict.training.network.examples import HELIX_FREEDOM, make_example
from tmpredict.training.network.learner import Learner
from tmpredict.training.network.losses import Divergence, MarginLikelihood
from tmpredict.training.network.module import LIMIT, context_layer
from tmpredict.training.network.settings import NetworkSettings
from tmpredict.training.network.teaching import Teacher, mixed
from tmpredict.training.settings import Progress, Settings
from tmpredict.training.targets import Impossible
from tmpredict.training.trainer import check_weights, data_digest, possible_only

CHECKPOINT_FORMAT = 1
_KIND = "network training progress"
_CHECKPOINT_BYTES = 100_000_000

Tensors = dict[str, Floats]


class _Position(msgspec.Struct):
    run: str  # a digest of the grammar, the data and the settings
    epochs: int  # done, by all members together


def train_network(
    model: Model,
    examples: Sequence[LabelledRecord],
    settings: Settings = Settings(),  # noqa: B008 (frozen)
    weights: Sequence[float] | None = None,
    checkpoint: Path | None = None,
    report: Callable[[Progress | Impossible], None] = lambda _: None,
    teacher: Teacher | None = None,
) -> Model:
    """Train from the model's weights, or from a seeded start where it has none.

    Of `settings`, it reads `epochs`, `seed` and `skip_impossible`. A record of weight 2 is drawn twice as
    often. A `checkpoint` that exists is resumed from; the caller deletes it once the model is safe.
    With a `teacher`, the network learns the teacher's distribution over paths instead of the labels alone.
    """
    weights = [1.0] * len(examples) if weights is None else list(weights)
    if model.alphabet != AMINO_ACIDS or model.twin_columns or not settings.use_labels:
        raise UsageError("a network needs labelled proteins, and a grammar whose states have one label each")
    check_weights(examples, weights)
    if teacher:
        teacher.check(model)
    shape, digest = NetworkSettings.of(model), data_digest(examples, weights)
    stage, loss = (
        ("distil", Divergence(teacher.model.featured))
        if teacher
        else ("cml", MarginLikelihood(model.featured))
    )
    run = _run_digest(model, examples, digest, settings, teacher)
    done, saved = _resumed(checkpoint, run)

    def new_learner(member: int) -> Learner:
        return Learner(model.featured, shape, loss, member, np.random.default_rng([settings.seed, member]))

    examples, weights, skipped = possible_only(
        _grammar_alone(model), examples, weights, replace(settings, free_borders=HELIX_FREEDOM), report
    )
    labels = model.featured.labels
    prepared = [make_example(example, labels) for example in examples]
    augmenter = Augmenter(prepared, weights, labels, shape.substitution, shape.peptides)
    unlabelled = teacher.augmenter() if teacher else None

    torch.set_num_threads(1)  # the layers are too small to share, and the result would depend on it
    results = []
    for member in range(shape.members):
        learner, first = new_learner(member), member * settings.epochs
        if done > first:
            learner.restore(_part(saved, member))
        for epoch in range(max(0, done - first), settings.epochs):
            rng = np.random.default_rng([settings.seed, member, epoch + 1])
            proteins = mixed(augmenter, unlabelled, rng) if unlabelled else augmenter.proteins(rng)
            objective = learner.epoch(proteins, epoch, settings.epochs, rng)
            saved |= {f"{member}/{name}": tensor for name, tensor in learner.state().items()}
            if checkpoint:
                write_tensors(checkpoint, _KIND, CHECKPOINT_FORMAT, _Position(run, first + epoch + 1), saved)
            report(Progress(stage, first + epoch + 1, shape.members * settings.epochs, objective))
        results.append(learner.result())

    residues = sum(len(example.labels) for example in examples)
    data = {"records": len(examples), "residues": residues, "skipped": len(skipped), "digest": digest[:16]}
    record = {"method": "network", "epochs": settings.epochs, "seed": settings.seed, "data": data}
    if teacher:
        record["teacher"] = {"training": teacher.model.spec.training, "unlabelled": len(teacher.unlabelled)}
    return _averaged(model, shape, results).with_keys(training=record)


def _grammar_alone(model: Model) -> Model:
    """With a table in place of the network, whose scores are never zero and so decide nothing here."""
    classes = model.emissions.class_names
    table = TableEmissions(classes, AMINO_ACIDS, {}, np.ones((len(classes), len(AMINO_ACIDS))))
    return model.with_keys(emission=EmissionSpec()).with_parameters(emissions=table)


def _averaged(model: Model, shape: NetworkSettings, results: Sequence[Tensors]) -> Model:
    """The mean of the members' log weights of a path."""
    tensors = {name: np.stack([result[name] for result in results]) for name in results[0]}
    learnt = np.exp(tensors.pop("log_weights").mean(axis=0, dtype=np.float64))
    classes = model.emissions.class_names
    limits = (LIMIT,) * len(classes)
    layout = Layout(classes, shape.dilations, context_layer(shape.dilations), limits, shape.eight_bit)
    values = np.where(model.parameters.fixed, model.parameters.values, learnt)
    return model.with_parameters(values, NetworkEmissions(layout, tensors))


def _run_digest(
    model: Model, examples: Sequence[LabelledRecord], data: str, settings: Settings, teacher: Teacher | None
) -> str:
    digest = hashlib.sha256(repr((data, settings)).encode())
    for each in [model, teacher.model] if teacher else [model]:
        digest.update(repr(model_document(each)).encode())
        if isinstance(each.emissions, NetworkEmissions):
            for tensor in each.emissions.tensors.values():
                digest.update(tensor.tobytes())
    if teacher:
        digest.update(repr([record.sequence for record in teacher.unlabelled]).encode())
    for example in examples:
        if example.record.alignment is not None:
            digest.update(example.record.alignment.rows.tobytes())
    return digest.hexdigest()


def _resumed(checkpoint: Path | None, run: str) -> tuple[int, Tensors]:
    if checkpoint is None or not checkpoint.exists():
        return 0, {}
    position, tensors = read_tensors(checkpoint, _KIND, CHECKPOINT_FORMAT, _Position, _CHECKPOINT_BYTES)
    if position.run != run:
        cause = "is the checkpoint of another grammar, data set or settings; delete it or name another"
        raise FileError(checkpoint, cause)
    return position.epochs, tensors


def _part(saved: Tensors, member: int) -> Tensors:
    prefix = f"{member}/"
    return {name.removeprefix(prefix): tensor for name, tensor in saved.items() if name.startswith(prefix)}
