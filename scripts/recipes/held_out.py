"""Predictions for test proteins, each by a network and a library that were made without its relatives."""

from collections.abc import Sequence
from functools import cache

from scripts.recipes.corpus import Corpus
from scripts.recipes.datasets import records_of
from scripts.recipes.families_libraries import Libraries
from scripts.recipes.general_models import Networks, variant_without
from scripts.recipes.predicting import predicted
from tmpredict.families.options import FamilyOptions
from tmpredict.model.model import Model
from tmpredict.pipeline.predictor import Predictor
from tmpredict.prediction import Prediction
from tmpredict.records import LabelledRecord


class HeldOut:
    def __init__(self, corpus: Corpus) -> None:
        self.corpus = corpus
        self.libraries = Libraries(corpus)
        self.model = cache(self._model)

    def _model(self, variant: str) -> Model:
        return Networks(self.corpus, variant).model()

    def model_of(self, fold: int) -> Model:
        return self.model(variant_without(fold))

    def library_of(self, example: LabelledRecord, test: str | None) -> str | None:
        """`test` is "remote" or "related", or None for no families."""
        fold = self.corpus.library_folds[example.record.sequence] if test == "related" else example.fold
        return test and f"{test}-{fold}"

    def predictor(
        self, fold: int, library: str | None, decoder: str | None = None, search: str = "fast"
    ) -> Predictor:
        libraries = [self.libraries.path(library)] if library else []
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
        keys = [(example.fold or 0, self.library_of(example, test)) for example in examples]
        by_key = {}
        for key in set(keys):
            predictor = self.predictor(*key, decoder, search)
            predictor.finds_features = with_features
            own = [example for example, its_key in zip(examples, keys, strict=True) if its_key == key]
            by_key[key] = iter(predicted(predictor, records_of(own)))
        return [next(by_key[key]) for key in keys]
