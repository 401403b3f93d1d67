"""Text for a terminal: wrapped to its width, in its encoding, and coloured if it can be."""

import re
import textwrap
from collections.abc import Iterator, Sequence

from rich.cells import cell_len, chop_cells

from tmpredict.model.labels import SEGMENT_ROLES, LabelSet
from tmpredict.plots.captions import conflicts, printable
from tmpredict.plots.palette import CONFLICT, WHITE, blend, channels, ink_on, label_colours
from tmpredict.prediction import Prediction

BOLD, FAINT = "1", "2"
_MINIMUM_WIDTH = 20
_CUBE_LEVELS = (0, 95, 135, 175, 215, 255)


def _terminal_colour(colour: str) -> int:
    """The nearest colour of the 6x6x6 cube, which more terminals have than 24-bit colour."""
    red, green, blue = (
        min(range(6), key=lambda step: abs(_CUBE_LEVELS[step] - value)) for value in channels(colour)
    )
    return 16 + 36 * red + 6 * green + blue


_ALARM = f"{BOLD};38;5;{_terminal_colour(CONFLICT)}"


class Screen:
    """Colour only repeats what the letters say. A `margin` is room that the caller keeps for itself."""

    def __init__(self, labels: LabelSet, width: int, colour: bool, unicode: bool) -> None:
        self.labels = labels
        self.width = max(width, _MINIMUM_WIDTH)
        self.unicode = unicode
        self._colour = colour
        self.track_styles: dict[str, str] = {}
        self.residue_styles: dict[str, str] = {}
        for symbol, hue in label_colours(labels).items():
            shade = blend(hue, WHITE, 0.1)  # the blue would be too dim on a dark background
            self.track_styles[symbol] = self.residue_styles[symbol] = f"38;5;{_terminal_colour(shade)}"
            if labels.by_symbol[symbol].role in SEGMENT_ROLES:
                ink = _terminal_colour(ink_on(shade))
                self.residue_styles[symbol] = f"38;5;{ink};48;5;{_terminal_colour(shade)}"

    def styled(self, text: str, style: str) -> str:
        return f"\x1b[{style}m{text}\x1b[0m" if self._colour and text else text

    def safe(self, text: str) -> str:
        text = printable(text)
        return text if self.unicode else text.encode("ascii", "backslashreplace").decode()

    def wrapped(self, text: str, margin: int = 0) -> list[str]:
        lines = textwrap.wrap(self.safe(text), self.width - margin, break_on_hyphens=False)
        return [part for line in lines for part in chop_cells(line, self.width - margin)]

    def flowed(self, phrases: Sequence[tuple[str, str]], gap: str, margin: int = 0) -> Iterator[str]:
        """Styled phrases side by side, broken between phrases where they can be."""
        line: list[str] = []
        used = margin
        for phrase, style in phrases:
            for part in self.wrapped(phrase, margin):
                if line and used + cell_len(part) > self.width:
                    yield gap.join(line)
                    line, used = [], margin
                line.append(self.styled(part, style) if style else part)
                used += cell_len(part) + len(gap)
        if line:
            yield gap.join(line)

    def by_label(self, text: str, labels: str, styles: dict[str, str]) -> str:
        runs = self.labels.runs(labels)
        return "".join(self.styled(text[first - 1 : last], styles[symbol]) for symbol, first, last in runs)

    def title(self, prediction: Prediction) -> Iterator[str]:
        return self.flowed([(prediction.id, BOLD), (prediction.record.description, "")], " ")

    def facts(self, facts: Sequence[str], margin: int = 0) -> Iterator[str]:
        return self.flowed([(fact, "") for fact in facts], " · " if self.unicode else " | ", margin)

    def topology(self, text: str, margin: int = 0) -> Iterator[str]:
        """A line may break before a loop, but not within a range."""
        return self.flowed([(part, "") for part in re.findall(r"\D*[\d/-]*", text)], "", margin)

    def known(self, prediction: Prediction) -> Iterator[str]:
        """The constraints on residues, and all that conflict."""
        if prediction.constraints:
            yield from self.wrapped("constraints: " + " ".join(map(str, prediction.constraints)))
        for conflict in conflicts(prediction):
            yield from self.flowed([(conflict, _ALARM)], " ")
