"""`gff3`: valid GFF3, with a feature for each protein and each segment.

Features carry no ID or Parent, and there is no ##sequence-region: those must be unique in a file, and the
ids of a FASTA file need not be.
"""

import re

from tmpredict.io.writers.base import NA, TextWriter, not_predicted, probability, probability_from_log
from tmpredict.model.labels import Role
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

    def header(self) -> bytes:
        return b"##gff-version 3\n"

    def text(self, prediction: Prediction) -> str:
        if not prediction.length:
            return not_predicted(prediction)  # a feature has at least one position
        prefix = f"{_RESERVED_IN_ID.sub(_percent_encoded, prediction.id) or '_'}\ttmpredict\t"
        score = probability(prediction.confidence).replace(NA, ".")
        rows = [f"{prefix}{PROTEIN_TERM}\t1\t{prediction.length}\t{score}\t.\t.\t{_attributes(prediction)}\n"]
        by_symbol = self.labels.by_symbol
        rows += [
            f"{prefix}{TERMS[by_symbol[label].role]}\t{start}\t{end}\t{mean:.4f}\t.\t.\tName={_value(name)}\n"
            for start, end, label, name, mean in prediction.segments
        ]
        return "".join(rows)


def _attributes(prediction: Prediction) -> str:
    log_p = prediction.log_p_constraint
    values = {
        "Note": prediction.record.description or None,
        "protein_type": prediction.type,
        "n_segments": prediction.n_segments,
        "topology": prediction.topology,
        "p_constraint": None if log_p is None else probability_from_log(log_p),
        "status": prediction.status,
    }
    return ";".join(f"{key}={_value(str(value))}" for key, value in values.items() if value is not None)
