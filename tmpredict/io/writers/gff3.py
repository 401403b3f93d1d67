"""`gff3`: valid GFF3, with a feature for each protein and each segment.

Features carry no ID or Parent, and there is no ##sequence-region: those must be unique in a file, and the
ids of a FASTA file need not be.
"""

import re

from tmpredict.io.writers.base import NA, TextWriter, not_predicted, probability, probability_from_log
from tmpredict.model.labels import LabelSet, Role
from tmpredict.prediction import Prediction

PROTEIN_TERM = "polypeptide"
TERMS: dict[Role | None, str] = {  # of the Sequence Ontology
    "signal": "signal_peptide",
    "helix": "transmembrane_helix",
    "strand": "transmembrane_polypeptide_region",
    "inside": "cytoplasmic_polypeptide_region",
    "outside": "non_cytoplasmic_polypeptide_region",
    "periplasm": "non_cytoplasmic_polypeptide_region",
    None: "polypeptide_region",
}

_RESERVED_IN_ID = re.compile(r"[^a-zA-Z0-9.:^*$@!+_?|-]")
_RESERVED_IN_VALUE = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff%;=&,]")


def _percent_encoded(match: re.Match[str]) -> str:
    return "%" + match[0].encode(errors="replace").hex("%").upper()


def _value(text: str) -> str:
    return _RESERVED_IN_VALUE.sub(_percent_encoded, text)


class Gff3Writer(TextWriter):
    suffix = ".gff3"

    def __init__(self, labels: LabelSet) -> None:
        super().__init__(labels)
        self._terms = {label.symbol: TERMS[label.role] for label in labels.labels}
        self._names = {label.symbol: _value(label.name) for label in labels.labels}

    def header(self) -> bytes:
        return b"##gff-version 3\n"

    def text(self, prediction: Prediction) -> str:
        if not prediction.length:
            return not_predicted(prediction)  # a feature has at least one position
        prefix = f"{_RESERVED_IN_ID.sub(_percent_encoded, prediction.id) or '_'}\ttmpredict\t"
        score = probability(prediction.confidence).replace(NA, ".")
        rows = [f"{prefix}{PROTEIN_TERM}\t1\t{prediction.length}\t{score}\t.\t.\t{_attributes(prediction)}\n"]
        rows += [
            f"{prefix}{self._terms[label]}\t{start}\t{end}\t{mean:.4f}\t.\t.\tName={self._names[label]}\n"
            for start, end, label, _, mean in prediction.segments
        ]
        return "".join(rows)


def _attributes(prediction: Prediction) -> str:
    parts = []
    if prediction.record.description:
        parts.append(f"Note={_value(prediction.record.description)}")
    kind, n_segments, topology, _, _ = prediction.summary
    if topology is not None:
        parts.append(f"protein_type={kind};n_segments={n_segments};topology={_value(topology)}")
    if prediction.log_p_constraint is not None:
        parts.append(f"p_constraint={probability_from_log(prediction.log_p_constraint)}")
    return ";".join([*parts, f"status={prediction.status}"])
