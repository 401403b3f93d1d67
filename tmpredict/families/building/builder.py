"""From labelled proteins and their relatives to a library."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from tmpredict.arrays import Longs
from tmpredict.errors import TmpredictError
from tmpredict.families.building.index import index_arrays
from tmpredict.families.building.members import Members
from tmpredict.families.building.names import made_unique, name_and_description
from tmpredict.families.building.profiles import Profile, estimate
from tmpredict.families.building.seeds import Labelled, Seed, choose_seeds, in_order_of_trust
from tmpredict.families.building.votes import vote
from tmpredict.families.library import MOST_COLUMNS_IN_ALL, Family, Library
from tmpredict.homology import mmseqs
from tmpredict.model.graph import offsets_of
from tmpredict.records import Record

SENSITIVITY = 6.0
MEMBER_EVALUE = 1e-5
MEMBER_COVERAGE = 0.5  # of the family's columns
FEWEST_COLUMNS = 15

Search = Callable[[Sequence[str], Sequence[str], float], list[mmseqs.Hit]]


class Settings(NamedTuple):
    min_members: int = 1
    min_labelled: int = 1
    most_columns: int = MOST_COLUMNS_IN_ALL
    threads: int = 1


class Builder:
    def __init__(
        self,
        labelled: Iterable[Labelled],
        others: Iterable[Record],
        settings: Settings,
        report: Callable[[str], None] = lambda _: None,
        find: Search | None = None,
    ) -> None:
        """`others` have no labels. `find` stands in for MMseqs2, for a caller who keeps its results."""
        self._settings = settings
        self._report = report
        self._find = find or (
            lambda queries, targets, level: mmseqs.search(queries, targets, settings.threads, level)
        )
        self._labelled: dict[str, Labelled] = {}
        self._records: dict[str, list[Record]] = defaultdict(list)
        for protein in in_order_of_trust(labelled):
            self._labelled.setdefault(protein.record.sequence, protein)
            self._records[protein.record.sequence].append(protein.record)
        for record in others:
            self._records[record.sequence].append(record)
        self._sequences = sorted(filter(None, self._records))

    def seeds(self) -> list[Seed]:
        sequences = list(self._labelled)
        return choose_seeds(list(self._labelled.values()), self._find(sequences, sequences, mmseqs.QUICK))

    def build(self, name: str) -> Library:
        self._report(f"choosing seeds (labelled membrane proteins: {len(self._labelled):,})")
        seeds = self.seeds()
        self._report(f"searching for relatives (seeds: {len(seeds):,}, sequences: {len(self._sequences):,})")
        families = self._within_limit(self._large_enough(self._with_members(seeds)))
        self._report(f"estimating profiles (families: {len(families):,})")
        with ThreadPoolExecutor(self._settings.threads) as pool:
            profiles = list(pool.map(estimate, families))
        votes = [vote(members, self._labelled) for members in families]
        names, descriptions = zip(
            *(name_and_description(each, self._records) for each in families), strict=True
        )
        entries = [
            Family(
                name,
                description,
                len(members.distinct),
                voted.labelled,
                voted.structures,
                profile.calibration,
            )
            for name, description, members, voted, profile in zip(
                made_unique(names), descriptions, families, votes, profiles, strict=True
            )
        ]
        return Library(
            name, entries, _arrays(profiles) | {"labels": np.concatenate([each.labels for each in votes])}
        )

    def _with_members(self, seeds: Sequence[Seed]) -> list[Members]:
        found = [{seed.protein.record.sequence: np.arange(seed.start, seed.stop)} for seed in seeds]
        for hit in self._find([seed.sequence for seed in seeds], self._sequences, SENSITIVITY):
            if hit.evalue <= MEMBER_EVALUE and hit.query_coverage >= MEMBER_COVERAGE:
                found[hit.query].setdefault(self._sequences[hit.target], hit.target_positions())
        return list(map(_members, seeds, found))

    def _within_limit(self, families: Sequence[Members]) -> list[Members]:
        """Structures first, then the families with most members."""
        ranked = sorted(families, key=lambda each: (each.seed.protein.is_weak, -len(each.distinct)))
        totals = np.cumsum([each.positions.shape[1] for each in ranked])
        kept = ranked[: totals.searchsorted(self._settings.most_columns, "right")]
        if len(kept) < len(ranked):
            self._report(f"left out {len(ranked) - len(kept):,} small families, for the limit on columns")
        return kept

    def _large_enough(self, families: Sequence[Members]) -> list[Members]:
        least, fewest_labelled = self._settings.min_members, self._settings.min_labelled
        trimmed = (
            each.well_covered(math.ceil(least / 2)) for each in families if len(each.distinct) >= least
        )
        kept = [
            each
            for each in trimmed
            if each.positions.shape[1] >= FEWEST_COLUMNS
            and len(each.distinct) >= least
            and sum(sequence in self._labelled for sequence in each.sequences) >= fewest_labelled
        ]
        if not kept and least == 1:
            raise TmpredictError(f"a family needs a labelled protein of {FEWEST_COLUMNS} residues or more")
        if not kept:
            raise TmpredictError(
                f"no family has {FEWEST_COLUMNS} columns and {least} members "
                "under 90% identical to each other: give more --sequences, or a lower --min-members"
            )
        return kept


def _members(seed: Seed, positions: dict[str, Longs]) -> Members:
    return Members(seed, list(positions), np.array(list(positions.values()), np.int32))


def _arrays(profiles: Sequence[Profile]) -> dict[str, np.ndarray]:
    offsets = offsets_of([len(profile.scores) for profile in profiles]).astype(np.int32)
    scores = np.concatenate([profile.scores for profile in profiles])
    gaps = np.concatenate([profile.gaps for profile in profiles])
    return {"offsets": offsets, "scores": scores, "gaps": gaps} | index_arrays(scores, offsets)
