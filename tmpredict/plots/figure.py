"""Figures: panels stacked on a page of a journal's full width, and saved as SVG, PNG or PDF."""

import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import IO, Any

from matplotlib import style
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.textpath import text_to_path
from matplotlib.transforms import ScaledTranslation

from tmpredict.model.labels import SEGMENT_ROLES
from tmpredict.plots.captions import Mark, constraint_marks, printable, residue_count
from tmpredict.plots.cartoon import Cartoon, marker_of
from tmpredict.plots.curves import Curves
from tmpredict.plots.palette import FAMILY, INK, MUTED_INK, TRANSIT, WHITE, blend, label_colours
from tmpredict.plots.posterior_plot import draw_posteriors, plot_height
from tmpredict.plots.snake.drawing import SnakeDrawing
from tmpredict.plots.snake.layout import lay_out
from tmpredict.plots.snake.scene import styles_for
from tmpredict.plots.subject import Panel, Subject
from tmpredict.prediction import Prediction

# Lengths are in points.
_PAGE_WIDTH = 518.4  # 183 mm
_LEFT, _RIGHT, _EDGE = 42.0, 16.0, 10.0
_FULL_WIDTH = _PAGE_WIDTH - 2 * _EDGE
_FULL_HEIGHT = 640.0
_SMALLEST_BEAD, _LARGEST_BEAD = 7.0, 10.0
_NARROWEST_CARTOON = 320.0
_LEGEND_WIDTH = 115  # characters
_HEADING_LINES = 4
_DOT, _GAP = " · ", 7.0

_STYLE: dict[str, Any] = {
    "font.family": ["sans-serif", "DejaVu Sans"],  # the second has the letters that the first lacks
    "font.sans-serif": ["Arial", "Liberation Sans", "DejaVu Sans"],
    "font.size": 8,
    "text.parse_math": False,
    "text.color": INK,
    "axes.labelcolor": INK,
    "axes.edgecolor": MUTED_INK,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    **{f"{axis}tick.color": MUTED_INK for axis in "xy"},
    **{f"{axis}tick.labelsize": 7 for axis in "xy"},
    **{f"{axis}tick.major.width": 0.6 for axis in "xy"},
    **{f"{axis}tick.major.size": 2.5 for axis in "xy"},
    "svg.fonttype": "none",  # text stays editable
    "svg.hashsalt": "tmpredict",  # the same figure gives the same bytes
    "pdf.fonttype": 42,  # journals refuse Type 3 fonts
}
_UNDATED: dict[str, dict[str, Any]] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}, "png": {}}


@contextmanager
def _house_style() -> Iterator[None]:
    """Our settings in place of the user's matplotlibrc, which might hand ids to TeX."""
    with style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        yield


class _Page:
    """A figure that is filled from the top down, and whose height follows from what is put on it."""

    def __init__(self, width: float) -> None:
        self.figure = Figure()
        self.width = width
        self._depth = _EDGE
        self._boxes: list[tuple[Axes, float, float, float, float]] = []

    def skip(self, height: float) -> None:
        self._depth += height

    def axes(self, height: float, left: float = _EDGE, right: float = _EDGE) -> Axes:
        axes = self.figure.add_axes((0, 0, 1, 1))
        self._depth += height
        self._boxes.append((axes, left, self._depth, self.width - left - right, height))
        return axes

    def line(self, lead: str, rest: str, size: float) -> None:
        """A line of text that starts in bold. What does not fit is cut."""
        self._depth += 1.1 * size
        room, used = self.width - 2 * _EDGE, 0.0
        bold, plain = FontProperties(size=size, weight="bold"), FontProperties(size=8)
        for text, font, colour in (lead, bold, INK), (rest, plain, MUTED_INK):
            if text := _fitted(printable(text[:300]), font, room - used):
                shift = ScaledTranslation((_EDGE + used) / 72, -self._depth / 72, self.figure.dpi_scale_trans)
                self.figure.text(
                    0, 1, text, fontproperties=font, color=colour, transform=self.figure.transFigure + shift
                )
                used += _text_width(text, font) + _GAP
        self._depth += 0.35 * size

    def phrases_that_fit(self, lead: str, phrases: list[str]) -> int:
        """How many go on a line after `lead`; one at least."""
        room = self.width - 2 * _EDGE - _text_width(lead, FontProperties(weight="bold")) - _GAP
        count = 1
        while count < len(phrases) and _text_width(_DOT.join(phrases[: count + 1]), FontProperties()) <= room:
            count += 1
        return count

    def finish(self) -> Figure:
        height = self._depth + _EDGE / 2
        self.figure.set_size_inches(self.width / 72, height / 72)
        for axes, left, depth, across, up in self._boxes:
            axes.set_position((left / self.width, 1 - depth / height, across / self.width, up / height))
        return self.figure


def _text_width(text: str, font: FontProperties) -> float:
    return text_to_path.get_text_width_height_descent(text, font, ismath=False)[0]


def _fitted(text: str, font: FontProperties, room: float) -> str:
    while text and (width := _text_width(text, font)) > room:
        kept = min(int(len(text) * room / width), len(text) - 2)
        text = text[:kept] + "…" if kept > 0 else ""
    return text


def draw_figure(subject: Subject, kind: str = "both") -> Figure:
    """`kind` is "posteriors", "cartoon", "snake" or "both". The last two draw the last panel's chain only."""
    panels, marks = subject.panels(), subject.marks
    if kind == "cartoon" and subject.given:
        panels = panels[-1:]
    with _house_style():
        if kind == "snake":
            return _snake_page(panels[-1], marks).finish()
        page = _cartoon_page(panels, marks) if kind == "cartoon" else _posterior_page(panels, marks)
        if kind == "both" and subject.prediction.label_set.has_membrane:
            page.skip(6)
            cartoon = Cartoon(panels[-1].prediction, _FULL_WIDTH, marks)
            cartoon.draw(page.axes(cartoon.height), _FULL_WIDTH)
        return page.finish()


