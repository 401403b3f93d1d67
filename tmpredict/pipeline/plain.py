"""A short cut for output without posteriors: a plainly soluble protein needs only a forward pass."""

import numpy as np

from tmpredict._core import engine
from tmpredict.pipeline.survey import Survey
from tmpredict.prediction import Prediction

# Each gives a protein one label throughout if that has more than half of the probability.
DECODERS = ("topology", "oapd")


def plain_predictions(survey: Survey, decoder: str) -> dict[int, Prediction]:
    """What the decoder would give, less posteriors, for those that are inside throughout. By their place."""
    model, records, screened, _ = survey
    if not screened or decoder not in DECODERS or not model.labels.with_role("inside"):
        return {}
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
