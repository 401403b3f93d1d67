"""Predictions for a list of records."""

from collections.abc import Sequence
from itertools import chain

from tmpredict.pipeline.predictor import Predictor
from tmpredict.pipeline.runner import Runner
from tmpredict.prediction import Prediction
from tmpredict.records import Record


def predicted(predictor: Predictor, records: Sequence[Record]) -> list[Prediction]:
    return list(chain.from_iterable(Runner(predictor).map(records, lambda batch, _: batch)))
