"""The seeds of families: the membrane parts of labelled proteins that are unlike each other."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from tmpredict.families.library import MOST_COLUMNS
from tmpredict.homology.mmseqs import Hit
from tmpredict.records import UNKNOWN_LABEL, Record

MARGIN = 60  # residues kept beyond the outer segments
LONGEST_LOOP = 250  # a longer one parts two families
# A protein that is this identical to an earlier seed is only a member. Close relatives tell more than one
# broad profile, so structures keep subfamilies.
SAME_FAMILY = 0.45
SAME_FAMILY_IF_WEAK = 0.3
LEAST_COVERAGE = 0.7  # of its segments, by that seed


class Labelled(NamedTuple):
    """A protein with membrane segments, in the letters of labelled sets."""

    record: Record
    labels: str
    is_weak: bool = False  # not from a structure or an experiment
    may_seed: bool = True

    @property
    def segments(self) -> list[tuple[int, int]]:
        return [run.span() for run in re.finditer("M+|B+", self.labels)]


class Seed(NamedTuple):
    protein: Labelled
    start: int
    stop: int

    @property
    def sequence(self) -> str:
        return self.protein.record.sequence[self.start : self.stop]


def in_order_of_trust(proteins: Iterable[Labelled]) -> list[Labelled]:
    """Structures first, then those with most segments. The order of the input does not count."""

    def doubt(protein: Labelled) -> tuple[bool, int, int, str, str, str]:
        unsure = len(re.findall(f"[12{UNKNOWN_LABEL}]", protein.labels))
        record = protein.record
        return protein.is_weak, -len(protein.segments), unsure, record.sequence, protein.labels, record.id

    return sorted(proteins, key=doubt)


def choose_seeds(proteins: Sequence[Labelled], hits: Iterable[Hit]) -> list[Seed]:
    """`proteins` are in order of trust, and `hits` are among them."""
    hits_of: dict[int, list[Hit]] = defaultdict(list)
    for hit in hits:
        hits_of[hit.query].append(hit)
    chosen: set[int] = set()
    for index, protein in enumerate(proteins):
        earlier = (hit for hit in hits_of[index] if hit.target in chosen)
        if protein.may_seed and not any(_stands_for(hit, protein) for hit in earlier):
            chosen.add(index)
    return [seed for index in sorted(chosen) for seed in _membrane_parts(proteins[index])]


def _stands_for(hit: Hit, protein: Labelled) -> bool:
    if hit.identity < (SAME_FAMILY_IF_WEAK if protein.is_weak else SAME_FAMILY):
        return False
    covered = [hit.query_start <= (start + stop) // 2 <= hit.query_end for start, stop in protein.segments]
    return sum(covered) >= LEAST_COVERAGE * len(covered)


def _membrane_parts(protein: Labelled) -> list[Seed]:
    parts: list[list[int]] = []
    for start, stop in protein.segments:
        if (
            parts
            and start - parts[-1][1] <= LONGEST_LOOP
            and stop - parts[-1][0] <= MOST_COLUMNS - 2 * MARGIN
        ):
            parts[-1][1] = stop
        else:
            parts.append([start, min(stop, start + MOST_COLUMNS - 2 * MARGIN)])
    return [
        Seed(protein, max(0, start - MARGIN), min(len(protein.labels), stop + MARGIN))
        for start, stop in parts
    ]
