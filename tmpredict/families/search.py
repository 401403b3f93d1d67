"""The default search: a filter of words and gapless segments, then alignment, both in the compiled core."""

import math
from typing import NamedTuple

import numpy as np

from tmpredict.arrays import Bytes, Longs
from tmpredict.families.columns import UNITS_PER_BIT
from tmpredict.families.library import Library
from tmpredict.families.matches import MOST_EVALUE, Matches

# E = K × residues × columns × 2^−bits. K was measured on shuffled proteins.
K = 0.2
# A small library gets the E-values of one of this size, so that a match earns the same trust in both.
FEWEST_COLUMNS = 100_000


class Thresholds(NamedTuple):
    """In bits. `Profiles.search` says what each does."""

    window: float = 7.5
    segment: float = 13
    chain: float = 19
    depth: int = 4
    failures: int = 8
    evalue: float = MOST_EVALUE


THRESHOLDS = Thresholds()


def search(library: Library, symbols: Bytes, offsets: Longs, thresholds: Thresholds = THRESHOLDS) -> Matches:
    chance = math.log2(K * max(library.n_columns, FEWEST_COLUMNS))
    scores = thresholds.window, thresholds.segment, thresholds.chain, chance - math.log2(thresholds.evalue)
    window, segment, chain, alignment = (round(bits * UNITS_PER_BIT) for bits in scores)
    places, bits, columns = library.compiled.search(
        symbols, offsets, window, segment, chain, alignment, thresholds.depth, thresholds.failures
    )
    sequence, family, start, stop = places.T
    significance = bits - np.log2(np.diff(offsets)[sequence]) - chance
    matches = Matches(sequence, family, start, stop, significance, columns)
    return matches.only(significance >= -math.log2(thresholds.evalue))
