"""The numbers of a profile's column, each kept in half a byte. They are part of the file format."""

import numpy as np

from tmpredict.arrays import Bytes, Doubles

UNITS_PER_BIT = 8
SCORE_LEVELS = np.array([-32, -22, -16, -12, -8, -5, -2, 1, 4, 7, 11, 15, 20, 26, 33, 42], np.int8)
GAP_STEPS = np.array([1, 0.25, 1, 0.25])  # bits: opening and extending an insertion, then a deletion
TOP = 15

# The probabilities of a column, and last its support: how much labelled evidence stands behind them.
HELIX, STRAND, SIGNAL, INSIDE, OUTSIDE, PERIPLASM, REENTRANT, SUPPORT = range(8)
ONE_STRUCTURE = 10  # its support. Each step is a factor of the square root of 2


def packed(halves: Bytes) -> Bytes:
    return (halves[:, ::2] | halves[:, 1::2] << 4).astype(np.uint8)


def unpacked(pairs: Bytes) -> Bytes:
    return np.stack([pairs & TOP, pairs >> 4], axis=-1).reshape(len(pairs), 2 * pairs.shape[1])


def pack_scores(bits: Doubles) -> Bytes:
    """[columns, 10] from the log-odds of the amino acids."""
    borders = (SCORE_LEVELS[1:] + SCORE_LEVELS[:-1].astype(float)) / 2
    return packed(borders.searchsorted(bits * UNITS_PER_BIT).astype(np.uint8))


def score_bits(scores: Bytes) -> Doubles:
    bits: Doubles = SCORE_LEVELS[unpacked(scores)] / UNITS_PER_BIT
    return bits


def pack_gaps(bits: Doubles) -> Bytes:
    """[columns, 2] from the four costs."""
    return packed(np.clip(np.rint(bits / GAP_STEPS), 1, TOP).astype(np.uint8))


def gap_bits(gaps: Bytes) -> Doubles:
    bits: Doubles = np.maximum(unpacked(gaps), 1) * GAP_STEPS
    return bits


def pack_labels(probabilities: Doubles, structures: Doubles) -> Bytes:
    """[columns, 4]. `structures` is the weight of each column's labelled members, with a structure as 1."""
    support = ONE_STRUCTURE + 2 * np.log2(np.maximum(structures, 1e-9))
    return packed(np.clip(np.rint(np.column_stack([probabilities * TOP, support])), 0, TOP).astype(np.uint8))
