"""Posterior probabilities along the chain, under a strip that shows the prediction."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, StrMethodFormatter

from tmpredict.arrays import Floats, Longs
from tmpredict.model.labels import MEMBRANE_ROLES, SEGMENT_ROLES
from tmpredict.plots.captions import Mark, constraint_marks
from tmpredict.plots.cartoon import ink_of, marker_of
from tmpredict.plots.course import side_of_roles
from tmpredict.plots.curves import Curves
from tmpredict.plots.palette import FAMILY, HIGHLIGHT, TRANSIT, WHITE, blend, label_colours
from tmpredict.prediction import Prediction

_BINS = 1500
_STRIP, _HALF_STRIP = 1.17, 0.07  # in units of probability
_MARKS = 1.34
_FAMILIES, _HALF_FAMILY = -0.13, 0.07
_TOP = _STRIP + _HALF_STRIP + 0.02
_UNIT_HEIGHT = 100 / (_TOP + 0.02)  # points
_CHARACTERS_ACROSS = 115  # of a constraint's name


def extremes(values: Floats, bins: int = _BINS) -> Longs:
    """The indices worth drawing: the ends and each bin's lowest and highest, so that no peak is lost."""
    size = -(-len(values) // bins)
    rows = np.pad(values, (0, -len(values) % size), mode="edge").reshape(-1, size)
    starts = np.arange(len(rows)) * size
    return np.unique([0, len(values) - 1, *(starts + rows.argmin(axis=1)), *(starts + rows.argmax(axis=1))])


def _bottom(prediction: Prediction) -> float:
    return _FAMILIES - _HALF_FAMILY - 0.04 if prediction.families else -0.02


def plot_height(prediction: Prediction) -> float:
    """In points."""
    return (_TOP - _bottom(prediction)) * _UNIT_HEIGHT


def draw_posteriors(
    axes: Axes, prediction: Prediction, shown: list[int], own_marks: Sequence[Mark] = ()
) -> None:
    """Draw the curves in `shown`, the prediction, its families and the constraints."""
    curves = Curves(prediction.label_set)
    values = curves.values(prediction)
    colours = label_colours(prediction.label_set)
    for index in shown:
        symbol, _, role = curves.labels[index]
        kept = extremes(values[index])
        # Each curve runs on to the edges of its first and last residue.
        x = np.concatenate([[0.5], kept + 1, [prediction.length + 0.5]])
        y = np.pad(values[index, kept], 1, mode="edge")
        filled = role in SEGMENT_ROLES
        if filled:
            axes.fill_between(x, y, color=colours[symbol], alpha=0.3, linewidth=0)
        axes.plot(x, y, color=colours[symbol], linewidth=0.8 if filled else 1.1, zorder=2 if filled else 3)
    _draw_strip(axes, prediction, colours)
    _draw_families(axes, prediction)
    _draw_marks(axes, [*constraint_marks(prediction), *own_marks], prediction.length)
    bottom = _bottom(prediction)
    axes.set(xlim=(0.5, prediction.length + 0.5), ylim=(bottom, _TOP))
    axes.set_yticks([0, 0.5, 1], ["0", "0.5", "1"])
    axes.set_ylabel("Posterior probability", y=(0.5 - bottom) / (_TOP - bottom))
    axes.xaxis.set_major_locator(MaxNLocator(10, steps=[1, 2, 5, 10], integer=True, min_n_ticks=1))
    axes.xaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    axes.spines["left"].set_bounds(0, 1)
    axes.spines["left"].set_position(("outward", 4))


def _draw_strip(axes: Axes, prediction: Prediction, colours: dict[str, str]) -> None:
    """Loops are thin bars on their side of the membrane, so the strip reads without colour."""
    labels = prediction.label_set.by_symbol
    sides = side_of_roles([labels[symbol].role for symbol, _, _ in prediction.runs])
    for symbol, label in labels.items():
        spans = [(first - 0.5, last - first + 1) for found, first, last in prediction.runs if found == symbol]
        side = sides.get(label.role)
        half = _HALF_STRIP / 5 if side else _HALF_STRIP * (0.6 if label.role == "signal" else 1)
        middle = _STRIP + (side or 0) * (_HALF_STRIP - half)
        # The outline keeps a helix visible in a chain of thousands of residues.
        outline = 0.5 if label.role in MEMBRANE_ROLES else 0
        if spans:
            axes.broken_barh(spans, (middle - half, 2 * half), color=colours[symbol], linewidth=outline)
    for first, last in prediction.reentrant:
        symbol = (prediction.labels or "")[first - 1]
        edge = _STRIP + sides[labels[symbol].role] * _HALF_STRIP
        tip = _STRIP - sides[labels[symbol].role] * _HALF_STRIP / 3
        across = np.interp([0, 0.3, 0.7, 1], [0, 1], [first - 0.5, last + 0.5])
        axes.fill(across, [edge, tip, tip, edge], color=colours[symbol], linewidth=0.5)
    if prediction.transit:
        span = 0.5, prediction.transit[1]
        height = _STRIP - 0.45 * _HALF_STRIP, 1.1 * _HALF_STRIP
        axes.broken_barh([span], height, facecolor=WHITE, edgecolor=TRANSIT, linewidth=0.8, clip_on=False)


def _draw_families(axes: Axes, prediction: Prediction) -> None:
    """Each match is a bar under the curves, with as much of its name as fits."""
    for name, start, end, _ in reversed(prediction.families):
        size = end - start + 1
        height = _FAMILIES - _HALF_FAMILY, 2 * _HALF_FAMILY
        axes.broken_barh([(start - 0.5, size)], height, facecolor=FAMILY, edgecolor=WHITE, linewidth=0.8)
        room = int(0.9 * _CHARACTERS_ACROSS * size / prediction.length)
        if room >= 4:
            text = name if len(name) <= room else name[: room - 1] + "…"
            axes.text((start + end) / 2, _FAMILIES, text, ha="center", va="center_baseline", size=6.5)


def _draw_marks(axes: Axes, marks: Sequence[Mark], length: int) -> None:
    character = length / _CHARACTERS_ACROSS
    taken: list[tuple[float, float]] = []  # the centre and half the width of each name
    for mark in sorted(marks, key=lambda mark: not mark.conflicts):
        left, right, ink = mark.start - 0.5, mark.end + 0.5, ink_of(mark)
        middle = (left + right) / 2
        shade = blend(HIGHLIGHT, WHITE, 0.6) if mark.own else blend(ink, WHITE, 0.9)
        axes.axvspan(left, right, color=shade, linewidth=0, zorder=0)
        axes.plot([left, right], [_MARKS] * 2, color=ink, linewidth=0.8, clip_on=False)
        axes.plot([middle] * 2, [0, _MARKS], color=ink, linewidth=0.5, dashes=(2, 3), clip_on=False, zorder=1)
        axes.plot(middle, _MARKS, zorder=3 + mark.conflicts, **marker_of(mark))
        half = character * len(mark.name) / 2
        centre = min(max(middle, half - 2 * character), length - half + 2 * character)
        # The heading lists those that find no room.
        if all(abs(centre - other) > half + reach + character for other, reach in taken):
            axes.text(
                centre, _MARKS + 0.06, mark.name, ha="center", va="bottom", size=7, weight="bold", color=ink
            )
            taken.append((centre, half))
