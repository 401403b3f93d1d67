"""`--search exhaustive`: HMMER compares every family with every protein. It is the fast search's oracle."""

import math
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from pyhmmer import easel, plan7

from tmpredict.arrays import Bools, Bytes, Ints, Longs
from tmpredict.families.columns import gap_bits, score_bits
from tmpredict.families.library import Library
from tmpredict.families.matches import MOST_EVALUE, Matches
from tmpredict.families.search import DEPTH, FEWEST_COLUMNS
from tmpredict.model.emissions.amino_acids import LETTERS

AMINO = easel.Alphabet.amino()  # its first 20 symbols are AMINO_ACIDS
BACKGROUND = np.array(plan7.Background(AMINO).residue_frequencies, np.float64)
LONGEST_SEQUENCE = 100_000  # HMMER's limit


class _Found(NamedTuple):
    sequence: int
    log_evalue: float  # in bits
    family: int
    start: int
    columns: Ints

    @property
    def stop(self) -> int:
        return self.start + len(self.columns)


def search(library: Library, symbols: Bytes, offsets: Longs, glance: Bools | None = None) -> Matches:
    """It never just glances."""
    # Longer proteins are searched in pieces.
    pieces = [
        (
            sequence,
            start,
            _digital(symbols[first + start : min(stop, first + start + LONGEST_SEQUENCE)], sequence, start),
        )
        for sequence, (first, stop) in enumerate(pairwise(offsets.tolist()))
        for start in range(0, stop - first, LONGEST_SEQUENCE)
    ]
    place_of = {piece.name: (sequence, start) for sequence, start, piece in pieces}
    targets = easel.DigitalSequenceBlock(AMINO, [piece for _, _, piece in pieces])
    n_families = len(library.families) * max(1, FEWEST_COLUMNS / library.n_columns)
    # Without reseeding, the sampling of domains would make a result depend on those before it.
    pipeline = plan7.Pipeline(AMINO, Z=1, domZ=1, E=1, domE=1, seed=42)
    found: list[_Found] = []
    for family, profile in enumerate(_profiles(library)):
        for hit in pipeline.search_hmm(profile.copy(), targets):
            sequence, start = place_of[hit.name]
            for domain in hit.domains:
                slope, *_, tau = library.families[family].calibration
                significance = slope * (domain.score - tau) / math.log(2) - math.log2(n_families)
                if significance >= -math.log2(MOST_EVALUE):
                    alignment = domain.alignment
                    columns = _columns(alignment, int(library.offsets[family]))
                    first = start + alignment.target_from - 1
                    found.append(_Found(sequence, -significance, family, first, columns))
        pipeline.clear()
    return _as_matches(_within_depth(found))


def _digital(symbols: Bytes, sequence: int, start: int) -> easel.DigitalSequence:
    text = LETTERS[symbols].tobytes().decode()
    return easel.TextSequence(name=f"{sequence}:{start}", sequence=text).digitize(AMINO)


@lru_cache(maxsize=4)
def _profiles(library: Library) -> list[plan7.OptimizedProfile]:
    background = plan7.Background(AMINO)
    return [
        _hmm(library, family).to_profile(background).to_optimized() for family in range(len(library.families))
    ]


def _hmm(library: Library, family: int) -> plan7.HMM:
    emissions = BACKGROUND * 2 ** score_bits(library.columns("scores", family))
    insertion, more_insertion, deletion, more_deletion = 2 ** -gap_bits(library.columns("gaps", family)).T
    # The cost of opening a gap includes that of closing it.
    insertion = np.minimum(insertion / (1 - more_insertion), 0.45)
    deletion = np.minimum(deletion / (1 - more_deletion), 0.45)
    deletion[-1] = more_deletion[-1] = 0
    transitions = np.column_stack(
        [
            1 - insertion - deletion,
            insertion,
            deletion,
            1 - more_insertion,
            more_insertion,
            1 - more_deletion,
            more_deletion,
        ]
    )
    hmm = plan7.HMM(AMINO, len(emissions), str(family))
    np.asarray(hmm.match_emissions)[:] = [np.eye(20)[0], *(emissions / emissions.sum(axis=1, keepdims=True))]
    np.asarray(hmm.insert_emissions)[:] = BACKGROUND
    np.asarray(hmm.transition_probabilities)[:] = [[0.98, 0.01, 0.01, 0.5, 0.5, 1, 0], *transitions]
    hmm.set_composition()
    hmm.set_consensus()
    slope, *locations = library.families[family].calibration
    parameters = hmm.evalue_parameters
    parameters.m_lambda = parameters.v_lambda = parameters.f_lambda = slope
    parameters.m_mu, parameters.v_mu, parameters.f_tau = locations
    return hmm


def _columns(alignment: plan7.Alignment, offset: int) -> Ints:
    has_column = np.frombuffer(alignment.hmm_sequence.encode(), np.uint8) != ord(".")
    has_residue = np.frombuffer(alignment.target_sequence.encode(), np.uint8) != ord("-")
    columns = np.where(has_column, offset + alignment.hmm_from - 2 + has_column.cumsum(), -1)
    return np.array(columns[has_residue], np.int32)


def _within_depth(found: list[_Found]) -> list[_Found]:
    """As in the default search, only so many matches may lie on one another."""
    kept: list[_Found] = []
    ranges: dict[int, list[range]] = {}
    for match in sorted(found, key=lambda match: match[:4]):
        earlier = ranges.setdefault(match.sequence, [])
        middle = (match.start + match.stop) // 2
        if sum(middle in other for other in earlier) < DEPTH:
            earlier.append(range(match.start, match.stop))
            kept.append(match)
    return kept


def _as_matches(found: list[_Found]) -> Matches:
    places = [(match.sequence, match.family, match.start, match.stop) for match in found]
    sequence, family, start, stop = np.array(places, np.int32).reshape(-1, 4).T
    significance = -np.array([match.log_evalue for match in found], np.float64)
    columns = np.concatenate([np.zeros(0, np.int32), *(match.columns for match in found)])
    return Matches(sequence, family, start, stop, significance, columns)
