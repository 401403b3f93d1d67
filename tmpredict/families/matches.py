"""What a search finds in a batch of proteins."""

from typing import NamedTuple

import numpy as np

from tmpredict.arrays import Bools, Doubles, Ints, Longs

MOST_EVALUE = 0.01


class Matches(NamedTuple):
    """Alignments to the families of one library, in the order of the sequences."""

    sequence: Ints  # [matches]
    family: Ints
    start: Ints  # from 0
    stop: Ints
    significance: Doubles  # −log2 of the E-value
    columns: Ints  # match after match, the library's column of each residue; -1 if it is inserted

    @property
    def lengths(self) -> Longs:
        return (self.stop - self.start).astype(np.int64)

    def only(self, kept: Bools) -> "Matches":
        by_match = self.sequence, self.family, self.start, self.stop, self.significance
        return Matches._make(
            [*(values[kept] for values in by_match), self.columns[kept.repeat(self.lengths)]]
        )

    def sums(self, by_residue: np.ndarray) -> Longs:
        """Of whole numbers, for each match."""
        totals = np.append(0, by_residue.cumsum(dtype=np.int64))
        sums: Longs = np.diff(totals[np.append(0, self.lengths.cumsum())])
        return sums
