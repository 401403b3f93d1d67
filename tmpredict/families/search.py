"""The default search: a filter of words and gapless segments, then alignment, both in the compiled core."""

import math

import numpy as np

from tmpredict.arrays import Bools, Bytes, Longs
from tmpredict.families.columns import UNITS_PER_BIT
from tmpredict.families.library import Library
from tmpredict.families.matches import MOST_EVALUE, Matches

# E = K × residues × columns × 2^−bits. K was measured on shuffled proteins.
K = 0.2
# A small library gets the E-values of one of this size, so that a match earns the same trust in both.
FEWEST_COLUMNS = 100_000


# `Profiles.search` says what each does. They were set on the validation folds, against the exhaustive search.
WINDOW_BITS = 7.5
SEGMENT_BITS = 13
CHAIN_BITS = 19
DEPTH = 4
FAILURES = 8


def search(library: Library, symbols: Bytes, offsets: Longs, glance: Bools | None = None) -> Matches:
    """The sequences with `glance` are searched in full only if a third of their words finds a match."""
    if glance is None:
        glance = np.zeros(len(offsets) - 1, np.bool_)
    chance = math.log2(K * max(library.n_columns, FEWEST_COLUMNS))
    least = -math.log2(MOST_EVALUE)
    thresholds = WINDOW_BITS, SEGMENT_BITS, CHAIN_BITS, chance + least
    window, segment, chain, alignment = (round(bits * UNITS_PER_BIT) for bits in thresholds)
    places, bits, columns = library.compiled.search(
        symbols, offsets, window, segment, chain, alignment, DEPTH, FAILURES, glance
    )
    sequence, family, start, stop = places.T
    significance = bits - np.log2(np.diff(offsets)[sequence]) - chance
    return Matches(sequence, family, start, stop, significance, columns).only(significance >= least)
