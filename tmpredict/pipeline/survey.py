"""A batch before any constraint: what the screen and the families make of it, and the resulting scores."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

from tmpredict.families.findings import NO_FINDINGS, Findings
from tmpredict.model.graph import Scores
from tmpredict.model.model import Model
from tmpredict.records import Record

if TYPE_CHECKING:
    from tmpredict.families.prior import FamilyPrior, Searched
    from tmpredict.model.screening import Screened


class Survey(NamedTuple):
    model: Model
    records: Sequence[Record]
    screened: "Screened | None"
    searched: "Searched | None"

    @classmethod
    def of(cls, model: Model, prior: "FamilyPrior | None", records: Sequence[Record]) -> "Survey":
        """A plainly soluble protein gets a glance at the families, and is not plain if one matches."""
        screened = model.screened(records)
        searched = prior.search(records, screened.is_plain if screened else None) if prior else None
        if screened and searched:
            screened = screened.exempting(searched.is_matched)
        return cls(model, records, screened, searched)

    def scores(self, chosen: Sequence[int] | None = None) -> tuple[Scores, list[Findings]]:
        """Of all records, or of some that include all but plain ones. It can be called only once."""
        model, records, screened, searched = self
        if screened and model.screening:
            scores = model.screening.scores(records, screened, chosen)
        else:
            scores = model.scores(records)
        if searched is None:
            return scores, [NO_FINDINGS] * len(scores)
        residues = screened.scores.residues_of(chosen) if screened and chosen else None
        findings = searched.findings()
        scores = searched.weigh(model, scores, overwrite=True, among=residues)
        return scores, findings if chosen is None else [findings[k] for k in chosen]
