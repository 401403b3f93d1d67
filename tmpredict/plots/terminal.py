"""`--show`: the sequence, its labels and their posteriors, fitted to a terminal."""

import re
import textwrap
from collections.abc import Iterator, Sequence

import numpy as np
from rich.cells import cell_len, chop_cells

from tmpredict.io.writers.base import TextWriter
from tmpredict.model.labels import SEGMENT_ROLES, LabelSet
from tmpredict.plots.captions import Mark, constraint_marks, findings, printable, residue_count
from tmpredict.plots.curves import Curves
from tmpredict.plots.palette import WHITE, blend, channels, ink_on, label_colours
from tmpredict.prediction import Prediction

_MINIMUM_WIDTH = 20
_BARS = " ▁▂▃▄▅▆▇"  # no full block, which would merge with the row above
_DIGITS = " 123456789*"  # tenths
_BOLD, _FAINT = "1", "2"
_CUBE_LEVELS = (0, 95, 135, 175, 215, 255)


def _terminal_colour(colour: str) -> int:
    """The nearest colour of the 6x6x6 cube, which more terminals have than 24-bit colour."""
    red, green, blue = (
        min(range(6), key=lambda step: abs(_CUBE_LEVELS[step] - value)) for value in channels(colour)
    )
    return 16 + 36 * red + 6 * green + blue


def _constraint_tracks(marks: Sequence[Mark], start: int, stop: int) -> list[str]:
    """Rows that underline the constraints on residues `start`+1 to `stop`. Those that would touch get
    separate rows."""
    rows: list[str] = []
    for mark in marks:
        left, right = max(mark.start - 1, start) - start, min(mark.end, stop) - start
        if left >= right:
            continue
        line, name = "~" if mark.soft else "^", f" {mark.text} "
        text = line * (right - left)
        if len(name) + 2 <= len(text):
            text = name.center(len(text), line)
        elif right + len(name) - 1 <= stop - start or left < len(name) - 1:
            text += name.rstrip()
        else:
            text, left = name.lstrip() + text, left - len(name) + 1
        free = next((index for index, row in enumerate(rows) if len(row) < left), len(rows))
        if free == len(rows):
            rows.append("")
        rows[free] = rows[free].ljust(left) + text
    return rows


class TerminalWriter(TextWriter):
    """A writer for people. Colour only repeats what the letters say."""

    suffix = ".txt"
    separator = b"\n"

    def __init__(self, labels: LabelSet, width: int, colour: bool, unicode: bool) -> None:
        super().__init__(labels)
        self._width = max(width, _MINIMUM_WIDTH)
        self._curves = Curves(labels)
        self._colour = colour
        self._unicode = unicode
        self._levels = _BARS if unicode else _DIGITS
        self._track_styles: dict[str, str] = {}
        self._residue_styles: dict[str, str] = {}
        for symbol, hue in label_colours(labels).items():
            shade = blend(hue, WHITE, 0.1)  # the blue would be too dim on a dark background
            self._track_styles[symbol] = self._residue_styles[symbol] = f"38;5;{_terminal_colour(shade)}"
            if labels.by_symbol[symbol].role in SEGMENT_ROLES:
                ink = _terminal_colour(ink_on(shade))
                self._residue_styles[symbol] = f"38;5;{ink};48;5;{_terminal_colour(shade)}"

    def text(self, prediction: Prediction) -> str:
        return "".join(line + "\n" for line in self._lines(prediction))

    def _styled(self, text: str, style: str) -> str:
        return f"\x1b[{style}m{text}\x1b[0m" if self._colour and text else text

    def _safe(self, text: str) -> str:
        text = printable(text)
        return text if self._unicode else text.encode("ascii", "backslashreplace").decode()

    def _wrapped(self, text: str) -> list[str]:
        lines = textwrap.wrap(self._safe(text), self._width, break_on_hyphens=False)
        return [part for line in lines for part in chop_cells(line, self._width)]

    def _flowed(self, phrases: Sequence[tuple[str, str]], gap: str) -> Iterator[str]:
        """Styled phrases side by side, broken between phrases where they can be."""
        line: list[str] = []
        used = 0
        for phrase, style in phrases:
            for part in self._wrapped(phrase):
                if line and used + cell_len(part) > self._width:
                    yield gap.join(line)
                    line, used = [], 0
                line.append(self._styled(part, style) if style else part)
                used += cell_len(part) + len(gap)
        if line:
            yield gap.join(line)

    def _lines(self, prediction: Prediction) -> Iterator[str]:
        yield from self._flowed([(prediction.id, _BOLD), (prediction.record.description, "")], " ")
        facts = [residue_count(prediction.length), *findings(prediction)]
        yield from self._flowed([(fact, "") for fact in facts], " · " if self._unicode else " | ")
        if prediction.n_segments or prediction.type == "SP":
            yield from self._flowed(
                [(part, "") for part in re.findall(r"\D*[\d/-]*", prediction.topology or "")], ""
            )
        if prediction.constraints:
            yield from self._wrapped("constraints: " + " ".join(map(str, prediction.constraints)))
        visible = self._curves.visible([prediction])
        shown = [label for label in self.labels.labels if self._curves.of_symbol[label.symbol] in visible]
        key = [(f"{label.symbol} {label.name}", self._residue_styles[label.symbol]) for label in shown]
        yield from self._flowed(key, "  ")
        yield from self._blocks(prediction)

    def _blocks(self, prediction: Prediction) -> Iterator[str]:
        if prediction.labels is None or prediction.posteriors is None:
            return
        gutter = max(len("label"), len(str(prediction.length)))
        span = (self._width - gutter - 1) // 10 * 10
        levels = np.rint(prediction.posteriors.T * (len(self._levels) - 1)).astype(np.uint8)
        glyphs = dict(enumerate(self._levels))
        marks = constraint_marks(prediction)

        def row(name: str, text: str) -> str:
            return f"{self._styled(name.rjust(gutter), _FAINT)} {text}"

        for start in range(0, prediction.length, span):
            stop = min(start + span, prediction.length)
            labels, residues = prediction.labels[start:stop], prediction.sequence[start:stop]
            yield ""
            if ruler := "".join(f"{position:10}" for position in range(start + 10, stop + 1, 10)):
                yield row("", self._styled(ruler, _FAINT))
            yield row(str(start + 1), self._by_label(self._safe(residues), labels, self._residue_styles))
            yield row("label", self._by_label(labels, labels, self._track_styles))
            for track in _constraint_tracks(marks, start, start + span):
                yield row(
                    "known", self._styled(chop_cells(self._safe(track), self._width - gutter - 1)[0], _BOLD)
                )
            for symbol, column in zip(self.labels.symbols, levels[:, start:stop], strict=True):
                if track := column.tobytes().decode().translate(glyphs).rstrip():
                    yield row(f"P({symbol})", self._styled(track, self._track_styles[symbol]))

    def _by_label(self, text: str, labels: str, styles: dict[str, str]) -> str:
        runs = self.labels.runs(labels)
        return "".join(self._styled(text[first - 1 : last], styles[symbol]) for symbol, first, last in runs)
