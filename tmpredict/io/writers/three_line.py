"""`3line`: header, sequence and labels."""

from tmpredict.io.writers.base import NA, TextWriter, word
from tmpredict.prediction import Prediction
from tmpredict.records import UNKNOWN_LABEL


class ThreeLineWriter(TextWriter):
    suffix = ".3line"

    def text(self, prediction: Prediction) -> str:
        sequence = prediction.sequence
        labels = prediction.labels or UNKNOWN_LABEL * len(sequence)
        return f">{word(prediction.id)} | {prediction.type or NA}\n{sequence}\n{labels}\n"
