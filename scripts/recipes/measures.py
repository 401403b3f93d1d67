"""The cells of the tables in the cards of `general` and its library."""

from collections.abc import Iterable, Sequence

import numpy as np

from tmpredict.evaluation.topology import is_correct, same_order, topologies
from tmpredict.model.annotations import as_loops
from tmpredict.prediction import Prediction
from tmpredict.records import LabelledRecord

TYPES = ("TM", "SP+TM", "BETA", "SP", "GLOB")
MEMBRANE = TYPES[:3]
COLUMNS = ("TM", "TM, τ = 5", *TYPES[1:])
CALIBRATION_COLUMNS = (
    "Calls",
    "Mean confidence",
    "Right order of labels",
    "Correct",
    "Correct at 0.9 or more",
)


def is_right(example: LabelledRecord, labels: str | None, tolerance: int | None = None) -> bool:
    return is_correct(as_loops(example.labels), labels or "", tolerance)


def has_right_order(example: LabelledRecord, prediction: Prediction) -> bool:
    """What `confidence` is the probability of: the type, segments and sides, wherever the segments lie."""
    true, found = topologies(as_loops(example.labels), prediction.labels or "")
    return same_order(true, found)


def counted(outcomes: Iterable[object]) -> str:
    found = [bool(each) for each in outcomes]
    return f"{sum(found):,} of {len(found):,} ({np.mean(found):.1%})" if found else ""


def correct_by_type(examples: Sequence[LabelledRecord], labellings: Sequence[str | None]) -> list[str]:
    """A cell for each of COLUMNS."""
    cells = []
    for column in COLUMNS:
        kind, _, strict = column.partition(",")
        pairs = zip(examples, labellings, strict=True)
        right = [
            is_right(example, labels, 5 if strict else None)
            for example, labels in pairs
            if example.type == kind
        ]
        cells.append(f"{np.mean(right):.1%}" if right else "")
    return cells


def sizes_by_type(examples: Sequence[LabelledRecord]) -> list[str]:
    types = [example.type for example in examples]
    return [f"{types.count(column.partition(',')[0]) or ''}" for column in COLUMNS]


def calibration(calls: Sequence[tuple[LabelledRecord, Prediction]]) -> list[str]:
    """A cell for each of CALIBRATION_COLUMNS."""
    confidence, right = confidence_and_outcome(calls)
    return [
        f"{len(calls):,}",
        f"{confidence.mean():.2f}",
        f"{np.mean([has_right_order(*call) for call in calls]):.2f}",
        f"{right.mean():.2f}",
        counted(right[confidence >= 0.9]),
    ]


def confidence_and_outcome(
    calls: Sequence[tuple[LabelledRecord, Prediction]],
) -> tuple[np.ndarray, np.ndarray]:
    confidence = np.array([prediction.confidence for _, prediction in calls])
    return confidence, np.array([is_right(example, prediction.labels) for example, prediction in calls])
