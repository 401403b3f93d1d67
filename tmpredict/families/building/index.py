"""What the search's filter needs of a library: the likely words of each profile, and typical columns."""

from itertools import pairwise
from typing import Any

import numpy as np

from tmpredict.arrays import Bytes, Doubles, Floats, Ints, Longs
from tmpredict.families.columns import UNITS_PER_BIT, score_bits
from tmpredict.families.exhaustive import BACKGROUND
from tmpredict.records import AMINO_ACIDS

CLASSES = ("LM", "IV", "FYW", "AC", "ST", "G", "P", "DN", "EQ", "KR", "H")
PATTERNS = ((0, 1, 3, 4, 7), (0, 2, 3, 5, 6), (0, 1, 2, 4, 8))
WORDS = 65  # of a family, times the square root of its length: a long one needs fewer for each column
WORDS_AT_A_COLUMN = 6  # for each pattern. More would crowd into the best motif, which a relative may lack
COMMONNESS = 0.4  # how far a word is marked down for the chance hits that it brings
MOST_ENTRIES = 40  # of one word, or a repeat of a common one would swamp the search
PROTOTYPES = 256
NEIGHBOURS = 10
CORRECTION = 0.6

_SAMPLE = 40_000
_ITERATIONS = 12


def index_arrays(scores: Bytes, offsets: Ints) -> dict[str, Any]:
    bits = np.concatenate(
        [_against_neighbours(score_bits(scores[a:b])) for a, b in pairwise(offsets.tolist())]
    )
    classes = np.array(
        [next(k for k, kind in enumerate(CLASSES) if each in kind) for each in AMINO_ACIDS], np.uint8
    )
    prototype_scores, prototypes = _prototypes(bits)
    word_counts, entries = _index(bits, offsets, classes)
    return {
        "prototype_scores": prototype_scores,
        "prototypes": prototypes,
        "classes": classes,
        "patterns": np.array(PATTERNS, np.uint8),
        "word_counts": word_counts,
        "entries": entries,
    }


def _against_neighbours(bits: Doubles) -> Floats:
    """Less a part of what the columns nearby score too, or any hydrophobic stretch would match any helix."""
    totals = np.vstack([np.zeros(bits.shape[1]), (2**bits).cumsum(axis=0)])
    first, stop = (
        np.clip(np.arange(len(bits)) + step, 0, len(bits)) for step in (-NEIGHBOURS, NEIGHBOURS + 1)
    )
    nearby = np.log2((totals[stop] - totals[first]) / (stop - first)[:, None])
    corrected: Floats = (bits - CORRECTION * np.maximum(nearby, 0)).astype(np.float32)
    return corrected


def _index(bits: Floats, offsets: Ints, classes: Bytes) -> tuple[Bytes, Bytes]:
    membership = np.eye(len(CLASSES))[classes]
    likelihoods = (BACKGROUND * 2**bits) @ membership
    likelihoods /= likelihoods.sum(axis=1, keepdims=True)
    merits = np.log(likelihoods) - COMMONNESS * np.log(BACKGROUND @ membership)
    chosen = [_likely_words(merits[start:stop], start) for start, stop in pairwise(offsets.tolist())]
    words, columns, merit = map(np.concatenate, zip(*chosen, strict=True))
    order = np.lexsort((-merit, words))
    words, columns = words[order], columns[order]
    is_kept = np.arange(len(words)) - words.searchsorted(words) < MOST_ENTRIES
    counts = np.bincount(words[is_kept], minlength=len(PATTERNS) * len(CLASSES) ** len(PATTERNS[0]))
    entries = columns[is_kept].astype("<u4").view(np.uint8).reshape(-1, 4)[:, :3]
    return counts.astype(np.uint8), np.ascontiguousarray(entries)


def _likely_words(merits: Doubles, offset: int) -> tuple[Longs, Longs, Doubles]:
    """The words of one family, their columns and their merits, by a beam search from each column."""
    best_classes = np.argsort(-merits, axis=1, kind="stable")[:, :3]
    best_merits = np.take_along_axis(merits, best_classes, axis=1)
    found = []
    for number, pattern in enumerate(PATTERNS):
        starts = max(0, len(merits) - pattern[-1])
        words, totals = np.full((starts, 1), number), np.zeros((starts, 1))
        for step in pattern:
            here = slice(step, step + starts)
            shape = starts, 3 * words.shape[1]
            words = (words[:, :, None] * len(CLASSES) + best_classes[here, None]).reshape(shape)
            totals = (totals[:, :, None] + best_merits[here, None]).reshape(shape)
            beam = (
                np.arange(starts)[:, None],
                np.argsort(-totals, axis=1, kind="stable")[:, :WORDS_AT_A_COLUMN],
            )
            words, totals = words[beam], totals[beam]
        found.append((words.ravel(), offset + np.arange(starts).repeat(words.shape[1]), totals.ravel()))
    all_words, columns, merit = map(np.concatenate, zip(*found, strict=True))
    best = np.argsort(-merit, kind="stable")[: round(WORDS * len(merits) ** 0.5)]
    return all_words[best], columns[best], merit[best]


def _prototypes(bits: Floats) -> tuple[np.ndarray, Bytes]:
    """By k-means on the square roots of the probabilities, which is the Hellinger distance."""
    points = np.sqrt(BACKGROUND.astype(np.float32) * 2**bits)
    sample = np.random.default_rng(0).permutation(len(points))[:_SAMPLE]
    centres = points[sample[:PROTOTYPES]]
    for _ in range(_ITERATIONS):
        centres = _means(points[sample], _nearest(points[sample], centres), centres)
    nearest = _nearest(points, centres)
    odds = _means(2**bits, nearest, np.ones_like(centres))
    return np.rint(np.log2(odds) * UNITS_PER_BIT).astype(np.int8), nearest


def _nearest(points: Floats, centres: Floats) -> Bytes:
    half_norms = (centres**2).sum(axis=1) / 2
    blocks = (points[start : start + 2048] for start in range(0, len(points), 2048))
    return np.concatenate([(block @ centres.T - half_norms).argmax(axis=1) for block in blocks]).astype(
        np.uint8
    )


def _means(points: Floats, group: Bytes, if_empty: Floats) -> Floats:
    counts = np.bincount(group, minlength=len(if_empty))[:, None]
    sums = np.column_stack([np.bincount(group, values, len(if_empty)) for values in points.T])
    return np.where(counts > 0, sums / np.maximum(counts, 1), if_empty).astype(np.float32)
