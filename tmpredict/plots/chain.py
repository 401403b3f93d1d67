"""Where the cartoon puts a chain: geometry alone, in points, with the middle of the membrane at y = 0.

Any labelling can be laid out, even one that breaks the grammar.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from tmpredict.arrays import Doubles
from tmpredict.model.labels import LabelSet, Run
from tmpredict.plots.course import Course, course_of

HALF_MEMBRANE = 25.0
HALF_SEGMENT = 31.0
DOMAIN_LENGTH = 60  # a loop of this many residues is drawn as a domain, with its length inside

_WIDEST_PITCH = 36.0
_DIP_WIDTH = 0.8  # of the pitch
_SIGNAL_WIDTH = 36.0
_TERMINUS_ROOM = 17.0  # for the letter N or C

Point = tuple[float, float]


class Crossing(NamedTuple):
    """A membrane segment. It only dips into the membrane if it leaves on the side where it entered."""

    first: int
    last: int
    x: float
    entry: int
    exit: int


class Domain(NamedTuple):
    first: int
    last: int
    centre: Point
    radii: Point


class Stretch(NamedTuple):
    """The line through residues `first` to `last`."""

    first: int
    last: int
    points: Doubles  # [points, 2]

    def between(self, start: float, end: float) -> Doubles:
        """The part of the line from one position to another; residue r spans r - 0.5 to r + 0.5."""
        walked = np.concatenate([[0], np.hypot(*np.diff(self.points, axis=0).T).cumsum()])
        positions = self.first - 0.5 + walked / walked[-1] * (self.last - self.first + 1)
        wanted = np.concatenate([[start], positions[(positions > start) & (positions < end)], [end]])
        return np.column_stack([np.interp(wanted, positions, axis) for axis in self.points.T])


@dataclass
class Chain:
    pitch: float  # from one crossing to the next
    stretches: list[Stretch] = field(default_factory=list)  # of the mature chain, from N to C
    crossings: list[Crossing] = field(default_factory=list)
    domains: list[Domain] = field(default_factory=list)
    dips: list[Stretch] = field(default_factory=list)  # those of the stretches that are re-entrant
    signal: Stretch | None = None  # or a transit peptide

    def all_stretches(self) -> list[Stretch]:
        return [self.signal, *self.stretches] if self.signal else self.stretches

    def bounds(self) -> tuple[float, float, float, float]:
        """Left, right, bottom and top, with room for the names of the termini."""
        points = np.concatenate([stretch.points for stretch in self.all_stretches()])
        (left, bottom), (right, top) = points.min(axis=0), points.max(axis=0)
        return (
            left - _TERMINUS_ROOM,
            right + _TERMINUS_ROOM,
            min(bottom, -HALF_SEGMENT),
            max(top, HALF_SEGMENT),
        )


def lay_out(
    runs: Sequence[Run],
    labels: LabelSet,
    width: float,
    cleaved: int = 0,
    reentrant: Sequence[tuple[int, int]] = (),
) -> Chain:
    """Place the chain, with its crossings as far apart as `width` allows, and `cleaved` residues cut off."""
    mature = [(symbol, max(first, cleaved + 1), last) for symbol, first, last in runs if last > cleaved]
    course = course_of(mature, labels, reentrant)
    chain = _place(course, _WIDEST_PITCH)
    left, right, _, _ = chain.bounds()
    excess = right - left + bool(cleaved) * (_SIGNAL_WIDTH + _TERMINUS_ROOM) - width
    pitches = len(course.passages) - 1 + _DIP_WIDTH * len(chain.dips)
    if excess > 0 and pitches > 0:
        chain = _place(course, _WIDEST_PITCH - excess / pitches)
    if cleaved:
        x, y = chain.stretches[0].points[0]
        end, y = x - _TERMINUS_ROOM - 4, math.copysign(max(abs(y), HALF_SEGMENT + 6), y)
        chain.signal = Stretch(1, cleaved, np.array([[end - _SIGNAL_WIDTH, y], [end, y]]))
    return chain


def _place(course: Course, pitch: float) -> Chain:
    chain = Chain(pitch)
    loops, passages = course
    x = 0.0  # where the chain last met the membrane
    for index, loop in enumerate(loops):
        follows, precedes, side = index > 0, index < len(passages), loop.side
        if follows and precedes:
            shape, origin, flip = _arch(loop.length, pitch), x + pitch / 2, 1
            x += pitch
        elif passages:
            shape, origin, flip = _tail(loop.length), x, 1 if follows else -1
        else:
            shape, origin, flip = _free_chain(loop.length), 0.0, 1
        scale, shift = np.array([flip, side]), np.array([origin, side * HALF_SEGMENT])
        points = _smoothed(np.array(shape.points, dtype=float)) * scale + shift
        chain.stretches.append(Stretch(loop.first, loop.last, points[::flip]))
        if shape.centre:
            across, up = shape.centre * scale + shift
            chain.domains.append(Domain(loop.first, loop.last, (across, up), shape.radii))
        if not precedes:
            break
        (kind, first, last), onward = passages[index], loops[index + 1].side
        if kind == "reentrant":
            chain.dips.append(Stretch(first, last, _dip(_DIP_WIDTH * pitch) * (1, side) + (x, 0)))
            chain.stretches.append(chain.dips[-1])
            x += _DIP_WIDTH * pitch
            continue
        through = np.array([[x, side * HALF_SEGMENT], [x, 2 * (side + onward)], [x, onward * HALF_SEGMENT]])
        chain.stretches.append(Stretch(first, last, through))
        if kind != "jump":
            chain.crossings.append(Crossing(first, last, x, side, onward))
    return chain


def _dip(width: float) -> Doubles:
    """From above, to the middle of the membrane and back."""
    radius = width / 2
    turn = _round((radius, radius - 3), (radius, radius), 180, 360)
    return np.array([(0, HALF_SEGMENT), *turn, (width, HALF_SEGMENT)])


class _Shape(NamedTuple):
    """The corners of a loop, with y running away from the membrane, and the domain that they enclose."""

    points: list[Point]
    centre: Point | None = None
    radii: Point = (0, 0)


def _domain_radius(length: int) -> float:
    return min(18 + 4.5 * math.log2(length / DOMAIN_LENGTH), 40)


def _round(centre: Point, radii: Point, start: float, end: float) -> list[Point]:
    """Corners along an ellipse, from one angle to another in degrees."""
    angles = np.radians(np.linspace(start, end, 15))
    return list(
        zip(centre[0] + radii[0] * np.cos(angles), centre[1] + radii[1] * np.sin(angles), strict=True)
    )


def _arch(length: int, pitch: float) -> _Shape:
    """A loop between crossings at x = ±pitch / 2."""
    foot = pitch / 2
    if length < DOMAIN_LENGTH:
        height = 2 + 4.2 * math.sqrt(length)
        cap = min(foot, height - 1)
        return _Shape([(-foot, 0), *_round((0, height - cap), (foot, cap), 180, 0), (foot, 0)])
    radius = _domain_radius(length)
    radii = min(max(radius, 1.15 * foot), 0.9 * pitch), radius
    centre = 0, radius + 8
    neck = math.degrees(math.asin(min(0.75, foot / radii[0])))
    outline = _round(centre, radii, 270 - neck, neck - 90)
    return _Shape([(-foot, 0), (-foot, 5), *outline, (foot, 5), (foot, 0)], centre, radii)


def _tail(length: int) -> _Shape:
    """An end of the chain, from a crossing at x = 0 towards the right."""
    if length < DOMAIN_LENGTH:
        reach = 2 + 5 * math.sqrt(length)
        rise = 6 + 0.35 * reach
        return _Shape(
            [(0, 0), (0, rise), (0.45 * reach, rise + 1), (0.7 * reach, 0.7 * rise), (reach, 0.8 * rise)]
        )
    radius = _domain_radius(length)
    centre, radii = (radius, radius + 11), (radius, radius)
    curl = [(1.5 * radius - 5, 11), (1.5 * radius - 4, 5), (1.5 * radius + 5, 4), (2 * radius + 4, 4)]
    return _Shape([(0, 0), (0, 8), *_round(centre, radii, 190, -50), *curl], centre, radii)


def _free_chain(length: int) -> _Shape:
    """A chain that never meets the membrane."""
    if length < DOMAIN_LENGTH:
        step = 2 + math.sqrt(length)
        return _Shape([(step * index, 16 + 5 * math.sin(index * math.pi / 2)) for index in range(9)])
    radius = _domain_radius(length) + 4
    centre, radii = (0, radius + 14), (radius, radius)
    curl = [(0.45 * radius - 5, 14), (0.45 * radius - 4, 7), (0.45 * radius + 6, 6), (radius + 14, 6)]
    mirrored = [(-x, y) for x, y in reversed(curl)]
    return _Shape([*mirrored, *_round(centre, radii, 235, -55), *curl], centre, radii)


def _smoothed(points: Doubles) -> Doubles:
    """Chaikin's corner cutting, with the ends held."""
    for _ in range(3):
        near, far = points[:-1], points[1:]
        cuts = np.stack([0.75 * near + 0.25 * far, 0.25 * near + 0.75 * far], axis=1).reshape(-1, 2)
        points = np.concatenate([points[:1], cuts, points[-1:]])
    return points
