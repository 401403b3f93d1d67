"""Which residues of a long stretch are shown, and in which places of its tile."""

from collections.abc import Sequence
from typing import NamedTuple

Range = tuple[int, int]

_MOST_WINDOWS = 12  # of one loop; a mark that finds none points to a gap
_LOOP_GAP = 5  # places
_SEGMENT_GAP = 14
_LONGEST_SEGMENT, _SEGMENT_END = 37, 11


class Allowance(NamedTuple):
    longest: int  # a loop that is shown whole
    end: int  # what a longer one keeps at each end


ALLOWANCES = (Allowance(200, 60), Allowance(130, 40), Allowance(90, 29), Allowance(64, 19))


class Span(NamedTuple):
    """Residues `first` to `last`, from a place on. In a gap they are left out."""

    place: int
    first: int
    last: int


class Fold(NamedTuple):
    size: int  # in places
    shown: list[Span]
    gaps: list[Span]
    gap_size: int = _LOOP_GAP
    cut: int | None = None  # the empty place at a cleavage


def shown_ranges(first: int, last: int, allowance: Allowance, wanted: Sequence[Range]) -> list[Range]:
    """Both ends of a loop, and what lies in it of the `wanted` ranges, which come most wanted first."""
    if last - first < allowance.longest:
        return [(first, last)]
    windows = [(max(start, first), min(end, last)) for start, end in wanted if start <= last and first <= end]
    ends = (first, first + allowance.end - 1), (last - allowance.end + 1, last)
    ranges: list[Range] = []
    for start, end in sorted([*ends, *windows[:_MOST_WINDOWS]]):
        if ranges and start - ranges[-1][1] <= 2 * _LOOP_GAP:
            ranges[-1] = ranges[-1][0], max(end, ranges[-1][1])
        else:
            ranges.append((start, end))
    return ranges


def fold(first: int, ranges: Sequence[Range], cleaved: int = 0, gap_size: int = _LOOP_GAP) -> Fold:
    """The stretch from `first` to the end of its last range. The chain is cut after residue `cleaved`."""
    size, shown, gaps, cut = 0, [], [], None
    for start, end in ranges:
        if first < start:
            gaps.append(Span(size, first, start - 1))
            size += gap_size
        if start <= cleaved <= end:
            shown.append(Span(size, start, cleaved))
            cut = size + cleaved - start + 1
            size, start = cut + 1, cleaved + 1
        if start <= end:
            shown.append(Span(size, start, end))
            size += end - start + 1
        first = end + 1
    return Fold(size, shown, gaps, gap_size, cut)


def fold_segment(first: int, last: int) -> Fold:
    if last - first < _LONGEST_SEGMENT:
        return fold(first, [(first, last)])
    ends = (first, first + _SEGMENT_END - 1), (last - _SEGMENT_END + 1, last)
    return fold(first, ends, gap_size=_SEGMENT_GAP)
