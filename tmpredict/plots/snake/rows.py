"""A chain as rows of tiles: loops are shortened until it fits one row, or else it is broken into several."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from tmpredict.plots.course import Course, Loop, Passage
from tmpredict.plots.snake import tiles
from tmpredict.plots.snake.folding import ALLOWANCES, Fold, Range, fold, fold_segment, shown_ranges
from tmpredict.plots.snake.tiles import Tile

ROW_WIDTH = 70.0  # across a journal's page, its letters have 5 points
_BETWEEN_SEGMENTS = 1.2
_SIDE_NAMES = 5.6  # the room for them, before the first segment
_MARGIN = 1.4  # half of a bead, number or gap, and some air
_BROKEN_LOOP = 6.0  # about what breaking a short loop adds to each of its rows
_JUMP = tiles.crossing(1, True, 1)  # only its width is used


class Part(NamedTuple):
    """A loop or a passage. The row's first passage starts at x = 0."""

    of: Loop | Passage
    tile: Tile
    fold: Fold
    x: float


class Row(NamedTuple):
    parts: list[Part]  # loops and passages in turn
    left: float
    right: float

    @property
    def width(self) -> float:
        return self.right - self.left


class _Chain(NamedTuple):
    loops: list[Loop]
    ranges: list[list[Range]]  # what is shown of each
    passages: list[Part]

    def broken_at(self, index: int) -> "tuple[_Chain, _Chain]":
        """In the middle of a loop, or before its first gap."""
        loop, ((first, last), *later) = self.loops[index], self.ranges[index]
        end = last if later else (first + last) // 2
        return (
            _Chain(
                [*self.loops[:index], loop._replace(last=end)],
                [*self.ranges[:index], [(first, end)]],
                self.passages[:index],
            ),
            _Chain(
                [loop._replace(first=end + 1), *self.loops[index + 1 :]],
                [later or [(end + 1, last)], *self.ranges[index + 1 :]],
                self.passages[index:],
            ),
        )


def rows_of(course: Course, wanted: Sequence[Range], cleaved: int) -> list[Row]:
    """`wanted` are residues that shortening should spare. The chain is cut after residue `cleaved`."""
    loops = course.loops
    passages = list(map(_passage, course.passages, loops, loops[1:]))
    tried = None
    for allowance in ALLOWANCES:
        ranges = [shown_ranges(loop.first, loop.last, allowance, wanted) for loop in loops]
        if ranges != tried:
            chain, tried = _Chain(loops, ranges, passages), ranges
            rest = _row(chain, cleaved)
        if rest.width <= ROW_WIDTH:
            break
    rows = []
    while rest.width > ROW_WIDTH and len(chain.passages) > 1:
        before, chain = chain.broken_at(_best_break(rest))
        rows.append(_row(before, cleaved))
        rest = _row(chain, cleaved)
    return [*rows, rest]


def _passage(passage: Passage, before: Loop, after: Loop) -> Part:
    folded = fold_segment(passage.first, passage.last)
    if passage.kind == "jump":
        tile = _JUMP
    elif before.side == after.side:
        tile = tiles.dip(folded.size, after.side)
    else:
        tile = tiles.crossing(folded.size, passage.kind == "strand", after.side)
    return Part(passage, tile, folded, 0)


def _row(chain: _Chain, cleaved: int) -> Row:
    parts = []
    x = 0.0
    passages = chain.passages
    for index, (loop, ranges) in enumerate(zip(chain.loops, chain.ranges, strict=True)):
        folded = fold(loop.first, ranges, cleaved)
        open_ends = index == 0, index == len(passages)
        if any(open_ends):
            tile = tiles.tail(folded.size, loop.side, open_ends)
        else:
            before, after = passages[index - 1].tile, passages[index].tile
            room = before.right - before.advance + _BETWEEN_SEGMENTS - after.left
            tile = tiles.arch(folded.size, math.ceil(2 * room) / 2, loop.side)
        parts.append(Part(loop, tile, folded, x))
        x += tile.advance
        if index < len(passages):
            passage, tile, folded, _ = passages[index]
            parts.append(Part(passage, tile, folded, x))
            x += tile.advance
    left = min(parts[0].tile.left - _MARGIN, passages[0].tile.left - _SIDE_NAMES if passages else 0)
    return Row(parts, left, max(part.x + part.tile.right for part in parts[-2:]) + _MARGIN)


def _best_break(row: Row) -> int:
    """The index of a loop. Rows should be few and alike in width, and long loops often part domains."""
    n_rows = math.ceil((row.width - 2 * _BROKEN_LOOP) / (ROW_WIDTH - 2 * _BROKEN_LOOP))

    def cost(index: int) -> float:
        before, loop, after = row.parts[2 * index - 1 : 2 * index + 2]
        half = _BROKEN_LOOP + max(loop.tile.advance - 4.5, 0) * 0.6
        width, rest = loop.x - row.left + half, row.right - after.x + half
        needs_another_row = rest - 2 * _BROKEN_LOOP > (n_rows - 1) * (ROW_WIDTH - 2 * _BROKEN_LOOP)
        is_beside_dip = bool(before.tile.advance or after.tile.advance)
        return (
            1000 * max(width - ROW_WIDTH, 0)
            + 20 * (needs_another_row + is_beside_dip)
            + abs(width - rest / max(n_rows - 1, 1)) / 2
            - min(loop.of.last - loop.of.first, 100) / 10
        )

    return min(range(1, len(row.parts) // 2), key=cost)
