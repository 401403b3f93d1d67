"""The networks of `general`, trained on all the data or without some: a teacher, its student, and the screen.

Each is kept under build/, and a run that is interrupted goes on from its checkpoint.
"""

import sys
from collections.abc import Callable, Set
from dataclasses import replace
from typing import Any

import msgspec
import numpy as np

from scripts.recipes.common import GRAMMARS, MODELS
from scripts.recipes.corpus import REMOTE, TEST_FOLDS, VALIDATION_FOLDS, Corpus
from scripts.recipes.general_calibration import CALIBRATION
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
# A member gains nothing from more steps: the labelled proteins are the limit.
EPOCHS = {"teacher": 17, "student": 20, "screen": 12}
TEACHER_MEMBERS = 3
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

    def teacher(self) -> Model:
        return self._trained("teacher", lambda: _with_settings(load_model(GRAMMAR), members=TEACHER_MEMBERS))

    def student(self) -> Model:
        """It starts as the teacher's first member."""

        def start() -> Model:
            teacher = self.teacher()
            network = _network(teacher)
            first = NetworkEmissions(
                network.layout, {name: each[:1] for name, each in network.tensors.items()}
            )
            return _with_settings(teacher.with_parameters(emissions=first), members=1)

        return self._trained("student", start, self.teacher)

    def calibrated(self) -> Model:
        return CALIBRATION.applied_to(self.student())

    def screen(self) -> Model:
        """It must work with the large network's grammar, so it cannot change that."""

        def start() -> Model:
            parameters = self.calibrated().parameters
            frozen = replace(parameters, fixed=np.ones_like(parameters.fixed))
            return replace(_with_settings(load_model(GRAMMAR), **SCREEN), parameters=frozen)

        return self._trained("screen", start, self.calibrated, f"-{CALIBRATION.digest}")

    def _banned(self) -> Set[str]:
        corpus = self._corpus
        if self._variant == "shipped":
            return set()
        if self._variant == "cterm":
            return corpus.relatives(corpus.cterm, REMOTE)
        return corpus.kept_from_network(HELD_OUT_FOLDS[self._variant])

    def _trained(
        self,
        role: str,
        start: Callable[[], Model],
        teacher: Callable[[], Model] | None = None,
        suffix: str = "",
    ) -> Model:
        path = MODELS / f"{role}-{self._variant}{suffix}.yaml"

        def report(event: Progress | Impossible) -> None:
            if isinstance(event, Progress):
                print(path.stem, event, file=sys.stderr)

        if not path.exists():
            engine.keep_freed_memory()
            MODELS.mkdir(parents=True, exist_ok=True)
            model, banned, checkpoint = start(), self._banned(), path.with_suffix(".checkpoint")
            teaching = Teacher(teacher(), unlabelled_set(self._corpus, banned)) if teacher else None
            examples, weights = training_set(self._corpus, banned)
            settings = Settings(epochs=EPOCHS[role], skip_impossible=True)
            save_model(train_network(model, examples, settings, weights, checkpoint, report, teaching), path)
            checkpoint.unlink()
        return load_model(path)


def _network(model: Model) -> NetworkEmissions:
    assert isinstance(model.emissions, NetworkEmissions)
    return model.emissions


def _with_settings(model: Model, **settings: Any) -> Model:
    emission = model.spec.emission
    return model.with_keys(
        emission=msgspec.structs.replace(emission, settings=(emission.settings or {}) | settings)
    )
