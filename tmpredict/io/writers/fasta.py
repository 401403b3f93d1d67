"""`fasta` and `mature-fasta`: the sequences, whole or without their signal peptides."""

from itertools import takewhile

from tmpredict.io.writers.base import TextWriter, cell, word
from tmpredict.prediction import Prediction


def fasta_entry(header: str, sequence: str, width: int = 60) -> str:
    lines = (sequence[start : start + width] + "\n" for start in range(0, len(sequence), width))
    return f">{header}\n{''.join(lines)}"


class FastaWriter(TextWriter):
    suffix = ".fasta"
    needs_posteriors = False

    def text(self, prediction: Prediction) -> str:
        sequence, remark = self._chain(prediction)
        if prediction.status != "ok":
            remark = f"Not predicted: {prediction.status}"
        words = word(prediction.id), cell(prediction.description), remark
        return fasta_entry(" ".join(filter(None, words)), sequence)

    def _chain(self, prediction: Prediction) -> tuple[str, str]:
        """The residues to write, and what the header says of them."""
        return prediction.sequence, ""


class MatureFastaWriter(FastaWriter):
    suffix = ".mature.fasta"

    def _chain(self, prediction: Prediction) -> tuple[str, str]:
        signal = list(takewhile(lambda run: self.labels.by_symbol[run[0]].role == "signal", prediction.runs))
        if not signal:
            return super()._chain(prediction)
        _, _, cleavage = signal[-1]
        return prediction.sequence[cleavage:], f"removed=1-{cleavage}"
