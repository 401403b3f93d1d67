"""A snake plot's scene in a figure. page/snake.js paints the same in a browser."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PatchCollection
from matplotlib.patches import Circle, Patch, Polygon
from numpy.typing import ArrayLike

from tmpredict.plots.snake.scene import BASELINE, BEAD_RADIUS, TENTH, Scene, Style

_UNDER, _BODY, _BACKBONE, _BEAD, _OVER, _WORD = range(6)


class SnakeDrawing:
    """On axes that measure `unit` points for each unit of the scene."""

    def __init__(self, axes: Axes, styles: Mapping[str, Style], unit: float) -> None:
        self._axes, self._styles, self._unit = axes, styles, unit

    def draw(self, scene: Scene, sequence: str) -> None:
        self._axes.set(xlim=(0, scene.width), ylim=(scene.height, 0))
        self._axes.set_axis_off()
        for name, points in scene.under:
            self._stroke(self._styles[name], points, _UNDER)
        for tile, x, y, name, _ in scene.pieces:
            style, origin = self._styles[name], np.array([x, y])
            if len(tile.outline):
                self._axes.add_patch(Polygon(tile.outline + origin, fc=style.fill, linewidth=0, zorder=_BODY))
            self._stroke(style, tile.line + origin, _BACKBONE)
        self._beads(scene, sequence)
        for name, points in scene.over:
            self._stroke(self._styles[name], points, _OVER)
        for name, x, y, text in scene.words:
            self._word(self._styles[name], x, y, text)

    def _stroke(self, style: Style, points: ArrayLike, layer: int) -> None:
        cap = "round" if style.rounded else "butt"
        look: dict[str, Any] = {"solid_capstyle": cap, "dash_capstyle": cap, "zorder": layer}
        if style.dashes:
            look["dashes"] = [length / style.width for length in style.dashes]  # in line widths
        self._axes.plot(*np.transpose(points), color=style.stroke, linewidth=style.width * self._unit, **look)

    def _beads(self, scene: Scene, sequence: str) -> None:
        style_of = [""] * (len(sequence) + 1)
        for name, first, last in scene.beads:
            style_of[first : last + 1] = [name] * (last - first + 1)
        rounds: list[Patch] = []
        others: list[Patch] = []  # these are larger, and go on top
        for residue, x, y in scene.residues():
            style = self._styles[style_of[residue]]
            look: dict[str, Any] = {"fc": style.fill, "ec": style.stroke}
            if style.corners:
                others.append(Polygon(np.add(style.corners, (x, y)), lw=style.width * self._unit, **look))
            else:
                width = style.width * (1 if residue % 10 else TENTH)
                rounds.append(Circle((x, y), BEAD_RADIUS, lw=width * self._unit, **look))
            self._word(style, x, y, sequence[residue - 1])
        self._axes.add_collection(PatchCollection(rounds + others, match_original=True, zorder=_BEAD))

    def _word(self, style: Style, x: float, y: float, text: str) -> None:
        self._axes.text(
            x,
            y + BASELINE * style.size,
            text,
            color=style.ink,
            size=style.size * self._unit,
            weight="bold" if style.bold else "normal",
            style="italic" if style.italic else "normal",
            ha="center" if style.centred else "left",
            zorder=_WORD,
        )
