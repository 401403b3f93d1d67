"""The shapes of loops and segments. A shape depends on little but its number of places, so all proteins share
a few thousand. Its origin is in the middle of the membrane, in line with where the chain comes in."""

import math
from collections.abc import Callable
from functools import lru_cache
from itertools import count
from typing import NamedTuple

import numpy as np

from tmpredict.arrays import Doubles

FOOT = 5.3  # from the middle of the membrane to where a loop meets a segment
CAP = 4.65  # and to the number of a segment's first or last residue
LEG_SPACING = 2.7  # leaves room for a number of four digits

_SPAN = 7.3  # from a segment's first residue to its last
_DIP_SPAN = 4.6
_COLUMN = 0.93
_RIM = 0.68  # from a bead's centre to the outline of its segment
_TALLEST = 11.0
_LOWEST_TURN = 2.2
_BEND = LEG_SPACING / 2 + _LOWEST_TURN  # the height at which an inner leg starts to turn
_END_ROOM = 1.35  # from the last bead to the name of the terminus
_NOTHING = np.empty((0, 2))

_kept = lru_cache(maxsize=8192)


class Tile(NamedTuple):
    name: str
    places: Doubles  # [places, 2], from N to C
    line: Doubles  # the backbone
    outline: Doubles  # of a segment's body
    numbers: Doubles  # for each place of a loop, where its number would go; NaN if there is no room
    ends: Doubles  # where the chain's two ends would be named
    advance: float  # to where the chain goes on
    left: float
    right: float
    top: float
    bottom: float


def _tile(
    name: str,
    side: int,
    advance: float,
    places: Doubles,
    line: Doubles,
    outline: Doubles = _NOTHING,
    numbers: Doubles = _NOTHING,
    ends: Doubles = _NOTHING,
) -> Tile:
    """From shapes whose y runs towards `side`."""
    flip = np.array([1, -side])
    places, line, outline, numbers, ends = (
        (points * flip).round(2) for points in (places, line, outline, numbers, ends)
    )
    everything = np.concatenate([line, outline, numbers, ends])
    left, top = np.nanmin(everything, axis=0).tolist()
    right, bottom = np.nanmax(everything, axis=0).tolist()
    return Tile(f"{name} {side}", places, line, outline, numbers, ends, advance, left, right, top, bottom)


def _arc(
    x: float, y: float, radii: tuple[float, float], start: float, end: float, steps: int = 13
) -> Doubles:
    """Angles are in half turns."""
    angles = np.linspace(start * math.pi, end * math.pi, steps)
    return np.column_stack([x + radii[0] * np.cos(angles), y + radii[1] * np.sin(angles)])


def _leg_top(length: float, legs: int, spacing: float, start: float, end: float) -> float:
    """How high the legs of a meander go before they turn. It starts and ends at the heights given."""
    turns = (legs - 1) * math.pi * spacing / 2
    return (length - turns + start + (legs - 2) * _BEND + end) / legs


def _meander(length: float, legs: int, spacing: float, start: float, end: float) -> Doubles:
    top, radius = _leg_top(length, legs, spacing, start, end), spacing / 2
    turn = _arc(radius, 0, (radius, radius), 1, 0)
    parts = [np.array([[0, start]])]
    for leg in range(legs - 1):
        parts.append(
            turn * (1, -1) + (leg * spacing, _BEND) if leg % 2 else turn + np.array([leg * spacing, top])
        )
    parts.append(np.array([[(legs - 1) * spacing, top if legs % 2 else end]]))
    return np.concatenate(parts)


def _walker(path: Doubles) -> tuple[Callable[[Doubles], Doubles], float]:
    """The points at some distances along a path, and its length."""
    walked = np.append(0, np.hypot(*np.diff(path, axis=0).T).cumsum())
    return lambda at: np.column_stack([np.interp(at, walked, axis) for axis in path.T]), float(walked[-1])


def _number_places(point_at: Callable[[Doubles], Doubles], at: Doubles) -> Doubles:
    """To the right of a leg, so that no two legs want the same gap; and beyond a turn."""
    places, before, after = point_at(at), point_at(at - 0.5), point_at(at + 0.5)
    outward = 2 * places - before - after
    outward /= np.maximum(np.hypot(*outward.T), 1e-9)[:, None]
    on_leg = np.abs(after - before)[:, 0] < 0.2
    numbers = places + np.where(on_leg[:, None], (LEG_SPACING / 2, 0), outward * (1.45, 1.2))
    is_shoulder = ~on_leg & (outward[:, 0] < -0.55)  # further left is the leg before
    numbers[is_shoulder] = (places + np.sign(outward) * (0.7, 1.5))[is_shoulder]
    numbers[numbers[:, 1] < 0.9] = np.nan
    return numbers


