"""Many labellings of one sequence, kept as runs, and their groups by footprint."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from tmpredict.arrays import Bytes, Doubles, Ints


class Group(NamedTuple):
    """Labellings that share a footprint."""

    footprint: bytes  # the label index of each run
    ends: Ints  # [members, runs], exclusive
    log_weights: Doubles  # [members]

    @property
    def log_mass(self) -> float:
        return float(np.logaddexp.reduce(self.log_weights))

    def member(self, index: int) -> Bytes:
        return _expand(self.footprint, self.ends[index])

    def average(self) -> Bytes:
        """The labelling with each border at its weighted mean."""
        # Without its rounding noise, or two means such as 3.5 and 4.5 could meet and lose a run.
        means = np.round(self._shares() @ self.ends, 6)
        return _expand(self.footprint, np.floor(means + 0.5).astype(np.int32))

    def votes(self, n_labels: int) -> Doubles:
        """The share of the weight that gives each residue each label."""
        changes = np.zeros((self.ends[0, -1] + 1, n_labels))
        labels, shares = np.frombuffer(self.footprint, np.uint8), self._shares()[:, None]
        changes[0, labels[0]] = 1
        np.add.at(changes, (self.ends[:, :-1], labels[1:]), shares)
        np.subtract.at(changes, (self.ends, labels), shares)
        return changes[:-1].cumsum(axis=0)

    def _shares(self) -> Doubles:
        return np.exp(self.log_weights - self.log_mass)


class Labellings:
    """Labellings in order, each with a log weight. `ends` holds the runs' ends of one after another."""

    def __init__(self, footprints: list[bytes], ends: Ints, log_weights: Doubles) -> None:
        self.footprints, self.log_weights, self._ends = footprints, log_weights, ends
        self._offsets = np.cumsum([0, *map(len, footprints)])

    def __len__(self) -> int:
        return len(self.footprints)

    def __iter__(self) -> Iterator[Bytes]:
        for footprint, offset in zip(self.footprints, self._offsets.tolist(), strict=False):
            yield _expand(footprint, self._ends[offset : offset + len(footprint)])

    def groups(self) -> list[Group]:
        """The heaviest first."""
        members: dict[bytes, list[int]] = {}
        for index, footprint in enumerate(self.footprints):
            members.setdefault(footprint, []).append(index)
        groups = [
            Group(key, self._ends[self._offsets[rows, None] + np.arange(len(key))], self.log_weights[rows])
            for key, rows in members.items()
        ]
        return sorted(groups, key=lambda group: -group.log_mass)


def _expand(footprint: bytes, ends: Ints) -> Bytes:
    lengths = ends.copy()
    lengths[1:] -= ends[:-1]
    return np.frombuffer(footprint, np.uint8).repeat(lengths)
