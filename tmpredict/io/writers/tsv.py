"""`tsv`: a row for each protein."""

from tmpredict.io.writers.base import NA, TextWriter, header_row, probability, probability_from_log, word
from tmpredict.model.labels import TYPE_PROBABILITIES
from tmpredict.prediction import Prediction

COLUMNS = (
    "id",
    "length",
    "type",
    "n_segments",
    "topology",
    "nterm",
    "cterm",
    "confidence",
    "p_constraint",
    "status",
)
FURTHER_COLUMNS = (  # for --fields
    *TYPE_PROBABILITIES,
    "signal_kind",
    "transit",
    "reentrant",
    "family",
    "families",
    "description",
    "sequence",
    "labels",
    "message",
)


class TsvWriter(TextWriter):
    """The default columns, spelt out for speed. `tables` writes any others."""

    suffix = ".tsv"
    needs_posteriors = False

    def header(self) -> bytes:
        return header_row(COLUMNS)

    def text(self, prediction: Prediction) -> str:
        record = prediction.record
        kind, n_segments, topology, nterm, cterm = prediction.summary
        return (
            f"{word(record.id)}\t{record.length}\t{kind or NA}\t{NA if n_segments is None else n_segments}\t"
            f"{topology or NA}\t{nterm or NA}\t{cterm or NA}\t{probability(prediction.confidence)}\t"
            f"{probability_from_log(prediction.log_p_constraint)}\t{prediction.status}\n"
        )
