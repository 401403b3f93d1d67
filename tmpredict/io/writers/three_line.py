"""`3line`: header, sequence and labels."""

from tmpredict.io.writers.base import NA, TextWriter, not_predicted, word
from tmpredict.prediction import Prediction


class ThreeLineWriter(TextWriter):
    suffix = ".3line"
    needs_posteriors = False

    def text(self, prediction: Prediction) -> str:
        if prediction.labels is None:
            return not_predicted(prediction) + "#\n#\n"  # some readers skip comments, others count to three
        header = f">{word(prediction.id)} | {prediction.type or NA}"
        return f"{header}\n{prediction.sequence}\n{prediction.labels}\n"
