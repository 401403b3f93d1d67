"""The members of one family, aligned on its columns."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tmpredict.arrays import Bools, Bytes, Doubles, Longs
from tmpredict.families.building.seeds import Seed

GAP = ord("-")
REDUNDANT = 0.9  # identity
MOST_CANDIDATES = 300  # for the profile, spread over the range of identities to the seed


@dataclass(frozen=True, eq=False)
class Members:
    """The seed's own protein comes first."""

    seed: Seed
    sequences: Sequence[str]
    positions: Longs  # [members, columns]: the index of the residue in each column, or -1

    def spread(self, member: int, text: str) -> Bytes:
        """A member's residues or labels, on the columns."""
        letters = np.frombuffer(f"{text}-".encode("ascii", "replace"), np.uint8)
        row: Bytes = letters[self.positions[member]]
        return row

    @cached_property
    def rows(self) -> Bytes:
        return np.array([self.spread(member, sequence) for member, sequence in enumerate(self.sequences)])

    @cached_property
    def identities(self) -> Doubles:
        """To the seed."""
        return _identities(self.rows, self.rows[0])

    @cached_property
    def distinct(self) -> list[int]:
        """Members that are less than REDUNDANT to each other."""
        closest_first = np.append(0, 1 + np.argsort(-self.identities[1:], kind="stable"))
        count = min(len(closest_first), MOST_CANDIDATES)
        waiting = closest_first[np.linspace(0, len(closest_first) - 1, count).astype(int)]
        kept = []
        while len(waiting):
            kept.append(int(waiting[0]))
            waiting = waiting[1:][_identities(self.rows[waiting[1:]], self.rows[kept[-1]]) < REDUNDANT]
        return kept

    def well_covered(self, depth: int) -> "Members":
        """Without the columns that fewer distinct members have, which would spell out one of them."""
        kept: Bools = (self.positions[self.distinct] >= 0).sum(axis=0) >= depth
        return self if kept.all() else Members(self.seed, self.sequences, self.positions[:, kept])


def _identities(rows: Bytes, other: Bytes) -> Doubles:
    """Over the columns in which both have a residue."""
    in_both = (rows != GAP) & (other != GAP)
    same, shared = (
        each.view(np.uint8).sum(axis=1, dtype=np.uint16) for each in ((rows == other) & in_both, in_both)
    )
    identities: Doubles = same / np.maximum(shared, 1)
    return identities
