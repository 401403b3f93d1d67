"""The labels of TMbed and DeepTMHMM2, in the letters of our 3line files."""

import re
from collections.abc import Callable, Sequence

from tmpredict.model.annotations import LABELLED_LETTERS

Translation = Callable[[str], str]

STANDARD = frozenset(LABELLED_LETTERS)
_TMBED = frozenset("HhBbSio.12U")
_SIDE_AFTER = {"H": "o", "B": "o", "h": "i", "b": "i"}  # a segment of TMbed's
_MEMBRANES = "ACEGHJKLNPQTV"  # DeepTMHMM2's, with the capital inside
_SIDES = _MEMBRANES + _MEMBRANES.lower() + "34DdXxYy"
_DEEPTMHMM2 = frozenset(_SIDES + "MBSRF>IO")

_FROM_DEEPTMHMM2 = {
    **dict.fromkeys(_MEMBRANES + "3XY", "I"),
    **dict.fromkeys(_MEMBRANES.lower() + "4Ddxy", "O"),
    ">": "T",
}
# A barrel has P on the side between the two membranes, and O on the other, be that the cytoplasm.
_FROM_DEEPTMHMM2_BARREL = _FROM_DEEPTMHMM2 | dict.fromkeys("Dxy", "P") | dict.fromkeys("XY", "O")


def translation_for(labellings: Sequence[str], has_types: bool) -> Translation | None:
    """By the letters of a file's first records. None if they are ours, or nobody's that is known.

    `has_types` says that the headers go on with "| TYPE", as DeepTMHMM2's do.
    """
    letters = set().union(*labellings)
    if letters <= STANDARD:
        return None
    if letters <= _TMBED and letters & set("hbio.12"):
        return _from_tmbed
    if letters <= STANDARD | set("F>") and letters & set("IO"):
        return _from_simplified
    if letters <= _DEEPTMHMM2:
        has_both_sides = letters & set("MB") and letters & set(_SIDES.lower())
        are_soluble = all(len(set(labelling) - {"S"}) == 1 for labelling in labellings)
        if has_both_sides or ">" in letters or (has_types and are_soluble):
            return _from_deeptmhmm2
    return None


def _from_tmbed(labelling: str) -> str:
    sided = re.sub(r"\.+", _tmbed_loop, labelling)
    inside = "P" if re.search("[Bb]", labelling) else "I"
    return sided.translate(str.maketrans("Hhbi1o2", f"MMB{inside}{inside}OO"))


def _tmbed_loop(dots: re.Match[str]) -> str:
    """A capital leads from inside to outside, and a small letter back."""
    before, after = _neighbours(dots)
    sides = _SIDE_AFTER.get(before, "") + _SIDE_AFTER.get(after.swapcase(), "")
    if len(set(sides)) > 1:
        return "U" * len(dots[0])
    return (sides[:1] or ("o" if before == "S" else "i")) * len(dots[0])


def _from_deeptmhmm2(labelling: str) -> str:
    letters = _FROM_DEEPTMHMM2_BARREL if "B" in labelling else _FROM_DEEPTMHMM2
    if "M" in labelling:
        letters = letters | {"D": "P"}
    return _from_simplified(labelling.translate(str.maketrans(letters)))


def _from_simplified(labelling: str) -> str:
    """An interfacial helix lies on the membrane, so it is part of the loop beside it."""
    return re.sub("F+", _side_beside, labelling.replace(">", "T"))


def _side_beside(run: re.Match[str]) -> str:
    return next((side for side in _neighbours(run) if side in ("I", "O", "P")), "U") * len(run[0])


def _neighbours(run: re.Match[str]) -> tuple[str, str]:
    start, end = run.span()
    return run.string[max(start - 1, 0) : start], run.string[end : end + 1]
