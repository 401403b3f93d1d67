"""The result for one protein."""

import math
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from tmpredict.arrays import Floats
from tmpredict.families.findings import NO_FINDINGS, FamilyMatch, Findings
from tmpredict.model.labels import LabelSet, Run, Summary
from tmpredict.records import Record

if TYPE_CHECKING:
    from Bio.SeqRecord import SeqRecord

    from tmpredict.constraints.ranges import Constraint
    from tmpredict.constraints.verdicts import Verdict

_NO_SUMMARY = Summary(None, None, None, None, None)


class Segment(NamedTuple):
    """A stretch of one label. Positions are 1-based and inclusive."""

    start: int
    end: int
    label: str
    name: str
    probability: float  # the mean posterior of the label over the stretch


@dataclass(slots=True, eq=False, repr=False, kw_only=True)
class Prediction:
    """Labels and probabilities of one record. Unless `status` is "ok", `message` says what went wrong and
    the results are None or empty."""

    record: Record
    label_set: LabelSet
    model: str
    decoder: str
    status: str = "ok"
    message: str | None = None
    labels: str | None = None
    posteriors: Floats | None = None  # [residues, labels], given the constraints
    confidence: float | None = None
    log_likelihood: float | None = None
    log_p_constraint: float | None = None  # None without constraints; -inf when they cannot hold
    constraints: "tuple[Constraint, ...]" = ()
    verdicts: "tuple[Verdict, ...]" = ()  # on `constraints`, in order, and then on the whole protein
    findings: Findings = NO_FINDINGS
    # None where the model has no such label or feature.
    p_membrane: float | None = None
    p_signal: float | None = None
    p_barrel: float | None = None
    signal_kind: str | None = None
    transit: tuple[int, int] | None = None
    runs: list[Run] = field(init=False)
    summary: Summary = field(init=False)

    def __post_init__(self) -> None:
        self.runs = self.label_set.runs(self.labels or "")
        self.summary = self.label_set.summarise(self.runs) if self.runs else _NO_SUMMARY

    def __repr__(self) -> str:
        return f"<Prediction {self.id}: {self.topology or self.status}>"

    @property
    def id(self) -> str:
        return self.record.id

    @property
    def sequence(self) -> str:
        return self.record.sequence

    @property
    def description(self) -> str:
        return self.record.description

    @property
    def families(self) -> list[FamilyMatch]:
        return list(self.findings.matches)

    @property
    def family(self) -> str | None:
        return self.findings.matches[0].name if self.findings.matches else None

    @property
    def reentrant(self) -> list[tuple[int, int]]:
        """Ranges that dip into the membrane and return. In `labels` they keep their loop's side."""
        if not self.findings.reentrant or not self.n_segments:
            return []
        return self.findings.reentrant_within(self.label_set.loops(self.runs))

    @property
    def length(self) -> int:
        return self.record.length

    @property
    def type(self) -> str | None:
        return self.summary.type

    @property
    def n_segments(self) -> int | None:
        return self.summary.n_segments

    @property
    def topology(self) -> str | None:
        return self.summary.topology

    @property
    def nterm(self) -> str | None:
        return self.summary.nterm

    @property
    def cterm(self) -> str | None:
        return self.summary.cterm

    @property
    def footprint(self) -> str | None:
        return "".join(symbol for symbol, _, _ in self.runs) or None

    @property
    def p_constraint(self) -> float | None:
        return None if self.log_p_constraint is None else math.exp(self.log_p_constraint)

    @property
    def segments(self) -> list[Segment]:
        if self.posteriors is None:
            return []
        starts = [first - 1 for _, first, _ in self.runs]
        sums = np.add.reduceat(self.posteriors, starts, dtype=np.float64).tolist()
        labels = self.label_set
        return [
            Segment(
                first,
                last,
                symbol,
                labels.by_symbol[symbol].name,
                total[labels.symbols.index(symbol)] / (last - first + 1),
            )
            for (symbol, first, last), total in zip(self.runs, sums, strict=True)
        ]

    def to_seqrecord(self) -> "SeqRecord":
        """A Biopython record with a feature for each segment, and labels and posteriors for each letter."""
        from Bio.Seq import Seq
        from Bio.SeqFeature import SeqFeature, SimpleLocation
        from Bio.SeqRecord import SeqRecord

        result = SeqRecord(Seq(self.sequence), self.id, self.id, self.record.description)
        facts = {
            "molecule_type": "protein",
            "status": self.status,
            "type": self.type,
            "membrane_topology": self.topology,  # Biopython keeps "topology" for linear or circular
            "confidence": self.confidence,
            "p_constraint": self.p_constraint,
            "family": self.family,
            "signal_kind": self.signal_kind,
        }
        result.annotations.update({key: value for key, value in facts.items() if value is not None})  # type: ignore[misc]
        for segment in self.segments:
            location = SimpleLocation(segment.start - 1, segment.end)
            qualifiers = {"label": [segment.label], "probability": [f"{segment.probability:.4f}"]}
            result.features.append(SeqFeature(location, type=segment.name, qualifiers=qualifiers))
        if self.labels is not None and self.posteriors is not None:
            result.letter_annotations["labels"] = self.labels
            for symbol, column in zip(self.label_set.symbols, self.posteriors.T, strict=True):
                result.letter_annotations[f"posterior_{symbol}"] = column.tolist()
        return result