def _loop(
    name: str, side: int, advance: float, path: Doubles, size: int, open_ends: tuple[bool, bool]
) -> Tile:
    """`size` places along `path`, whose y starts at the foot. An open end stops short, to be named."""
    point_at, length = _walker(path)
    start, end = (_END_ROOM - 1 if is_open else 0 for is_open in open_ends)
    at = np.linspace(start, length - end, size + 2)[1:-1]
    places, lift = point_at(at), np.array([0, FOOT])
    line = np.concatenate([path[: not open_ends[0]], places, path[len(path) - (not open_ends[1]) :]])
    if not any(open_ends) and length > 1.1 * (size + 1):  # so few beads that the line shows
        line = path
    numbers = _number_places(point_at, at)
    return _tile(
        name, side, advance, places + lift, line + lift, _NOTHING, numbers + lift, path[[0, -1]] + lift
    )


@_kept
def arch(size: int, width: float, side: int) -> Tile:
    """A loop between two segments. It is wider than `width` if it has to fold."""
    length, radius = size + 1, width / 2
    if length < math.pi * radius:
        path = _arc(radius, 0, (radius, radius * math.sqrt(length / (math.pi * radius))), 1, 0, 25)
    else:
        for legs in count(2, 2):
            spacing = max(width / (legs - 1), LEG_SPACING)
            if _leg_top(length, legs, spacing, 0, 0) + spacing / 2 <= _TALLEST:
                break
        path = _meander(length, legs, spacing, 0, 0)
    advance = round(float(path[-1, 0]), 2)
    return _loop(f"arch {size} {advance}", side, advance, path, size, (False, False))


@_kept
def tail(size: int, side: int, open_ends: tuple[bool, bool]) -> Tile:
    """A loop at the start of a row, at its end, or both."""
    length = size + 1 + (_END_ROOM - 1) * sum(open_ends)
    start = _BEND if all(open_ends) else 0
    highest = _TALLEST - LEG_SPACING / 2
    legs = next(legs for legs in count(1) if _leg_top(length, legs, LEG_SPACING, start, _BEND) <= highest)
    path = _meander(length, legs, LEG_SPACING, start, _BEND)
    if not open_ends[1]:
        path = path[::-1] * (-1, 1)
    return _loop(f"tail {size} {open_ends[0]:d}{open_ends[1]:d}", side, 0, path, size, open_ends)


def _stack(size: int, span: float, fewest_columns: int) -> Doubles:
    """Slanting rows from y = 0 to `span`, as on a helix seen from the side; two columns are a zigzag."""
    columns = max(math.ceil((size - 1) / span), fewest_columns)
    rise = span / max(size - 1, 1)
    across = math.sqrt(max(1 - rise**2, 0.2)) if columns == 2 else _COLUMN
    index = np.arange(size)
    return np.column_stack([(index % columns - (columns - 1) / 2) * across, index * rise])


def _box(
    left: float, right: float, low: float, high: float, low_radius: float, high_radius: float
) -> Doubles:
    lower, upper = (low_radius, low_radius), (high_radius, high_radius)
    return np.concatenate(
        [
            _arc(right - high_radius, high - high_radius, upper, 0, 0.5, 7),
            _arc(left + high_radius, high - high_radius, upper, 0.5, 1, 7),
            _arc(left + low_radius, low + low_radius, lower, 1, 1.5, 9),
            _arc(right - low_radius, low + low_radius, lower, 1.5, 2, 9),
        ]
    )


@_kept
def crossing(size: int, is_strand: bool, onward: int) -> Tile:
    """A helix, or a strand, which points to the side where the chain goes on."""
    places = _stack(size, _SPAN, 2 if is_strand else 3) - (0, _SPAN / 2)
    half = max(float(np.abs(places[:, 0]).max()) + _RIM, 1.1)
    if is_strand:
        shoulder = FOOT - 0.45
        corners = [(-half, -FOOT), (half, -FOOT), (half, shoulder), (0, FOOT + 0.35), (-half, shoulder)]
        outline = np.array(corners)
    else:
        outline = _box(-half, half, -FOOT, FOOT, 0.9, 0.9)
    return _tile(f"{'strand' if is_strand else 'helix'} {size}", onward, 0, places, places, outline)


@_kept
def dip(size: int, side: int) -> Tile:
    """Half of the residues go in, and the others come back beside them."""
    longer = (size + 1) // 2
    span = min(_DIP_SPAN, max(longer - 1, 1))
    inward = _stack(longer, span, 1) * (1, -1) + (0, _SPAN / 2)
    half = float(np.abs(inward[:, 0]).max())
    advance = round(max(LEG_SPACING, 2 * half + 1.7), 2)
    if not half:  # single files lean together
        inward[:, 0] = (advance - 1) / 2 * np.linspace(0, 1, longer) ** 3
    places = np.concatenate([inward, inward[: size - longer][::-1] * (-1, 1) + (advance, 0)])
    reach = max(half + _RIM, 1.1)
    outline = _box(-reach, advance + reach, _SPAN / 2 - span - 1.2, FOOT, 1.9, 0.9)
    return _tile(f"dip {size}", side, advance, places, places, outline)
