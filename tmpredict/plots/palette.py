"""The one palette: Okabe and Ito's colours, which readers with colour blindness can tell apart."""

from collections import Counter

from tmpredict.model.labels import LabelSet, Role
from tmpredict.plots.curves import Curves

INK = "#1f2429"
MUTED_INK = "#5f6873"
WHITE = "#ffffff"
CONFLICT = "#c1002a"  # always beside a shape or a word of its own
HIGHLIGHT = "#f0e442"  # the user's own marks
FAMILY = "#dde2e8"
LIPID_TAILS, LIPID_HEADS = "#f3f1ec", "#d8d3c7"

# Membrane, inside and outside keep the hues that they have in TMHMM's plots.
ROLE_COLOURS: dict[Role, str] = {
    "inside": "#0072b2",
    "helix": "#d55e00",
    "signal": "#009e73",
    "outside": "#cc79a7",
    "strand": "#e69f00",
    "periplasm": "#56b4e9",
}
TRANSIT = ROLE_COLOURS["signal"]  # as an outline, since it stays a loop
_NEUTRAL = "#777777"


def channels(colour: str) -> bytes:
    """Red, green and blue of "#rrggbb"."""
    return bytes.fromhex(colour[1:])


def blend(colour: str, other: str, share: float) -> str:
    """`colour` moved by `share` of the way to `other`."""
    pairs = zip(channels(colour), channels(other), strict=True)
    return "#" + bytes(round(ours + (theirs - ours) * share) for ours, theirs in pairs).hex()


def ink_on(colour: str) -> str:
    """The colour of text on this background."""
    red, green, blue = channels(colour)
    return INK if 0.299 * red + 0.587 * green + 0.114 * blue > 135 else WHITE


def label_colours(labels: LabelSet) -> dict[str, str]:
    """The colour of each symbol; those of different curves differ.

    Labels without a role take the hues that no role has claimed. A hue that is needed again comes back
    darker, then lighter, in turn.
    """
    roles = {label.role for label in labels.labels}
    spare = [colour for role, colour in ROLE_COLOURS.items() if role not in roles] + [_NEUTRAL]
    uses: Counter[str] = Counter()
    colours = []
    curves = Curves(labels)
    for label in curves.labels:
        hue = ROLE_COLOURS[label.role] if label.role else min(spare, key=uses.__getitem__)
        repeat = uses[hue]
        uses[hue] += 1
        steps = (repeat + 1) // 2
        colours.append(blend(hue, INK if repeat % 2 else WHITE, 0.8 * steps / (steps + 1)))
    return {symbol: colours[curve] for symbol, curve in curves.of_symbol.items()}
