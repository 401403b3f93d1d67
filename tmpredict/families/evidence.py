"""What the matches of a batch say of each residue that they align, before any of it is trusted."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tmpredict.arrays import Bytes, Floats, Longs
from tmpredict.families import columns as layout
from tmpredict.families.library import Library
from tmpredict.families.matches import Matches
from tmpredict.model.emissions.amino_acids import UNKNOWN

FLANK = 12  # residues beside a segment, within which a loop's side counts
NEIGHBOURHOOD = 10  # residues to each side, over which the alignment's local score is taken
FEWEST_MEMBRANE_COLUMNS = 8  # a match of less is to a soluble domain beside the membrane


class Evidence(NamedTuple):
    """An entry for each aligned residue of each match."""

    residue: Longs  # in the batch
    probabilities: Floats  # [7, entries], in the order of `columns`
    support: Floats  # log2 of the weight of the column's labelled members, with a structure as 1
    near_helix: Floats  # from 0 to 1
    near_strand: Floats
    local_score: Floats  # bits a residue
    significance: Floats  # of the whole match: −log2 of its E-value
    coverage: Floats  # the share of the family's columns that the match aligns

    @classmethod
    def joined(cls, parts: Sequence["Evidence"]) -> "Evidence":
        if len(parts) == 1:
            return parts[0]
        return cls._make(np.concatenate(arrays, axis=-1) for arrays in zip(*parts, strict=True))


def in_membrane(library: Library, matches: Matches) -> Matches:
    """The matches that reach into the family's membrane segments."""
    helix_and_strand = library.arrays["labels"][matches.columns, 0]
    is_membrane = (helix_and_strand & layout.TOP) + (helix_and_strand >> 4) > layout.TOP // 2
    return matches.only(matches.sums(is_membrane & (matches.columns >= 0)) >= FEWEST_MEMBRANE_COLUMNS)


def evidence_of(library: Library, matches: Matches, symbols: Bytes, offsets: Longs) -> Evidence:
    lengths = matches.lengths
    stops = lengths.cumsum()
    entry = np.arange(len(matches.columns))
    residue = entry + (offsets[matches.sequence] + matches.start - stops + lengths).repeat(lengths)
    is_aligned = matches.columns >= 0
    aligned = np.flatnonzero(is_aligned)
    match = np.arange(len(lengths)).repeat(lengths)[aligned]
    first, stop = (stops - lengths)[match], stops[match]

    def window_sums(values: np.ndarray, radius: int) -> Floats:
        """Within the match, and of whole numbers, so that nothing depends on the rest of the batch."""
        totals = np.zeros(len(entry) + 1, np.int64)
        totals[aligned + 1] = values
        totals.cumsum(out=totals)
        sums = totals[np.minimum(aligned + radius + 1, stop)] - totals[np.maximum(aligned - radius, first)]
        return sums.astype(np.float32)  # type: ignore[no-any-return]

    def nearness(channel: int) -> Floats:
        return np.minimum(window_sums(labels[channel], FLANK) / np.float32(3 * layout.TOP), 1)  # type: ignore[no-any-return]

    columns, residue = matches.columns[aligned], residue[aligned]
    labels = np.ascontiguousarray(layout.unpacked(library.arrays["labels"].take(columns, axis=0)).T)
    scores = _scores(library, columns, symbols[residue])
    coverage = matches.sums(is_aligned) / np.diff(library.offsets)[matches.family]
    return Evidence(
        residue=residue,
        probabilities=np.divide(labels[: layout.SUPPORT], layout.TOP, dtype=np.float32),
        support=(labels[layout.SUPPORT] - np.float32(layout.ONE_STRUCTURE)) / np.float32(2),
        near_helix=nearness(layout.HELIX),
        near_strand=nearness(layout.STRAND),
        local_score=window_sums(scores, NEIGHBOURHOOD)
        / np.float32((2 * NEIGHBOURHOOD + 1) * layout.UNITS_PER_BIT),
        significance=matches.significance.astype(np.float32)[match],
        coverage=coverage.astype(np.float32)[match],
    )


def _scores(library: Library, columns: np.ndarray, symbols: Bytes) -> np.ndarray:
    known = np.minimum(symbols, UNKNOWN - 1)
    levels = library.arrays["scores"][columns, known >> 1] >> (known & 1) * 4 & layout.TOP
    scores: np.ndarray = layout.SCORE_LEVELS.take(levels) * (symbols != UNKNOWN)
    return scores
