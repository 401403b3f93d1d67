"""The network of `general`, trained on all the data or without some: a teacher, and its student.

Each is kept under build/, and a run that is interrupted goes on from its checkpoint.
"""

import sys
from collections.abc import Set
from pathlib import Path

from msgspec.structs import replace

from scripts.recipes.common import GRAMMARS, MODELS
from scripts.recipes.corpus import REMOTE, TEST_FOLDS, VALIDATION_FOLDS, Corpus
from scripts.recipes.general_data import training_set, unlabelled_set
from tmpredict._core import engine
from tmpredict.model.loading import load_model, save_model
from tmpredict.model.model import Model
from tmpredict.training.network.teaching import Teacher
from tmpredict.training.network.trainer import train_network
from tmpredict.training.settings import Progress, Settings
from tmpredict.training.targets import Impossible

GRAMMAR = GRAMMARS / "general.grammar.yaml"
SETTINGS = Settings(epochs=40, skip_impossible=True)
TEACHER_CHANNELS = 64


def banned(corpus: Corpus, variant: str) -> Set[str]:
    """A variant is "shipped", or is named after what it is tested on: "validation", "test" or "cterm"."""
    if variant == "shipped":
        return set()
    if variant == "cterm":
        return corpus.relatives(corpus.cterm, REMOTE)
    return corpus.kept_from_network(VALIDATION_FOLDS if variant == "validation" else TEST_FOLDS)


def student(corpus: Corpus, variant: str) -> Model:
    """Not calibrated. Neither it nor its teacher has seen what the variant bans."""
    path = MODELS / f"student-{variant}.yaml"
    if not path.exists():
        unfit = banned(corpus, variant)
        teaching = Teacher(teacher(corpus, variant), unlabelled_set(corpus, unfit))
        _train(load_model(GRAMMAR), corpus, unfit, path, teaching)
    return load_model(path)


def teacher(corpus: Corpus, variant: str) -> Model:
    path = MODELS / f"teacher-{variant}.yaml"
    if not path.exists():
        grammar = load_model(GRAMMAR)
        settings = dict(grammar.spec.emission.settings or {}, channels=TEACHER_CHANNELS)
        wide = grammar.with_keys(emission=replace(grammar.spec.emission, settings=settings))
        _train(wide, corpus, banned(corpus, variant), path)
    return load_model(path)


def _train(
    grammar: Model, corpus: Corpus, unfit: Set[str], path: Path, teaching: Teacher | None = None
) -> None:
    def report(event: Progress | Impossible) -> None:
        if isinstance(event, Progress):
            print(path.stem, event, file=sys.stderr)

    engine.keep_freed_memory()
    MODELS.mkdir(parents=True, exist_ok=True)
    examples, weights = training_set(corpus, unfit)
    checkpoint = path.with_suffix(".checkpoint")
    save_model(train_network(grammar, examples, SETTINGS, weights, checkpoint, report, teaching), path)
    checkpoint.unlink()
