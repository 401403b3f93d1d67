"""What a snake plot consists of, and how each kind of thing looks."""

from collections.abc import Iterator
from typing import NamedTuple

from tmpredict.model.labels import LabelSet, Role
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
    label_colours,
)
from tmpredict.plots.snake.folding import Span
from tmpredict.plots.snake.tiles import Tile

Point = tuple[float, float]

BEAD_RADIUS = 0.46
TENTH = 2.4  # how much thicker the ring of every tenth residue is
BASELINE = 0.36  # below the middle of a word, as a share of its size
NUMBER_SIZE = 0.7
CALLOUT_SIZE = 0.9
LIPID = 0.8  # from one head to the next
HALF_MEMBRANE = 4.1  # to the middle of the lipid heads


class Piece(NamedTuple):
    """A tile in its place, with residues on it."""

    tile: Tile
    x: float
    y: float
    style: str  # of its outline and backbone
    spans: list[Span]


class Stroke(NamedTuple):
    style: str
    points: list[Point]


class Word(NamedTuple):
    style: str
    x: float
    y: float
    text: str


class Scene(NamedTuple):
    """Painted in this order: `under`, `pieces`, their beads, `over`, `words`."""

    width: float
    height: float
    under: list[Stroke]
    pieces: list[Piece]
    beads: list[tuple[str, int, int]]  # the style of residues first to last; a later one wins
    over: list[Stroke]
    words: list[Word]

    def residues(self) -> Iterator[tuple[int, float, float]]:
        """Those that are shown, each with its x and y."""
        for tile, left, middle, _, spans in self.pieces:
            for place, first, last in spans:
                for residue, (x, y) in enumerate(
                    tile.places[place : place + last - first + 1].tolist(), first
                ):
                    yield residue, left + x, middle + y


class Style(NamedTuple):
    fill: str = "none"
    stroke: str = "none"
    width: float = 0.07
    dashes: tuple[float, ...] = ()
    rounded: bool = True  # the ends of a stroke
    corners: tuple[Point, ...] = ()  # of a bead that is not round
    ink: str = INK
    size: float = 0.72
    bold: bool = False
    italic: bool = False
    centred: bool = True


def _diamond(reach: float) -> tuple[Point, ...]:
    return (0, -reach), (reach, 0), (0, reach), (-reach, 0)


_SQUARE = (-0.47, -0.47), (0.47, -0.47), (0.47, 0.47), (-0.47, 0.47)
_BACKBONE = "#9aa3ad"
_PALENESS: dict[Role | None, float] = {"helix": 0.95, "strand": 0.95, "signal": 0.65}  # of a bead
_FIXED_STYLES = {
    "tails": Style(stroke=LIPID_TAILS, width=2 * HALF_MEMBRANE, rounded=False),
    "heads": Style(stroke=LIPID_HEADS, width=0.9 * LIPID, dashes=(0.001, LIPID - 0.001)),
    "loop": Style(stroke=_BACKBONE, width=0.14),
    "jump": Style(stroke=MUTED_INK, width=0.14, dashes=(0.001, 0.4)),
    "leader": Style(stroke=MUTED_INK, width=0.07, dashes=(0.15, 0.25)),
    "gap": Style(stroke="#e6e9ed", width=1.2, size=NUMBER_SIZE),
    "cut": Style(stroke=INK, width=0.14),
    "side": Style(ink=MUTED_INK, size=CALLOUT_SIZE, italic=True, centred=False),
    "end": Style(size=1.05, bold=True),
    "number": Style(ink=MUTED_INK, size=NUMBER_SIZE),
    "long number": Style(ink=MUTED_INK, size=0.52),
    "border": Style(size=NUMBER_SIZE),
    "count": Style(ink=MUTED_INK, size=0.78, bold=True),
    "note": Style(size=CALLOUT_SIZE),
    "known": Style(size=CALLOUT_SIZE, bold=True),
    "alarm": Style(ink=CONFLICT, size=CALLOUT_SIZE, bold=True),
    "transit": Style(blend(TRANSIT, WHITE, 0.9), TRANSIT, 0.06),
    "mark": Style(HIGHLIGHT, INK, corners=_SQUARE, bold=True),
    "hard": Style(INK, WHITE, corners=_diamond(0.7), ink=WHITE, bold=True),
    "soft": Style(WHITE, INK, 0.11, corners=_diamond(0.64), bold=True),
    "hard conflict": Style(CONFLICT, WHITE, corners=_diamond(0.7), ink=WHITE, bold=True),
    "soft conflict": Style(WHITE, CONFLICT, 0.11, corners=_diamond(0.64), ink=CONFLICT, bold=True),
}


def styles_for(labels: LabelSet) -> dict[str, Style]:
    """A label's beads have its symbol as their style, and its segments "body" and the symbol."""
    styles = dict(_FIXED_STYLES)
    for symbol, colour in label_colours(labels).items():
        paleness = _PALENESS.get(labels.by_symbol[symbol].role, 0.86)
        styles[symbol] = Style(blend(colour, WHITE, paleness), colour, 0.06)
        styles[f"body {symbol}"] = Style(blend(colour, WHITE, 0.66), blend(colour, WHITE, 0.35))
    return styles
