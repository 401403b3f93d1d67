"""What one prediction got right. Every measure is a function of these tallies, summed over proteins."""

import re
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from tmpredict.arrays import Bytes
from tmpredict.evaluation.sov import segment_overlap
from tmpredict.evaluation.topology import is_qok, same_topology, topologies
from tmpredict.model.labels import Run
from tmpredict.records import UNKNOWN_LABEL

TOLERANCE = 5
CLEAVAGE_TOLERANCE = 3
NO_LABEL = "?"  # fills the prediction of a protein that could not be decoded

_TWO_CLASSES = str.maketrans("MBIOPS12", "MMLLLLLL")
_THREE_CLASSES = str.maketrans("BPS12", "MOO" + 2 * UNKNOWN_LABEL)


class Tally(NamedTuple):
    """`ratios` maps a measure to its numerator and denominator."""

    ratios: dict[str, tuple[float, float]]
    confusion: tuple[int, ...] = ()  # residues, by true and predicted: loop-loop, loop-membrane, ...
    true_type: str | None = None
    predicted_type: str | None = None


def tally_labels(truth: str, predicted: str, symbols: str) -> Tally:
    """For labels that say nothing of membranes."""
    ratios = {"accuracy": _agreement(truth, predicted)}
    return Tally(ratios | _overlaps(truth, predicted, {symbol: symbol for symbol in symbols}))


def tally_topology(truth: str, predicted: str, tolerance: int = TOLERANCE) -> Tally:
    true, found = topologies(truth, predicted)
    decoded = bool(predicted.strip(NO_LABEL + UNKNOWN_LABEL))
    verdicts = {
        "correct": same_topology(true, found),
        "correct_borders": same_topology(true, found, tolerance),
        "type": true.type == found.type,
        "segment_count": len(true.segments) == len(found.segments),
        "qok": is_qok(true, found),
    }
    ratios: dict[str, tuple[float, float]] = {name: (decoded and ok, 1) for name, ok in verdicts.items()}
    for name, slack in (("cleavage_exact", 0), ("cleavage_near", CLEAVAGE_TOLERANCE)):
        near = bool(true.cleavage and found.cleavage and abs(true.cleavage - found.cleavage) <= slack)
        ratios[name] = (near, true.cleavage is not None)
    true_two, found_two = truth.translate(_TWO_CLASSES), predicted.translate(_TWO_CLASSES)
    ratios["q2"] = _agreement(true_two, found_two)
    ratios["q3"] = _agreement(truth.translate(_THREE_CLASSES), predicted.translate(_THREE_CLASSES))
    ratios |= _overlaps(true_two, found_two, {"membrane": "M", "loop": "L"})
    true_codes, found_codes = _known(true_two, found_two)
    confusion = np.bincount(2 * (true_codes == ord("M")) + (found_codes == ord("M")), minlength=4)
    return Tally(ratios, tuple(confusion.tolist()), true.type, found.type if decoded else None)


def _codes(labelling: str) -> Bytes:
    return np.frombuffer(labelling.encode(), np.uint8)


def _known(truth: str, predicted: str) -> tuple[Bytes, Bytes]:
    known = _codes(truth) != ord(UNKNOWN_LABEL)
    return _codes(truth)[known], _codes(predicted)[known]


def _agreement(truth: str, predicted: str) -> tuple[float, float]:
    true_codes, found_codes = _known(truth, predicted)
    return int((true_codes == found_codes).sum()), len(true_codes)


def _overlaps(truth: str, predicted: str, classes: Mapping[str, str]) -> dict[str, tuple[float, float]]:
    """SOV over all classes and for each. Unknown residues cut the predicted segments as they do the true."""
    unknown = _codes(truth) == ord(UNKNOWN_LABEL)
    predicted = np.where(unknown, _codes(truth), _codes(predicted)).tobytes().decode()
    by_class = {
        f"sov_{name}": segment_overlap(_runs(truth, symbol), _runs(predicted, symbol))
        for name, symbol in classes.items()
    }
    scores, normalisers = zip(*by_class.values(), strict=True)
    return {"sov": (sum(scores), sum(normalisers)), **by_class}


def _runs(labelling: str, symbol: str) -> list[Run]:
    return [(symbol, run.start() + 1, run.end()) for run in re.finditer(re.escape(symbol) + "+", labelling)]
