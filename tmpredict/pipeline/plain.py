"""A short cut for output without posteriors: the screen's forward pass is enough for a plainly soluble protein."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from tmpredict._core import engine
from tmpredict.model.model import Model

if TYPE_CHECKING:
    from tmpredict.model.screening import Screened

# Each gives one label throughout to a protein that has only that label with probability over a half.
DECODERS = ("topology", "oapd")


class PlainCall(NamedTuple):
    symbol: str  # of every residue
    confidence: float
    log_likelihood: float


def plain_calls(model: Model, screened: "Screened") -> dict[int, PlainCall]:
    """By their place in the batch, the proteins that are inside throughout, as a full decoding would find."""
    inside = model.labels.with_role("inside")
    if not inside:
        return {}
    scores = screened.scores
    labels = np.full(len(scores.index), inside[0], np.uint8)
    totals = np.where(screened.is_plain, screened.log_partition, -np.inf)
    is_wide = np.zeros(len(scores), np.bool_)
    found = engine.footprint_probability(model.graph.compiled, scores.compiled, labels, totals, is_wide)
    symbol, confidences, log_likelihoods = model.labels.symbols[inside[0]], found.tolist(), totals.tolist()
    return {
        k: PlainCall(symbol, confidences[k], log_likelihoods[k]) for k in np.flatnonzero(found > 0.5).tolist()
    }
