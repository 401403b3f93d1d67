"""`gff3`: valid GFF3, with a feature for each protein and each segment.

Features carry no ID or Parent, and there is no ##sequence-region: those must be unique in a file, and the
ids of a FASTA file need not be.
"""

import re
from collections.abc import Iterator

from tmpredict.io.writers.base import NA, TextWriter, not_predicted, probability, probability_from_log
from tmpredict.model.labels import LOOP_ROLES, LabelSet, Role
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
UNPLACED_TERM = "extramembrane_polypeptide_region"
TRANSIT_TERM = "transit_peptide"
REENTRANT_TERM = "membrane_peptide_loop"
FAMILY_TERM = "protein_hmm_match"

_Feature = tuple[str, int, int, str, str]  # type, start, end, score, attributes
_RESERVED_IN_ID = re.compile(r"[^a-zA-Z0-9.:^*$@!+_?|-]")
_RESERVED_IN_VALUE = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff%;=&,]")


def _percent_encoded(match: re.Match[str]) -> str:
    return "%" + match[0].encode(errors="replace").hex("%").upper()


def _value(text: str) -> str:
    return _RESERVED_IN_VALUE.sub(_percent_encoded, text)


class Gff3Writer(TextWriter):
    suffix = ".gff3"
    needs_features = True

    def __init__(self, labels: LabelSet) -> None:
        super().__init__(labels)
        self._names = {label.symbol: _value(label.name) for label in labels.labels}

    def header(self) -> bytes:
        return b"##gff-version 3\n"

    def text(self, prediction: Prediction) -> str:
        if not prediction.length:
            return not_predicted(prediction)  # a feature has at least one position
        prefix = f"{_RESERVED_IN_ID.sub(_percent_encoded, prediction.id) or '_'}\ttmpredict\t"
        score = probability(prediction.confidence).replace(NA, ".")
        features = [
            (PROTEIN_TERM, 1, prediction.length, score, _attributes(prediction)),
            *self._segments(prediction),
            *_overlays(prediction),
        ]
        return "".join(
            f"{prefix}{term}\t{start}\t{end}\t{score}\t.\t.\t{attributes}\n"
            for term, start, end, score, attributes in features
        )

    def _segments(self, prediction: Prediction) -> Iterator[_Feature]:
        unplaced = _unplaced_roles(prediction)
        for start, end, label, _, mean in prediction.segments:
            role = self.labels.by_symbol[label].role
            attributes = f"Name={self._names[label]}"
            if role == "signal" and prediction.signal_kind:
                attributes += f";signal_kind={prediction.signal_kind}"
            yield UNPLACED_TERM if role in unplaced else TERMS[role], start, end, f"{mean:.4f}", attributes


def _unplaced_roles(prediction: Prediction) -> tuple[str, ...]:
    """The loops whose label does not tell the compartment. "Inside" is also the matrix of a mitochondrion."""
    if prediction.type == "GLOB":
        return LOOP_ROLES
    return ("inside",) if prediction.transit else ()


def _overlays(prediction: Prediction) -> Iterator[_Feature]:
    """What the labels do not show."""
    if prediction.transit:
        yield TRANSIT_TERM, *prediction.transit, ".", "Name=transit"
    for start, end in prediction.reentrant:
        yield REENTRANT_TERM, start, end, ".", "Name=reentrant"
    for name, start, end, evalue in prediction.families:
        yield FAMILY_TERM, start, end, f"{evalue:.2g}", f"Name={_value(name)}"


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
