"""`--show`: the sequence, its labels and their posteriors, fitted to a terminal."""

from collections.abc import Iterator, Sequence

import numpy as np
from rich.cells import chop_cells

from tmpredict.io.writers.base import TextWriter
from tmpredict.plots.captions import Mark, constraint_marks, findings, residue_count
from tmpredict.plots.curves import Curves
from tmpredict.plots.screen import BOLD, FAINT, Screen
from tmpredict.prediction import Prediction

_BARS = " ▁▂▃▄▅▆▇"  # no full block, which would merge with the row above
_DIGITS = " 123456789*"  # tenths


def _constraint_tracks(marks: Sequence[Mark], start: int, stop: int) -> list[str]:
    """Rows that underline the constraints on residues `start`+1 to `stop`. Those that would touch get
    separate rows."""
    rows: list[str] = []
    for mark in marks:
        left, right = max(mark.start - 1, start) - start, min(mark.end, stop) - start
        if left >= right:
            continue
        line, name = "~" if mark.soft else "^", f" {mark.text} "
        if mark.conflicts:
            line, name = "!", f"{name}conflicts "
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
    """A writer for people."""

    suffix = ".txt"
    separator = b"\n"

    def __init__(self, screen: Screen) -> None:
        super().__init__(screen.labels)
        self._screen = screen
        self._curves = Curves(screen.labels)
        self._levels = _BARS if screen.unicode else _DIGITS

    def text(self, prediction: Prediction) -> str:
        return "".join(line + "\n" for line in self._lines(prediction))

    def _lines(self, prediction: Prediction) -> Iterator[str]:
        screen = self._screen
        yield from screen.title(prediction)
        yield from screen.facts([residue_count(prediction.length), *findings(prediction)])
        if prediction.n_segments or prediction.type == "SP":
            yield from screen.topology(prediction.topology or "")
        yield from screen.known(prediction)
        visible = self._curves.visible([prediction])
        shown = [label for label in self.labels.labels if self._curves.of_symbol[label.symbol] in visible]
        key = [(f"{label.symbol} {label.name}", screen.residue_styles[label.symbol]) for label in shown]
        yield from screen.flowed(key, "  ")
        yield from self._blocks(prediction)

    def _blocks(self, prediction: Prediction) -> Iterator[str]:
        if prediction.labels is None or prediction.posteriors is None:
            return
        screen = self._screen
        gutter = max(len("label"), len(str(prediction.length)))
        span = (screen.width - gutter - 1) // 10 * 10
        levels = np.rint(prediction.posteriors.T * (len(self._levels) - 1)).astype(np.uint8)
        glyphs = dict(enumerate(self._levels))
        marks = constraint_marks(prediction)

        def row(name: str, text: str) -> str:
            return f"{screen.styled(name.rjust(gutter), FAINT)} {text}"

        for start in range(0, prediction.length, span):
            stop = min(start + span, prediction.length)
            labels, residues = prediction.labels[start:stop], prediction.sequence[start:stop]
            yield ""
            if ruler := "".join(f"{position:10}" for position in range(start + 10, stop + 1, 10)):
                yield row("", screen.styled(ruler, FAINT))
            yield row(str(start + 1), screen.by_label(screen.safe(residues), labels, screen.residue_styles))
            yield row("label", screen.by_label(labels, labels, screen.track_styles))
            for track in _constraint_tracks(marks, start, start + span):
                yield row(
                    "known", screen.styled(chop_cells(screen.safe(track), screen.width - gutter - 1)[0], BOLD)
                )
            for symbol, column in zip(self.labels.symbols, levels[:, start:stop], strict=True):
                if track := column.tobytes().decode().translate(glyphs).rstrip():
                    yield row(f"P({symbol})", screen.styled(track, screen.track_styles[symbol]))
