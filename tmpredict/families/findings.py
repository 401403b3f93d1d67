"""What is reported of one protein's matches."""

from collections.abc import Sequence
from typing import NamedTuple

SHORTEST_REENTRANT = 5


class FamilyMatch(NamedTuple):
    """Positions are 1-based and inclusive."""

    name: str
    start: int
    end: int
    evalue: float


class Findings(NamedTuple):
    matches: tuple[FamilyMatch, ...] = ()  # the best first
    reentrant: tuple[tuple[int, int], ...] = ()  # as the families have them, whatever the prediction

    def reentrant_within(self, loops: Sequence[tuple[int, int]]) -> list[tuple[int, int]]:
        """The part of each re-entrant loop that lies in one of these loops, if that is most of it."""
        parts = []
        for start, end in self.reentrant:
            for first, last in loops:
                size = min(end, last) - max(start, first) + 1
                if size >= SHORTEST_REENTRANT and 2 * size > end - start + 1:
                    parts.append((max(start, first), min(end, last)))
        return parts


NO_FINDINGS = Findings()
