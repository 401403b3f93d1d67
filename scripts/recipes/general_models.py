"""The networks of `general`, trained on all the data or without some: members that label more data for each
other and make up a teacher, its student, and the screen.

Each is kept under build/, and a run that is interrupted goes on from its checkpoint.
"""

import sys
from collections.abc import Callable, Sequence, Set
from dataclasses import replace
from pathlib import Path
from typing import Any

import msgspec
import numpy as np

from scripts.recipes.common import GRAMMARS, MODELS
from scripts.recipes.corpus import REMOTE, TEST_FOLDS, VALIDATION_FOLDS, Corpus
from scripts.recipes.general_calibration import CALIBRATION, FOR_LABELLING
from scripts.recipes.general_data import training_set, unlabelled_set
from tmpredict._core import engine
from tmpredict.model.emissions.network import NetworkEmissions
from tmpredict.model.loading import load_model, save_model
from tmpredict.model.model import Model
from tmpredict.training.network.teaching import Teacher
from tmpredict.training.network.trainer import train_network
from tmpredict.training.settings import Progress, Settings
from tmpredict.training.targets import Impossible

GRAMMAR = GRAMMARS / "general.grammar.yaml"
MEMBER_EPOCHS = (15, 35, 35)  # without model-labelled proteins, a longer run learns the barrels by heart
STUDENT_EPOCHS = 20
SCREEN_EPOCHS = 12
SCREEN = {"channels": 16, "dilations": [2, 4, 8, 16], "eight_bit": False}
MOST_DOUBT = 0.3

HELD_OUT_FOLDS = {"validation": VALIDATION_FOLDS} | {f"fold-{fold}": (fold,) for fold in TEST_FOLDS}


def variant_without(fold: int) -> str:
    return next(variant for variant, folds in HELD_OUT_FOLDS.items() if fold in folds)


class Networks:
    """A variant is "shipped", "cterm" or one of HELD_OUT_FOLDS. No network has seen what it bans."""

    def __init__(self, corpus: Corpus, variant: str) -> None:
        self._corpus, self._variant = corpus, variant

    def model(self) -> Model:
        large = self.calibrated()
        network, screen = _network(large), _network(self.screen())
        return large.with_parameters(emissions=network.with_screen(screen, MOST_DOUBT))

    def member(self, number: int) -> Model:
        """It learns from the labelled sets, and from what the members before it have labelled."""

        def train(checkpoint: Path) -> Model:
            labeller = _ensemble([self.member(k) for k in range(number)]) if number else None
            settings = Settings(epochs=MEMBER_EPOCHS[number], seed=number, skip_impossible=True)
            return self._train(load_model(GRAMMAR), settings, checkpoint, labeller)

        return self._kept(f"member{number}", train)

    def teacher(self) -> Model:
        """The first member is left out: it has only labelled."""
        return _ensemble([self.member(k) for k in range(1, len(MEMBER_EPOCHS))])

    def student(self) -> Model:
        """It starts as the last member."""

        def train(checkpoint: Path) -> Model:
            start, teacher = self.member(len(MEMBER_EPOCHS) - 1), self.teacher()
            settings = Settings(epochs=STUDENT_EPOCHS, skip_impossible=True)
            return self._train(start, settings, checkpoint, teacher, teacher)

        return self._kept("student", train)

    def calibrated(self) -> Model:
        return CALIBRATION.applied_to(self.student())

    def screen(self) -> Model:
        """It must work with the large network's grammar, so it cannot change that."""

        def train(checkpoint: Path) -> Model:
            large = self.calibrated()
            frozen = replace(large.parameters, fixed=np.ones_like(large.parameters.fixed))
            start = replace(_with_settings(load_model(GRAMMAR), **SCREEN), parameters=frozen)
            settings = Settings(epochs=SCREEN_EPOCHS, skip_impossible=True)
            return self._train(start, settings, checkpoint, teacher=large)

        return self._kept(f"screen-{CALIBRATION.digest}", train)

    def _banned(self) -> Set[str]:
        corpus = self._corpus
        if self._variant == "shipped":
            return set()
        if self._variant == "cterm":
            return corpus.relatives(corpus.cterm, REMOTE)
        return corpus.kept_from_network(HELD_OUT_FOLDS[self._variant])

    def _kept(self, role: str, train: Callable[[Path], Model]) -> Model:
        path = MODELS / f"{role}-{self._variant}.yaml"
        if not path.exists():
            MODELS.mkdir(parents=True, exist_ok=True)
            checkpoint = path.with_suffix(".checkpoint")
            save_model(train(checkpoint), path)
            checkpoint.unlink()
        return load_model(path)

    def _train(
        self,
        start: Model,
        settings: Settings,
        checkpoint: Path,
        labeller: Model | None = None,
        teacher: Model | None = None,
    ) -> Model:
        def report(event: Progress | Impossible) -> None:
            if isinstance(event, Progress):
                print(checkpoint.stem, event, file=sys.stderr)

        engine.keep_freed_memory()
        banned = self._banned()
        examples, weights = training_set(
            self._corpus, banned, labeller and FOR_LABELLING.applied_to(labeller)
        )
        teaching = Teacher(teacher, unlabelled_set(self._corpus, banned)) if teacher else None
        return train_network(start, examples, settings, weights, checkpoint, report, teaching)


def _ensemble(members: Sequence[Model]) -> Model:
    """With the mean of their log weights of a path."""
    networks = list(map(_network, members))
    tensors = {
        name: np.concatenate([each.tensors[name] for each in networks]) for name in networks[0].tensors
    }
    values = np.prod([each.parameters.values for each in members], axis=0) ** (1 / len(members))
    joined = members[-1].with_parameters(values, NetworkEmissions(networks[0].layout, tensors))
    return _with_settings(joined, members=len(members))


def _network(model: Model) -> NetworkEmissions:
    assert isinstance(model.emissions, NetworkEmissions)
    return model.emissions


def _with_settings(model: Model, **settings: Any) -> Model:
    emission = model.spec.emission
    return model.with_keys(
        emission=msgspec.structs.replace(emission, settings=(emission.settings or {}) | settings)
    )
