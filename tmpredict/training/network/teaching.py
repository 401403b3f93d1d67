"""Distillation: a network learns from a larger one, on the labelled proteins and on others."""

from collections.abc import Iterator, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from tmpredict.errors import UsageError
from tmpredict.families.options import NO_FAMILIES
from tmpredict.model.emissions.network import NetworkEmissions
from tmpredict.model.model import Model
from tmpredict.pipeline.predictor import Predictor
from tmpredict.pipeline.runner import Runner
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
        runner = Runner(Predictor(self.model, "oapd", families=NO_FAMILIES))
        batches = runner.map(self.unlabelled, lambda predictions, _: [each.labels for each in predictions])
        labels = self.model.featured.labels
        examples = [
            make_example(LabelledRecord(record, labelling), labels)
            for record, labelling in zip(self.unlabelled, chain.from_iterable(batches), strict=True)
            if labelling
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
