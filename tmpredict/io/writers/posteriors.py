"""`posteriors`: a row for each residue."""

from collections.abc import Sequence

from tmpredict._core import text
from tmpredict.io.writers.base import NA, Writer, header_row, word
from tmpredict.prediction import Prediction


class PosteriorsWriter(Writer):
    suffix = ".posteriors.tsv"

    def header(self) -> bytes:
        return header_row(("id", "position", "residue", *self.labels.symbols))

    def render(self, predictions: Sequence[Prediction]) -> bytes:
        no_values = f"\t{NA}" * (2 + len(self.labels)) + "\n"
        return text.posterior_rows(
            [
                word(prediction.id) + no_values
                if prediction.posteriors is None
                else (word(prediction.id), prediction.sequence, prediction.posteriors)
                for prediction in predictions
            ]
        )
