"""The names of constraints, marks and cleavages. They lie in a lane above a row and one below it."""

from collections.abc import Sequence
from typing import NamedTuple

from tmpredict.plots.snake.scene import CALLOUT_SIZE

_LONGEST = 40  # characters
_CHARACTER = 0.66 * CALLOUT_SIZE  # wide enough for bold DejaVu Sans
_APART = 0.8


class Callout(NamedTuple):
    text: str
    style: str
    x: float  # of what it names
    y: float
    sidestep: float  # of its leader

    @property
    def room(self) -> float:
        return len(self.text) * _CHARACTER + _APART


def shortened(text: str) -> str:
    return text if len(text) <= _LONGEST else text[: _LONGEST - 1] + "…"


def spread(callouts: Sequence[Callout], wishes: Sequence[float], width: float) -> list[tuple[Callout, float]]:
    """The first that fit a lane, each with its middle: near its wish, and clear of the others."""
    kept, free = [], width
    for wish, callout in zip(wishes, callouts, strict=True):
        if callout.room <= free:
            kept.append((wish, callout))
            free -= callout.room
    pushed_right, edge = [], 0.0
    for wish, callout in sorted(kept):
        edge = max(wish + callout.room / 2, edge + callout.room)
        pushed_right.append((callout, edge))
    placed, edge = [], width
    for callout, right in reversed(pushed_right):
        edge = min(right, edge) - callout.room
        placed.append((callout, edge + callout.room / 2))
    return placed
