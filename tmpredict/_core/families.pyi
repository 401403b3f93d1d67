"""The search for families. Every call releases the GIL. No result depends on the batch or the SIMD variant.

Scores and thresholds are in eighths of a bit. `tmpredict.families.library` describes the arrays.
"""

from typing import Any, TypeAlias

from numpy.typing import NDArray

from tmpredict.arrays import Bools, Bytes, Floats, Ints, Longs

# For each match its sequence, family, first residue and the one after its last; its bits, less what
# composition explains; and, match after match, the library's column of each residue (-1 if it is inserted).
_Matches: TypeAlias = tuple[Ints, Floats, Ints]

class Profiles:
    def __init__(
        self,
        offsets: Ints,
        scores: Bytes,
        gaps: Bytes,
        levels: NDArray[Any],
        prototype_scores: NDArray[Any],
        prototypes: Bytes,
        classes: Bytes,
        patterns: Bytes,
        word_counts: Bytes,
        entries: Bytes,
    ) -> None: ...
    def search(
        self,
        symbols: Bytes,
        offsets: Longs,
        window: int,
        segment: int,
        chain: int,
        alignment: int,
        depth: int,
        failures: int,
        glance: Bools,
    ) -> _Matches:
        """A word of the index must pass four scores: the 16 columns around it, its gapless segment, a chain
        of such segments, and the alignment, whose threshold is raised by log2 of the sequence's length.
        A place that has `depth` matches gets no more. The search of a sequence ends after `failures`
        alignments that fall short, and as many more for each 1,000 residues. A sequence with `glance` is
        looked up under the first pattern alone, and searched in full only if that finds a match."""

    def align(self, symbols: Bytes, offsets: Longs, family: int, least: int) -> _Matches:
        """The best alignment of each sequence to one family, without the filter, if it scores `least`."""

def use_variant(name: str) -> None: ...
