"""A short cut for output without posteriors: a plainly soluble protein needs only a forward pass."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from tmpredict._core import engine
from tmpredict.families.findings import NO_FINDINGS, Findings
from tmpredict.model.graph import Scores
from tmpredict.model.model import Model
from tmpredict.prediction import Prediction
from tmpredict.records import Record

if TYPE_CHECKING:
    from tmpredict.families.prior import FamilyPrior
    from tmpredict.model.screening import Screened

# Each gives a protein one label throughout if that has more than half of the probability.
DECODERS = ("topology", "oapd")

Decode = Callable[[list[Record], Scores, list[Findings]], list[Prediction]]


def may_spare(model: Model, decoder: str, records: Sequence[Record]) -> bool:
    if decoder not in DECODERS or not model.screening or not model.labels.with_role("inside"):
        return False
    return all(record.label_probabilities is None for record in records)


def predict(
    model: Model, decoder: str, prior: "FamilyPrior | None", records: list[Record], decode: Decode
) -> list[Prediction]:
    """What `decode` would give for all of the records, but that the plain ones lack posteriors."""
    assert model.screening
    searched = prior.search(records) if prior else None
    screened = model.screening.screened(records, searched.is_matched if searched else None)
    predictions = _inside_throughout(model, decoder, records, screened)
    if rest := [k for k in range(len(records)) if k not in predictions]:
        scores = model.screening.scores(records, screened, rest)
        findings = searched.findings() if searched else [NO_FINDINGS] * len(records)
        if searched:
            scores = searched.weigh(model, scores, overwrite=True, among=screened.scores.residues_of(rest))
        decoded = decode([records[k] for k in rest], scores, [findings[k] for k in rest])
        predictions.update(zip(rest, decoded, strict=True))
    return [predictions[k] for k in range(len(records))]


def _inside_throughout(
    model: Model, decoder: str, records: Sequence[Record], screened: "Screened"
) -> dict[int, Prediction]:
    scores, inside = screened.scores, model.labels.with_role("inside")[0]
    labels = np.full(len(scores.index), inside, np.uint8)
    totals = np.where(screened.is_plain, screened.log_partition, -np.inf)  # the engine skips the others
    is_wide = np.zeros(len(scores), np.bool_)
    found = engine.footprint_probability(model.graph.compiled, scores.compiled, labels, totals, is_wide)
    return {
        k: Prediction(
            record=records[k],
            label_set=model.labels,
            model=model.name,
            decoder=decoder,
            labels=model.labels.symbols[inside] * records[k].length,
            confidence=float(found[k]),
            log_likelihood=float(totals[k]),
        )
        for k in np.flatnonzero(found > 0.5).tolist()
    }
