"""The segment overlap measure, as redefined by Zemla, Venclovas, Fidelis and Rost (1999)."""

from collections.abc import Sequence

from tmpredict.evaluation.topology import length, overlap
from tmpredict.model.labels import Run


def segment_overlap(true: Sequence[Run], predicted: Sequence[Run]) -> tuple[float, int]:
    """The numerator and the denominator of SOV for the segments of one class, each list in order.

    Both add up over classes and over proteins. A true segment counts in the denominator once for each
    predicted segment that it overlaps, or once if there is none.
    """
    score, normaliser, passed = 0.0, 0, 0
    for one in true:
        while passed < len(predicted) and predicted[passed][2] < one[1]:
            passed += 1
        partner = passed
        while partner < len(predicted) and (shared := overlap(one, other := predicted[partner])) > 0:
            extent = length(one) + length(other) - shared
            allowance = min(extent - shared, shared, length(one) // 2, length(other) // 2)
            score += (shared + allowance) / extent * length(one)
            partner += 1
        normaliser += max(partner - passed, 1) * length(one)
    return score, normaliser
