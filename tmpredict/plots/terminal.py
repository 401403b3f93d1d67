"""`--show`: the sequence, its labels and their posteriors, fitted to a terminal."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from rich.cells import chop_cells

from tmpredict.io.writers.base import TextWriter
from tmpredict.plots.captions import constraint_marks, findings, residue_count
from tmpredict.plots.curves import Curves
from tmpredict.plots.screen import BOLD, FAINT, Screen
from tmpredict.prediction import Prediction

_BARS = " ▁▂▃▄▅▆▇"  # no full block, which would merge with the row above
_DIGITS = " 123456789*"  # tenths


class _Underline(NamedTuple):
    start: int
    end: int
    line: str
    name: str


def _underlines(prediction: Prediction) -> dict[str, list[_Underline]]:
    """By the name of their row."""
    features = [_Underline(start, end, "v", "re-entrant") for start, end in prediction.reentrant]
    if prediction.transit:
        features.insert(0, _Underline(*prediction.transit, ">", "transit"))
    known = [
        _Underline(start, end, "!", f"{text} conflicts")
        if conflicts
        else _Underline(start, end, "~" if soft else "^", text)
        for start, end, text, soft, conflicts, _ in constraint_marks(prediction)
    ]
    families = sorted(_Underline(start, end, "=", name) for name, start, end, _ in prediction.families)
    rows = {"loop": features, "family": families, "known": known}
    return {name: underlines for name, underlines in rows.items() if underlines}


def _tracks(underlines: Sequence[_Underline], start: int, stop: int) -> list[str]:
    """Rows for residues `start`+1 to `stop`. Underlines that would touch get separate rows."""
    rows: list[str] = []
    for first, last, line, name in underlines:
        left, right = max(first - 1, start) - start, min(last, stop) - start
        if left >= right:
            continue
        name = f" {name} "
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
    needs_features = True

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
        for name, start, end, evalue in prediction.families:
            yield from screen.wrapped(f"family: {name} at {start}-{end} (E {evalue:.1g})")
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
        underlines = _underlines(prediction)
        gutter = max(map(len, ["label", str(prediction.length), *underlines]))
        span = (screen.width - gutter - 1) // 10 * 10
        levels = np.rint(prediction.posteriors.T * (len(self._levels) - 1)).astype(np.uint8)
        glyphs = dict(enumerate(self._levels))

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
            for name, own in underlines.items():
                for track in _tracks(own, start, start + span):
                    text = chop_cells(screen.safe(track), screen.width - gutter - 1)[0]
                    yield row(name, screen.styled(text, BOLD if name == "known" else FAINT))
            for symbol, column in zip(self.labels.symbols, levels[:, start:stop], strict=True):
                if track := column.tobytes().decode().translate(glyphs).rstrip():
                    yield row(f"P({symbol})", screen.styled(track, screen.track_styles[symbol]))
