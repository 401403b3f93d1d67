"""From a prediction to the scene of its snake plot."""

import math
from collections.abc import Iterator, Sequence

from tmpredict.plots.captions import Mark, Peptide, cleaved_peptide, constraint_marks, side_names
from tmpredict.plots.course import Loop, Passage, course_of
from tmpredict.plots.snake.callouts import Callout, shortened, spread
from tmpredict.plots.snake.folding import Range, Span
from tmpredict.plots.snake.rows import Part, Row, rows_of
from tmpredict.plots.snake.scene import HALF_MEMBRANE, LIPID, NUMBER_SIZE, Piece, Point, Scene, Stroke, Word
from tmpredict.plots.snake.tiles import CAP, FOOT
from tmpredict.prediction import Prediction

_NARROWEST = 40.0
_EDGE = 1.0  # from the furthest bead's centre to the edge of its row
_LANE = 2.0
_BETWEEN_ROWS = 1.0
_CLEAR = 1.6  # a bead this near the edge of its tile has only numbers beyond it
_SIDESTEP = -0.8
_WHOLE_MARK = 12  # residues; of a longer mark, a shortened loop spares only the ends
_WHOLE_PEPTIDE = 70
_DIGIT = 0.64 * NUMBER_SIZE

_Reach = tuple[float, float, float, float]  # x, y, and how far the middle of a number must keep from each


def lay_out(prediction: Prediction, own_marks: Sequence[Mark] = ()) -> Scene:
    """The prediction must have labels, of a model with a membrane."""
    marks = sorted([*constraint_marks(prediction), *own_marks], key=lambda mark: not mark.conflicts)
    peptide = cleaved_peptide(prediction)
    course = course_of(prediction.runs, prediction.label_set, prediction.reentrant)
    rows = rows_of(course, list(_wanted(marks, peptide)), peptide.last if peptide else 0)
    composer = _Composer(prediction, marks, peptide, max(_NARROWEST, *(row.width for row in rows)))
    for row in rows:
        composer.add(row, (composer.width - row.width) / 2 if len(rows) == 1 else 0)
    return composer.scene()


def _wanted(marks: Sequence[Mark], peptide: Peptide | None) -> Iterator[Range]:
    if peptide:
        yield 1 if peptide.last <= _WHOLE_PEPTIDE else peptide.last - 5, peptide.last + 10
    for mark in marks:
        if mark.end - mark.start < _WHOLE_MARK:
            yield mark.start - 2, mark.end + 2
        else:
            yield from ((end - 2, end + 2) for end in (mark.start, mark.end))


def _bead_style(mark: Mark) -> str:
    return "mark" if mark.own else ("soft" if mark.soft else "hard") + " conflict" * mark.conflicts


def _outermost(part: Part, start: int, end: int) -> Point:
    """Of these residues, the one furthest from the membrane; or else the gap that stands for the first."""
    points = [
        point
        for place, first, last in part.fold.shown
        if start <= last and first <= end
        for point in part.tile.places[
            place + max(start - first, 0) : place + min(end, last) - first + 1
        ].tolist()
    ]
    if not points:
        return _gap_point(part, next(gap for gap in part.fold.gaps if start <= gap.last))
    x, y = max(points, key=lambda point: abs(point[1]))
    return part.x + x, y


