"""A prediction in the few words that other predictors' formats have."""

from collections.abc import Mapping
from typing import NamedTuple

from tmpredict.errors import UsageError
from tmpredict.io.writers.base import Writer
from tmpredict.model.labels import MEMBRANE_ROLES, LabelSet, Role
from tmpredict.prediction import Prediction

_LOOP_ROLES = ("inside", "outside", "periplasm")
_SIDE_LETTERS: dict[Role, str] = {"inside": "i", "outside": "o"}
_OTHER_SIDE = {"i": "o", "o": "i"}


class Region(NamedTuple):
    role: Role
    first: int
    last: int


class PeerWriter(Writer):
    """A writer of another predictor's format. It reads the roles of labels, never their symbols."""

    def __init__(self, labels: LabelSet) -> None:
        if not labels.with_role(*MEMBRANE_ROLES):
            raise UsageError(
                "the formats of TMHMM, Phobius and DeepTMHMM describe membrane proteins, but no label of "
                "this model has the role 'helix' or 'strand'. Use another format, such as segments or gff3."
            )
        super().__init__(labels)


def regions(prediction: Prediction, renamed: Mapping[Role, Role] | None = None) -> list[Region]:
    """The stretches of one role, which tile the sequence. Two membrane segments that touch stay two.

    A label without a role, and a signal label away from the N-terminus, join the loop beside them.
    """
    by_symbol = prediction.label_set.by_symbol
    roles = [by_symbol[symbol].role for symbol, _, _ in prediction.runs]
    found: list[Region] = []
    for index, (_, first, last) in enumerate(prediction.runs):
        role = roles[index]
        if role is None or (role == "signal" and found and found[-1].role != "signal"):
            role = found[-1].role if found and found[-1].role in _LOOP_ROLES else _next_loop(roles, index)
        if renamed:
            role = renamed.get(role, role)
        if found and found[-1].role == role and role not in MEMBRANE_ROLES:
            first = found.pop().first
        found.append(Region(role, first, last))
    return found


def _next_loop(roles: list[Role | None], index: int) -> Role:
    following = next((roles[later] for later in range(index + 1, len(roles)) if roles[later]), None)
    return following if following and following in _LOOP_ROLES else "outside"


def helical_regions(prediction: Prediction, *, signal: Role) -> list[Region]:
    """The regions for a format that knows helices only. No part of a barrel is in the cytoplasm."""
    renamed: dict[Role, Role] = {"strand": "outside", "periplasm": "outside", "signal": signal}
    if prediction.type == "BETA":
        renamed["inside"] = "outside"
        found = regions(prediction, renamed)
        if not count_helices(found):
            return found
        del renamed["inside"]
    return regions(prediction, renamed)


def count_helices(found: list[Region]) -> int:
    return [region.role for region in found].count("helix")


def topology(found: list[Region]) -> str:
    """Loops and helices as "i12-34o". Parsers find a helix by the letter before it, so a helix that has no
    loop on one side gets the letter all the same."""
    first_loop = next((index for index, region in enumerate(found) if region.role != "helix"), None)
    side = "o" if first_loop is None else _SIDE_LETTERS[found[first_loop].role]
    if first_loop and first_loop % 2:
        side = _OTHER_SIDE[side]
    parts = []
    after_loop = False
    for role, first, last in found:
        if role == "helix":
            parts.append(f"{first}-{last}" if after_loop else f"{side}{first}-{last}")
            side = _OTHER_SIDE[side]
        else:
            side = _SIDE_LETTERS[role]
            parts.append(side)
        after_loop = role != "helix"
    return "".join(parts) if after_loop else "".join(parts) + side