def _titled_page(prediction: Prediction, width: float) -> _Page:
    page = _Page(width)
    about = filter(None, [residue_count(prediction.length), prediction.record.description])
    page.line(prediction.id, _DOT.join(about), 10)
    return page


def _add_heading(page: _Page, panel: Panel, names_family: bool = False) -> None:
    page.skip(5 if panel.heading else 0)
    lead, phrases = panel.heading, panel.phrases
    if names_family and panel.prediction.family:
        phrases = [*phrases, f"family {panel.prediction.family}"]
    for lines_left in reversed(range(_HEADING_LINES)):
        count = page.phrases_that_fit(lead, phrases) if lines_left else len(phrases)
        page.line(lead, _DOT.join(phrases[:count]), 8)
        lead, phrases = "", phrases[count:]
        if not phrases:
            return


def _snake_page(panel: Panel, marks: Sequence[Mark]) -> _Page:
    prediction = panel.prediction
    scene = lay_out(prediction, marks)
    unit = min(_LARGEST_BEAD, _FULL_WIDTH / scene.width, max(_SMALLEST_BEAD, _FULL_HEIGHT / scene.height))
    page = _titled_page(prediction, scene.width * unit + 2 * _EDGE)
    _add_heading(page, panel, names_family=True)
    page.skip(6)
    drawing = SnakeDrawing(page.axes(scene.height * unit), styles_for(prediction.label_set), unit)
    drawing.draw(scene, prediction.sequence)
    return page


def _cartoon_page(panels: list[Panel], marks: Sequence[Mark]) -> _Page:
    cartoons = [Cartoon(panel.prediction, _FULL_WIDTH, marks) for panel in panels]
    width = max(_NARROWEST_CARTOON, cartoons[0].width) if len(panels) == 1 else _FULL_WIDTH
    page = _titled_page(panels[0].prediction, width + 2 * _EDGE)
    for panel, cartoon in zip(panels, cartoons, strict=True):
        _add_heading(page, panel, names_family=True)
        page.skip(4)
        cartoon.draw(page.axes(cartoon.height), width)
    return page


def _posterior_page(panels: list[Panel], marks: Sequence[Mark]) -> _Page:
    page = _titled_page(panels[0].prediction, _PAGE_WIDTH)
    shown = Curves(panels[0].prediction.label_set).visible(panel.prediction for panel in panels)
    for panel in panels:
        _add_heading(page, panel)
        page.skip(22 if panel.prediction.constraints or marks else 5)
        axes = page.axes(plot_height(panel.prediction), _LEFT, _RIGHT)
        draw_posteriors(axes, panel.prediction, shown, marks)
        page.skip(14)
    axes.set_xlabel("Residue", labelpad=2)
    page.skip(12)
    _add_legend(page, panels[-1].prediction, shown)
    return page


def _add_legend(page: _Page, prediction: Prediction, shown: list[int]) -> None:
    colours = label_colours(prediction.label_set)
    labels = [Curves(prediction.label_set).labels[index] for index in shown]
    names = [label.name for label in labels]
    entries: dict[str, Artist] = {}
    for symbol, name, role in labels:
        text = printable(name if names.count(name) == 1 else f"{name} ({symbol})")
        if role in SEGMENT_ROLES:
            entries[text] = Patch(facecolor=blend(colours[symbol], WHITE, 0.7), edgecolor=colours[symbol])
        else:
            entries[text] = Line2D([], [], color=colours[symbol], linewidth=1.6)
    for first, _ in prediction.reentrant[:1]:
        colour = colours[(prediction.labels or "")[first - 1]]
        entries["re-entrant"] = Line2D([], [], color=colour, marker="v", linestyle="none")
    if prediction.transit:
        entries["transit peptide"] = Patch(facecolor=WHITE, edgecolor=TRANSIT)
    if prediction.families:
        entries["family"] = Patch(facecolor=FAMILY)
    for conflicts, soft in sorted({(mark.conflicts, mark.soft) for mark in constraint_marks(prediction)}):
        name = "conflicting " * conflicts + "soft " * soft + "constraint"
        entries[name] = Line2D([], [], **marker_of(Mark(0, 0, "", soft, conflicts)))
    widths = [len(text) + 7 for text in entries]  # in characters, with the swatch and the gap
    columns = len(widths) if sum(widths) <= _LEGEND_WIDTH else max(1, _LEGEND_WIDTH // max(widths))
    axes = page.axes(12 * -(-len(entries) // columns) + 2, _LEFT, _RIGHT)
    axes.set_axis_off()
    axes.legend(
        entries.values(),
        entries.keys(),
        loc="center",
        ncols=columns,
        frameon=False,
        fontsize=7.5,
        handlelength=1.4,
        handletextpad=0.5,
        columnspacing=1.6,
    )


def save_figure(figure: Figure, stream: IO[bytes], format: str, dpi: int = 300) -> None:
    with _house_style():
        figure.savefig(stream, format=format, dpi=dpi, metadata=_UNDATED[format])


@contextmanager
def pdf_pages(stream: IO[bytes]) -> Iterator[Callable[[Figure], None]]:
    """A function that adds a figure to one PDF as its next page."""
    with _house_style(), PdfPages(stream, metadata=_UNDATED["pdf"]) as pages:
        yield pages.savefig
