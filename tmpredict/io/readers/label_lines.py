"""Telling lines of topology or secondary structure from lines of residues."""

import re
from collections.abc import Sequence

SHORTEST = 10  # fewer labels could as well be residues
_RUN_LENGTH = 3  # labels come in runs of at least this, on average; residues hardly ever do

# Each needs a label for loops, which sets it apart from a protein's run of serines or glutamates.
_TOPOLOGY = re.compile(rb"(?i)(?=.*[IO12.]|.*BP)[IOMSBPUHRTF12.>]+")
_SECONDARY_STRUCTURE = re.compile(rb"(?i)(?=.*(C|[-_~.L](HHH|EEE)))[HECLGITSB_~.-]+|H+|-+(M{10,}-+)+")
# DeepTMHMM2 has a letter for each membrane: a capital on one side, and a small one on the other.
_TWO_SIDES = re.compile(rb"[S>]*(?:[MBRF]*+([A-Za-z34])(?:(?i:\1)|[MBRF34])*+)")


def comes_in_runs(line: bytes, run_length: int = _RUN_LENGTH) -> bool:
    return run_length * (1 + sum(map(int.__ne__, line, line[1:]))) <= len(line)


def is_topology(line: bytes) -> bool:
    if len(line) < SHORTEST:
        return False
    has_two_sides = _TWO_SIDES.fullmatch(line) and re.search(rb"^>>|M{12}|B{5}", line)
    return bool(_TOPOLOGY.fullmatch(line) or has_two_sides) and comes_in_runs(line)


def is_labels(line: bytes) -> bool:
    is_structure = len(line) >= SHORTEST and _SECONDARY_STRUCTURE.fullmatch(line) and comes_in_runs(line)
    return bool(is_structure) or is_topology(line)


def is_spaced_labels(line: bytes) -> bool:
    """DSSP, and people, leave the loops blank, so such a line has no length to go by."""
    return bool(re.search(rb"[A-Z]  +[A-Z]", line)) and is_labels(
        line.replace(b" ", b"C").replace(b"M", b"H")
    )


def sequence_lines(lines: Sequence[bytes]) -> slice | None:
    """Which lines hold the sequence, if the others are tracks as long as it is: below it, or between."""
    for tracks in (2, 3, 4):
        height, rest = divmod(len(lines), tracks)
        if rest or not height:
            continue
        stacked = [slice(track * height, (track + 1) * height) for track in range(tracks)]
        alternating = [slice(track, None, tracks) for track in range(tracks)]
        for layout in (stacked, alternating):
            sequence, *others = (b"".join(lines[rows]) for rows in layout)
            lengths = len(sequence), len(sequence.rstrip(b"*"))
            fit = all(len(other) in lengths and (is_labels(other) or other.isdigit()) for other in others)
            if fit and not is_labels(sequence):
                return layout[0]
    return None
