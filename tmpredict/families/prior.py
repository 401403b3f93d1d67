"""Libraries as prior knowledge: from records to weighted scores, and to what is reported of their matches."""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from tmpredict.arrays import Bools, Bytes, Longs
from tmpredict.errors import UsageError, require_extra
from tmpredict.families import columns
from tmpredict.families.evidence import Evidence, evidence_of, in_membrane
from tmpredict.families.findings import NO_FINDINGS, FamilyMatch, Findings
from tmpredict.families.library import Library
from tmpredict.families.matches import Matches
from tmpredict.families.search import search
from tmpredict.families.weights import FITTED, Trust, Vote, log_weights
from tmpredict.model.emissions.amino_acids import encode_records
from tmpredict.model.graph import Scores, offsets_of
from tmpredict.model.model import Model
from tmpredict.records import AMINO_ACIDS, Record

SMALLEST_EVALUE = 1e-300


class Searched(NamedTuple):
    """A batch of records after the search."""

    offsets: Longs
    matches: list[tuple[Library, Matches]]
    evidence: Evidence
    vote: Vote

    @property
    def is_matched(self) -> Bools:
        return np.diff(self.vote.residues.searchsorted(self.offsets)) > 0

    def weigh(
        self,
        model: Model,
        scores: Scores,
        trust: Trust = FITTED,
        overwrite: bool = False,
        among: Longs | None = None,
    ) -> Scores:
        """`among` are the residues that `scores` holds, if not all. They include every matched one."""
        if not len(self.vote.residues):
            return scores
        by_role = log_weights(self.evidence, self.vote, trust)
        by_label = np.zeros((len(self.vote.residues), len(model.labels)), np.float32)
        for index, label in enumerate(model.labels.labels):
            if label.role:
                by_label[:, index] = by_role[label.role]
        residues = self.vote.residues if among is None else among.searchsorted(self.vote.residues)
        return scores.weighted(residues, by_label.take(model.graph.column_label, axis=1), overwrite)

    def findings(self) -> list[Findings]:
        found = [NO_FINDINGS] * (len(self.offsets) - 1)
        reentrant = self._reentrant_loops()
        for sequence, matches in self._by_sequence().items():
            found[sequence] = Findings(_best_at_each_place(matches), tuple(reentrant.get(sequence, ())))
        return found

    def _by_sequence(self) -> dict[int, list[FamilyMatch]]:
        rows = [
            (sequence, -significance, library.families[family].name, start, stop)
            for library, matches in self.matches
            for sequence, family, start, stop, significance in zip(
                *(each.tolist() for each in matches[:5]), strict=True
            )
        ]
        found: dict[int, list[FamilyMatch]] = {}
        for sequence, log_evalue, name, start, stop in sorted(rows):
            match = FamilyMatch(name, start + 1, stop, max(2.0**log_evalue, SMALLEST_EVALUE))
            found.setdefault(sequence, []).append(match)
        return found

    def _reentrant_loops(self) -> dict[int, list[tuple[int, int]]]:
        residues = self.vote.residues[self.vote.mean(self.evidence.probabilities[columns.REENTRANT]) > 0.5]
        sequences = self.offsets.searchsorted(residues, "right") - 1
        # A short insertion does not end a loop.
        is_first = (np.diff(residues, prepend=-np.inf) > 3) | (np.diff(sequences, prepend=-1) > 0)
        loops: dict[int, list[tuple[int, int]]] = {}
        for first, stop in pairwise([*np.flatnonzero(is_first).tolist(), len(residues)]):
            sequence = int(sequences[first])
            start, end = (residues[[first, stop - 1]] - self.offsets[sequence] + 1).tolist()
            loops.setdefault(sequence, []).append((start, end))
        return loops


def _best_at_each_place(matches: Sequence[FamilyMatch]) -> tuple[FamilyMatch, ...]:
    """Of matches that come best first, those that lie mostly beside the better ones."""
    kept: list[FamilyMatch] = []
    for match in matches:
        shared = sum(max(0, min(match.end, other.end) - max(match.start, other.start) + 1) for other in kept)
        if 2 * shared <= match.end - match.start:
            kept.append(match)
    return tuple(kept)


class FamilyPrior:
    """It can be pickled, and shared between threads."""

    def __init__(self, libraries: Sequence[Library], is_exhaustive: bool = False) -> None:
        self.libraries = list(libraries)
        self._search: Callable[[Library, Bytes, Longs, Bools | None], Matches] = search
        if is_exhaustive:
            require_extra("families", "pyhmmer", "--search exhaustive")
            from tmpredict.families import exhaustive

            self._search = exhaustive.search

    @staticmethod
    def check(model: Model) -> None:
        is_of_proteins = set(AMINO_ACIDS) <= set(model.alphabet) and model.emissions.needs != "measurements"
        if not (model.labels.has_membrane and is_of_proteins):
            raise UsageError(f"families need a model of membrane proteins, and {model.name} is not one")

    def search(self, records: Sequence[Record], glance: Bools | None = None) -> Searched:
        symbols, offsets = encode_records(records), offsets_of([len(record.sequence) for record in records])
        matches = [
            (each, in_membrane(each, self._search(each, symbols, offsets, glance))) for each in self.libraries
        ]
        evidence = Evidence.joined([evidence_of(*pair, symbols, offsets) for pair in matches])
        return Searched(offsets, matches, evidence, Vote.of(evidence, len(symbols)))
