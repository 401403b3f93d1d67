"""Predictions for test proteins, each by a network and a library that were made without its relatives."""

from collections.abc import Sequence
from functools import cache
from itertools import chain

from scripts.recipes import general_models
from scripts.recipes.corpus import VALIDATION_FOLDS, Corpus
from scripts.recipes.datasets import FOLDS, records_of
from scripts.recipes.families_libraries import Libraries
from scripts.recipes.general_calibration import CALIBRATION
from tmpredict.families.options import FamilyOptions
from tmpredict.model.model import Model
from tmpredict.pipeline.predictor import Predictor
from tmpredict.pipeline.runner import Runner
from tmpredict.prediction import Prediction
from tmpredict.records import LabelledRecord, Record


class HeldOut:
    def __init__(self, corpus: Corpus) -> None:
        self.corpus = corpus
        self.libraries = Libraries(corpus)
        self.model = cache(self._model)

    def _model(self, variant: str) -> Model:
        return CALIBRATION.applied_to(general_models.student(self.corpus, variant))

    def model_of(self, fold: int) -> Model:
        return self.model("validation" if fold in VALIDATION_FOLDS else "test")

    def predictor(
        self, fold: int, test: str | None, decoder: str | None = None, search: str = "fast"
    ) -> Predictor:
        """`test` is "remote" or "related", for the library, or None for no families."""
        libraries = [self.libraries.path(f"{test}-{fold}")] if test else []
        families = FamilyOptions(libraries, no_families=True, search=search)
        return Predictor(self.model_of(fold), decoder, families=families)

    def predict(
        self,
        examples: Sequence[LabelledRecord],
        test: str | None,
        decoder: str | None = None,
        search: str = "fast",
        with_features: bool = False,
    ) -> list[Prediction]:
        by_fold = {}
        for fold in FOLDS:
            if own := [example for example in examples if example.fold == fold]:
                predictor = self.predictor(fold, test, decoder, search)
                predictor.finds_features = with_features
                by_fold[fold] = iter(predicted(predictor, records_of(own)))
        return [next(by_fold[example.fold or 0]) for example in examples]


def predicted(predictor: Predictor, records: Sequence[Record]) -> list[Prediction]:
    return list(chain.from_iterable(Runner(predictor).map(records, lambda batch, _: batch)))
