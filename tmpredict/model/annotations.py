"""The letters that labelled sets have beyond those of a prediction. Each is a loop of some kind."""

import re

from tmpredict.records import UNKNOWN_LABEL, Record

EITHER_SIDE = "12"  # the two sides, where it is not known which is inside
REENTRANT = "R"
TRANSIT_PEPTIDE = "T"
UNKNOWN_TRANSIT = "transit=unknown"  # in a header: there may be one that the labels do not show
ANNOTATIONS = EITHER_SIDE + REENTRANT + TRANSIT_PEPTIDE
LABELLED_LETTERS = "IOMSBP" + UNKNOWN_LABEL + ANNOTATIONS  # all that such a set may have

_LOOPS = "IOP" + EITHER_SIDE


def as_loops(labelling: str, kept: str = "") -> str:
    """Give each re-entrant loop and transit peptide the side of the loop beside it, unless it is `kept`."""
    letters = "".join(each for each in (REENTRANT, TRANSIT_PEPTIDE) if each not in kept)

    def side(run: re.Match[str]) -> str:
        neighbours = labelling[run.end() : run.end() + 1] + labelling[max(run.start() - 1, 0) : run.start()]
        return next((label for label in neighbours if label in _LOOPS), UNKNOWN_LABEL) * len(run[0])

    return (
        re.sub(f"[{letters}]+", side, labelling) if any(map(labelling.__contains__, letters)) else labelling
    )


def signal_kind(record: Record) -> str | None:
    """As a labelled record's header gives it, in a field such as signal=lipo."""
    found = re.search(r"\bsignal=(\w+)", record.description)
    return found[1] if found else None
