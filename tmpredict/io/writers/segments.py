"""`segments`: a row for each stretch of one label."""

from tmpredict.io.writers.base import NA, TextWriter, cell, header_row, word
from tmpredict.prediction import Prediction, Segment


class SegmentsWriter(TextWriter):
    suffix = ".segments.tsv"

    def header(self) -> bytes:
        return header_row(("id", *Segment._fields))

    def text(self, prediction: Prediction) -> str:
        protein = word(prediction.id)
        rows = [
            f"{protein}\t{start}\t{end}\t{label}\t{cell(name)}\t{probability:.4f}\n"
            for start, end, label, name, probability in prediction.segments
        ]
        return "".join(rows) or protein + f"\t{NA}" * len(Segment._fields) + "\n"