def _gap_point(part: Part, gap: Span) -> Point:
    x, y = part.tile.places[gap.place + part.fold.gap_size // 2].tolist()
    return part.x + (x if isinstance(part.of, Loop) else part.tile.advance / 2), y


def _is_free(x: float, y: float, taken: Sequence[_Reach]) -> bool:
    return all(abs(x - other_x) >= across or abs(y - other_y) >= up for other_x, other_y, across, up in taken)


class _Composer:
    """Puts rows one below the other. Within a row, y = 0 is the middle of the membrane."""

    def __init__(
        self, prediction: Prediction, marks: list[Mark], peptide: Peptide | None, width: float
    ) -> None:
        self.width = round(math.ceil(width / LIPID) * LIPID, 1)
        self._prediction, self._marks, self._peptide = prediction, marks, peptide
        # Nothing says in which compartment a soluble protein is.
        self._has_membrane = prediction.type != "GLOB" or len(prediction.runs) > 1
        self._height = self._x = self._y = 0.0
        self._n_segments = 0
        self._named = {mark.start for mark in marks if mark.start == mark.end}
        self._taken: tuple[list[_Reach], list[_Reach]] = [], []  # below and above the row's membrane
        self._under: list[Stroke] = []
        self._pieces: list[Piece] = []
        self._over: list[Stroke] = []
        self._words: list[Word] = []

    def scene(self) -> Scene:
        beads = list(self._prediction.runs)
        if self._peptide and self._prediction.transit:
            beads.append(("transit", 1, self._peptide.last))
        beads += [(_bead_style(mark), mark.start, mark.end) for mark in reversed(self._marks)]
        height = round(self._height - _BETWEEN_ROWS, 1)
        return Scene(self.width, height, self._under, self._pieces, beads, self._over, self._words)

    def add(self, row: Row, indent: float) -> None:
        tops, bottoms = [part.tile.top for part in row.parts], [part.tile.bottom for part in row.parts]
        if self._has_membrane:
            tops, bottoms = [*tops, -FOOT], [*bottoms, FOOT]
        top, bottom = min(tops) - _EDGE, max(bottoms) + _EDGE
        callouts = list(self._callouts(row))
        above, below = [each for each in callouts if each.y < 0], [each for each in callouts if each.y >= 0]
        self._x, self._y = indent - row.left, self._height + _LANE * bool(above) - top
        self._height = self._y + bottom + _LANE * bool(below) + _BETWEEN_ROWS
        self._taken = [], []
        if self._has_membrane:
            self._add_membrane()
        for index, part in enumerate(row.parts):
            if isinstance(part.of, Loop):
                self._add_loop(part)
            else:
                self._add_passage(part, part.of, row.parts[index - 1])
        self._name_ends(row)
        self._add_lane(above, top, -1)
        self._add_lane(below, bottom, 1)

    def _word(self, style: str, x: float, y: float, text: str) -> None:
        self._words.append(Word(style, round(self._x + x, 1), round(self._y + y, 1), text))

    def _stroke(self, style: str, *points: Point) -> Stroke:
        return Stroke(style, [(round(self._x + x, 2), round(self._y + y, 2)) for x, y in points])

    def _add_piece(self, part: Part, style: str) -> list[Point]:
        """Returns the places of its gaps."""
        x, y = round(self._x + part.x, 2), round(self._y, 2)
        self._pieces.append(Piece(part.tile, x, y, style, part.fold.shown))
        points = [_gap_point(part, gap) for gap in part.fold.gaps]
        for (x, y), gap in zip(points, part.fold.gaps, strict=True):
            text = f"{gap.last - gap.first + 1} aa"
            half = min(len(text) * _DIGIT / 2 - 0.4, 1.5)
            self._over.append(self._stroke("gap", (x - half, y), (x + half, y)))
            self._word("gap", x, y, text)
        return points

    def _add_membrane(self) -> None:
        left, right = -self._x, self.width - self._x
        self._under.append(self._stroke("tails", (left, 0), (right, 0)))
        for y in -HALF_MEMBRANE, HALF_MEMBRANE:
            self._under.append(self._stroke("heads", (left + LIPID / 2, y), (right, y)))
        for y, name in zip((-FOOT - 0.1, FOOT + 0.1), side_names(self._prediction), strict=True):
            self._word("side", left + 0.1, y, name)

    def _add_loop(self, part: Part) -> None:
        gaps = self._add_piece(part, "loop")
        taken = self._taken[part.tile.top < 0]
        taken += [(x, y, 2.8, 1) for x, y in gaps]
        for place, first, last in part.fold.shown:
            tens = range(first + -first % 10, last + 1, 10)
            points = part.tile.numbers[place + tens.start - first :: 10].tolist()
            for residue, (x, y) in zip(tens, points, strict=False):
                x += part.x
                if not math.isnan(x) and residue not in self._named and _is_free(x, y, taken):
                    self._word("number" if residue < 10_000 else "long number", x, y, str(residue))
                    taken.append((x, y, 1.9, 0.7))
        del taken[:-3]  # only these can be near the next loop
        if part.fold.cut is not None:
            self._add_cut(part, part.fold.cut)

    def _add_cut(self, part: Part, place: int) -> None:
        """A stroke across the chain."""
        x, y = part.tile.places[place].tolist()
        x += part.x
        near = part.tile.places[place - 1 : place + 2]
        along_x, along_y = (near[-1] - near[0]).tolist()
        scale = 0.75 / math.hypot(along_x, along_y)
        across_x, across_y = -along_y * scale, along_x * scale
        self._over.append(self._stroke("cut", (x - across_x, y - across_y), (x + across_x, y + across_y)))

    def _add_passage(self, part: Part, passage: Passage, before: Part) -> None:
        if passage.kind == "jump":
            self._under.append(self._stroke("jump", (part.x, -FOOT), (part.x, FOOT)))
            return
        assert isinstance(before.of, Loop) and self._prediction.labels
        self._add_piece(part, f"body {self._prediction.labels[passage.first - 1]}")
        entry, tile = -before.of.side, part.tile
        style = "border" if passage.last < 10_000 else "long number"
        self._word(style, part.x, entry * CAP, str(passage.first))
        self._word(style, part.x + tile.advance, (entry if tile.advance else -entry) * CAP, str(passage.last))
        if passage.kind == "reentrant":
            below = tile.bottom + 0.7 if entry < 0 else tile.top - 0.7
            self._word("number", part.x + tile.advance / 2, below, "re-entrant")
        else:
            self._n_segments += 1
            self._word("count", part.x + tile.left - 0.62, 0, str(self._n_segments))

    def _name_ends(self, row: Row) -> None:
        first, last = row.parts[0], row.parts[-1]
        for part, end, name in (
            (first, 0, "N" if first.of.first == 1 else "→"),
            (last, 1, "C" if last.of.last == self._prediction.length else "→"),
        ):
            x, y = part.tile.ends[end].tolist()
            self._word("end", part.x + x, y, name)

    def _callouts(self, row: Row) -> Iterator[Callout]:
        """The most important first."""
        named = [(1, self._peptide.last, str(self._peptide), "note")] if self._peptide else []
        for mark in self._marks:
            letter = self._prediction.sequence[mark.start - 1]
            place = f"{letter}{mark.start}" if mark.start == mark.end else f"{mark.start}–{mark.end}"
            text = shortened(f"{place} {mark.text}".strip()) + ": conflicts" * mark.conflicts
            named.append(
                (mark.start, mark.end, text, "alarm" if mark.conflicts else "note" if mark.own else "known")
            )
        for start, end, text, style in named:
            for part in row.parts:
                if part.of.first <= start <= part.of.last:
                    x, y = _outermost(part, start, end)
                    # From further in, a leader runs beside the leg, or it would seem to start at its top.
                    is_clear = min(y - part.tile.top, part.tile.bottom - y) < _CLEAR and abs(y) > FOOT
                    yield Callout(text, style, x, y, 0 if is_clear else _SIDESTEP)

    def _add_lane(self, callouts: list[Callout], edge: float, outward: int) -> None:
        wishes = [self._x + callout.x + callout.sidestep for callout in callouts]
        for (text, style, x, y, sidestep), middle in spread(callouts, wishes, self.width):
            lane, middle = x + sidestep, middle - self._x
            bend = [(lane, y + 0.6 * outward)] * bool(sidestep)
            ending = (lane, edge - 0.3 * outward), (middle, edge + 0.6 * outward)
            self._under.append(self._stroke("leader", (x, y), *bend, *ending))
            self._word(style, middle, edge + (_LANE - 0.7) * outward, text)
