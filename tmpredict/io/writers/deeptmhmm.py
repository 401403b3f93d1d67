"""`deeptmhmm-gff3`: the layout of DeepTMHMM's TMRs.gff3, which is not valid GFF3."""

from tmpredict.io.writers.base import TextWriter, not_predicted, word
from tmpredict.io.writers.regions import PeerWriter, regions
from tmpredict.prediction import Prediction

_NAMES = {
    "signal": "signal",
    "inside": "inside",
    "outside": "outside",
    "periplasm": "periplasm",
    "helix": "TMhelix",
    "strand": "Beta sheet",
}


class RegionsWriter(PeerWriter, TextWriter):
    suffix = ".TMRs.gff3"
    separator = b"//\n"

    def header(self) -> bytes:
        return b"##gff-version 3\n"

    def text(self, prediction: Prediction) -> str:
        if prediction.labels is None:
            return not_predicted(prediction)
        protein = word(prediction.id)
        rows = [
            f"{protein}\t{_NAMES[role]}\t{first}\t{last}\t\t\t\t\n"
            for role, first, last in regions(prediction)
        ]
        return (
            f"# {protein} Length: {prediction.length}\n"
            f"# {protein} Number of predicted TMRs: {prediction.n_segments}\n{''.join(rows)}"
        )
