"""The cartoon of a chain crossing the membrane. One unit of its axes is one point."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.patches import Ellipse, FancyBboxPatch, Patch, Polygon
from matplotlib.transforms import Bbox

from tmpredict.plots.captions import Mark, Peptide, cleaved_peptide, constraint_marks, side_names
from tmpredict.plots.chain import HALF_MEMBRANE, HALF_SEGMENT, Chain, Crossing, Point, lay_out
from tmpredict.plots.palette import (
    CONFLICT,
    HIGHLIGHT,
    INK,
    LIPID_HEADS,
    LIPID_TAILS,
    MUTED_INK,
    TRANSIT,
    WHITE,
    blend,
    ink_on,
    label_colours,
)
from tmpredict.prediction import Prediction

_HEAD = 4.8
_MARGIN = 16.0  # above and below the chain, for the names of the sides and of constraints
_NUMBER_SIZE = 6.0
_DIGIT_WIDTH = 0.58 * _NUMBER_SIZE


class Cartoon:
    """The cartoon of one prediction, at most `width` points wide."""

    def __init__(self, prediction: Prediction, width: float, own_marks: Sequence[Mark] = ()) -> None:
        self._prediction = prediction
        self._marks = [*constraint_marks(prediction), *own_marks]
        self._peptide = cleaved_peptide(prediction)
        self._colours = label_colours(prediction.label_set)
        cleaved = self._peptide.last if self._peptide else 0
        self._chain = lay_out(prediction.runs, prediction.label_set, width, cleaved, prediction.reentrant)
        left, right, bottom, top = self._chain.bounds()
        self._middle = (left + right) / 2
        self._bottom, self._top = bottom - _MARGIN, top + _MARGIN
        self.width, self.height = right - left, self._top - self._bottom

    def draw(self, axes: Axes, width: float) -> None:
        """Draw on axes that measure `width` by `self.height` points."""
        left, right = self._middle - width / 2, self._middle + width / 2
        axes.set(xlim=(left, right), ylim=(self._bottom, self._top))
        axes.set_axis_off()
        self._draw_membrane(axes, left, right)
        self._draw_loops(axes)
        for number, crossing in enumerate(self._chain.crossings, 1):
            self._draw_crossing(axes, crossing, number)
        self._draw_dips(axes)
        _draw_termini(axes, self._chain)
        if self._peptide:
            self._draw_peptide(axes, self._peptide)
        self._draw_constraints(axes)

    def _draw_membrane(self, axes: Axes, left: float, right: float) -> None:
        axes.axhspan(-HALF_MEMBRANE + 2, HALF_MEMBRANE - 2, color=LIPID_TAILS, linewidth=0, zorder=0)
        # The lipid heads are the round ends of very short dashes, which are measured in line widths.
        reach = right - left - _HEAD
        gap = reach / round(reach / (1.12 * _HEAD)) / _HEAD - 0.002
        dots: dict[str, Any] = {"linewidth": _HEAD, "dashes": (0.001, gap), "dash_capstyle": "round"}
        for y in _HEAD / 2 - HALF_MEMBRANE, HALF_MEMBRANE - _HEAD / 2:
            axes.plot([left + _HEAD / 2, right - _HEAD / 2], [y, y], color=LIPID_HEADS, zorder=0, **dots)
        above, below = side_names(self._prediction)
        style: dict[str, Any] = {"color": MUTED_INK, "style": "italic"}
        axes.text(left, self._top - 2, above, va="top", **style)
        axes.text(left, self._bottom + 2, below, va="bottom", **style)

    def _draw_loops(self, axes: Axes) -> None:
        labels, text = self._prediction.label_set, self._prediction.labels or ""
        lines, colours = [], []
        dips = {end: first for first, last, _ in self._chain.dips for end in (first, last + 1)}
        for stretch in self._chain.stretches:
            if stretch.last < stretch.first and stretch.first in dips:  # a dip that adjoins a segment
                lines.append(stretch.points)
                colours.append(self._colours[self._symbol_at(dips[stretch.first])])
            elif stretch.last < stretch.first:
                axes.plot(*stretch.points.T, color=MUTED_INK, linewidth=1, linestyle=":", zorder=1)
            for symbol, first, last in labels.runs(text[stretch.first - 1 : stretch.last]):
                lines.append(stretch.between(stretch.first + first - 1.5, stretch.first + last - 0.5))
                colours.append(self._colours[symbol])
        weight = min(2.0, self._chain.pitch / 4)
        axes.add_collection(
            LineCollection(lines, colors=colours, linewidths=weight, capstyle="round", zorder=2)
        )
        for first, last, centre, (across, up) in self._chain.domains:
            tint = blend(self._colours[text[(first + last) // 2 - 1]], WHITE, 0.86)
            axes.add_patch(Ellipse(centre, 2 * across - 6, 2 * up - 6, color=tint, linewidth=0, zorder=1))
            if across >= 6:
                size = f"{last - first + 1:,}"
                upright = 2 * across - 6 > 4 * len(size)
                name = f"{size}\naa" if upright else f"{size} aa"
                _centred(axes, *centre, name, size=6.5, rotation=0 if upright else 90, linespacing=1.15)

    def _symbol_at(self, position: int) -> str:
        return (self._prediction.labels or "")[position - 1]

    def _draw_dips(self, axes: Axes) -> None:
        for first, last, points in self._chain.dips:
            tint = blend(self._colours[self._symbol_at(first)], WHITE, 0.7)
            axes.add_patch(Polygon(points, facecolor=tint, linewidth=0, zorder=1))
            (left, y), (right, _) = points[[0, -1]]
            if right - left >= len(str(last)) * _DIGIT_WIDTH + 8:
                _centred(axes, (left + right) / 2, y / 2, f"{first}–\n{last}", size=_NUMBER_SIZE)

    def _draw_peptide(self, axes: Axes, peptide: Peptide) -> None:
        """Set apart from the mature chain."""
        assert self._chain.signal
        (left, y), (right, _) = self._chain.signal.points
        colour = WHITE if self._prediction.transit else self._colours[self._symbol_at(1)]
        body = axes.add_patch(_rounded(left, y - 5.5, right - left, 11, colour))
        if self._prediction.transit:
            body.set(edgecolor=TRANSIT, linewidth=1)
        middle = (left + right) / 2
        _centred(axes, middle, y, f"1–{peptide.last}", color=ink_on(colour), size=_NUMBER_SIZE)
        _centred(axes, middle, y + math.copysign(11, y), peptide.name, color=MUTED_INK, size=6.5)
        axes.plot([right + 2.5, right + 6.5], [y - 7, y + 7], color=INK, linewidth=0.7, dashes=(3, 1.5))

    def _draw_crossing(self, axes: Axes, crossing: Crossing, number: int) -> None:
        first, last, x, entry, onward = crossing
        symbol = self._symbol_at(first)
        colour = self._colours[symbol]
        is_strand = self._prediction.label_set.by_symbol[symbol].role == "strand"
        width = min(0.74 * self._chain.pitch, 17 if is_strand else 24)
        start, end = entry * HALF_SEGMENT, 0 if entry == onward else onward * HALF_SEGMENT
        if is_strand and entry != onward:
            _draw_strand(axes, x, start, end, width, colour)
        else:
            _draw_helix(axes, x, start, end, width, colour)
        if width < _NUMBER_SIZE:
            return
        # Every residue number lies the same way, so the longest decides.
        digits = len(str(self._chain.crossings[-1].last))
        upright = digits * _DIGIT_WIDTH + 1 <= width
        inset = 6 if upright else 3 + digits * _DIGIT_WIDTH / 2
        style: dict[str, Any] = {
            "color": ink_on(colour),
            "size": _NUMBER_SIZE,
            "rotation": 0 if upright else 90,
        }
        _centred(axes, x, start - entry * inset, str(first), **style)
        _centred(axes, x, end + entry * (inset + 4 * is_strand), str(last), **style)
        if entry != onward and width >= 9:
            _centred(axes, x, 0, str(number), color=ink_on(colour), size=min(9, 0.66 * width), weight="bold")

    def _draw_constraints(self, axes: Axes) -> None:
        taken: list[Bbox] = []
        stretches = [stretch for stretch in self._chain.all_stretches() if stretch.first <= stretch.last]
        for mark in sorted(self._marks, key=lambda mark: not mark.conflicts):
            for stretch in stretches:
                if mark.start < mark.end and mark.start <= stretch.last and stretch.first <= mark.end:
                    line = stretch.between(
                        max(mark.start, stretch.first) - 0.5, min(mark.end, stretch.last) + 0.5
                    )
                    axes.plot(
                        *line.T,
                        color=HIGHLIGHT if mark.own else ink_of(mark),
                        alpha=0.8 if mark.own else 0.25,
                        linewidth=6,
                        solid_capstyle="round",
                        zorder=1.5,
                    )
            middle = (mark.start + mark.end) // 2
            stretch = next(stretch for stretch in stretches if middle <= stretch.last)
            x, y = stretch.between(middle, middle)[0]
            in_membrane = abs(y) < HALF_SEGMENT
            beside = in_membrane * min(0.37 * self._chain.pitch, 12)  # clear of the segment's numbers
            axes.plot(x + beside, y, zorder=6, **marker_of(mark))
            across, up = self._name_place(mark, x, y)
            half = _half_width(mark.name)
            box = Bbox.from_extents(across - half, up - 4, across + half, up + 4)
            if not in_membrane and not box.count_overlaps(taken):  # the heading lists them all
                taken.append(box)
                ground = {"boxstyle": "round,pad=0.08", "facecolor": WHITE, "linewidth": 0, "alpha": 0.85}
                _centred(axes, across, up, mark.name, size=7, weight="bold", color=ink_of(mark), bbox=ground)

    def _name_place(self, mark: Mark, x: float, y: float) -> Point:
        """Away from the domain that the mark is on, or else from the membrane."""
        reach = 6 + _half_width(mark.name)
        for first, last, (centre_x, centre_y), _ in self._chain.domains:
            if first <= (mark.start + mark.end) // 2 <= last and abs(y) > HALF_SEGMENT + 15:
                angle = math.atan2(y - centre_y, x - centre_x)
                return x + reach * math.cos(angle), y + 9 * math.sin(angle)
        return x, y + math.copysign(9, y)


def marker_of(mark: Mark) -> Mapping[str, Any]:
    """A diamond, or a cross for a conflict: filled for a hard constraint, open for a soft one. The user's own
    marks are squares."""
    ink = ink_of(mark)
    return {
        "marker": "s" if mark.own else "X" if mark.conflicts else "D",
        "markersize": 7 if mark.conflicts else 4,
        "markeredgecolor": ink,
        "markeredgewidth": 0.8,
        "markerfacecolor": HIGHLIGHT if mark.own else WHITE if mark.soft else ink,
        "linestyle": "none",
        "clip_on": False,
    }


def ink_of(mark: Mark) -> str:
    return CONFLICT if mark.conflicts else INK


def _half_width(name: str) -> float:
    return 1 + 2 * len(name)


def _centred(axes: Axes, x: float, y: float, text: str, **style: Any) -> None:
    axes.text(x, y, text, ha="center", va="center_baseline", rotation_mode="anchor", zorder=7, **style)


def _rounded(x: float, y: float, width: float, height: float, colour: str) -> Patch:
    style = f"round,pad=0,rounding_size={min(5, width / 2, height / 2)}"
    return FancyBboxPatch((x, y), width, height, boxstyle=style, facecolor=colour, linewidth=0, zorder=3)


def _draw_helix(axes: Axes, x: float, start: float, end: float, width: float, colour: str) -> None:
    body = axes.add_patch(_rounded(x - width / 2, min(start, end), width, abs(end - start), colour))
    if width < _NUMBER_SIZE:
        return
    rise = 0.14 * width
    turns = [[(x - width / 2, y - rise), (x + width / 2, y + rise)] for y in (-12, 12)]
    coil = LineCollection(
        turns, colors=blend(colour, WHITE, 0.3), linewidths=2.2, capstyle="projecting", zorder=4
    )
    axes.add_collection(coil)
    coil.set_clip_path(body)


def _draw_strand(axes: Axes, x: float, start: float, end: float, width: float, colour: str) -> None:
    body, head, neck = width / 2, 0.66 * width, end - math.copysign(0.55 * width, end)
    right = [(x + body, start), (x + body, neck), (x + head, neck)]
    left = [(2 * x - across, up) for across, up in reversed(right)]
    tip = x, end + math.copysign(1.5, end)
    axes.add_patch(Polygon([*right, tip, *left], facecolor=colour, linewidth=0, zorder=3))


def _draw_termini(axes: Axes, chain: Chain) -> None:
    ends = ("N", chain.stretches[0].points[0], -8), ("C", chain.stretches[-1].points[-1], 8)
    for name, (x, y), shift in ends:
        _centred(axes, x + shift, y, name, size=9, weight="bold")
