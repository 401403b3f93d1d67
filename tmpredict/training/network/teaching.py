"""Distillation: a network learns from a larger one, on the labelled proteins and on others."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from tmpredict.api import predict
from tmpredict.errors import UsageError
from tmpredict.model.emissions.network import NetworkEmissions
from tmpredict.model.model import Model
from tmpredict.records import LabelledRecord, Record
from tmpredict.training.network.augmentation import Augmenter
from tmpredict.training.network.examples import ALL_LABELS, Protein, make_example

UNLABELLED_SHARE = 0.5
UNLABELLED_SUBSTITUTION = 0.3  # they are many, so they need less change


class Teacher(NamedTuple):
    model: Model
    unlabelled: Sequence[Record] = ()

    def check(self, student: Model) -> None:
        if not isinstance(self.model.emissions, NetworkEmissions):
            raise UsageError(f"the teacher {self.model.name} is not a trained network")
        if _structure(self.model) != _structure(student):
            raise UsageError(f"the teacher {self.model.name} and {student.name} need the same states")

    def augmenter(self) -> Augmenter | None:
        """Of the unlabelled proteins. The teacher's labels only balance the types and guide the changes."""
        predictions = predict(self.unlabelled, self.model, "oapd", no_families=True)
        labels = self.model.featured.labels
        examples = [
            make_example(LabelledRecord(record, prediction.labels), labels)
            for record, prediction in zip(self.unlabelled, predictions, strict=True)
            if prediction.labels
        ]
        if not examples:
            return None
        return Augmenter(examples, [1.0] * len(examples), labels, UNLABELLED_SUBSTITUTION)


def _structure(model: Model) -> object:
    graph = model.graph
    arrays = graph.source, graph.target, graph.state_column, graph.column_label
    return model.labels.symbols, [array.tolist() for array in arrays]


def mixed(labelled: Augmenter, unlabelled: Augmenter, rng: np.random.Generator) -> Iterator[Protein]:
    known, unknown = labelled.proteins(rng), unlabelled.proteins(rng)
    while True:
        if rng.random() < UNLABELLED_SHARE:
            protein = next(unknown)
            yield protein._replace(allowed=np.full_like(protein.allowed, ALL_LABELS))
        else:
            yield next(known)
