"""Profile alignment in a chain: every alignment enumerated, a plain recurrence, and each SIMD variant."""

import itertools
import math

import numpy as np
import pytest

from tmpredict._core import engine, families
from tmpredict.families import columns
from tmpredict.model.graph import offsets_of

pytestmark = pytest.mark.kernel


class Profile:
    def __init__(self, n_columns, rng, dearest_gap=15):
        levels = rng.choice(16, (n_columns, 20), p=np.r_[[0.11] * 8, [0.015] * 8]).astype(np.uint8)
        self.consensus = rng.integers(20, size=n_columns)
        levels[np.arange(n_columns), self.consensus] = rng.integers(11, 16, n_columns)
        gaps = rng.integers(1, dearest_gap + 1, (n_columns, 4)).astype(np.uint8)
        self.scores = np.column_stack([columns.SCORE_LEVELS[levels], np.full(n_columns, -4)]).astype(int)
        self.insert, self.insert_more, self.delete, self.delete_more = (gaps * [8, 2, 8, 2]).T
        self.arrays = {
            "offsets": np.array([0, n_columns], np.int32),
            "scores": columns.packed(levels),
            "gaps": columns.packed(gaps),
            "levels": columns.SCORE_LEVELS,
            "prototype_scores": np.zeros((1, 20), np.int8),
            "prototypes": np.zeros(n_columns, np.uint8),
            "classes": np.zeros(20, np.uint8),
            "patterns": np.zeros((1, 1), np.uint8),
            "word_counts": np.zeros(1, np.uint8),
            "entries": np.zeros((0, 3), np.uint8),
        }

    def score_of(self, symbols, pairs):
        """Of matched (residue, column) pairs. Between two, residues or columns are skipped, never both."""
        total = sum(self.scores[column, symbols[residue]] for residue, column in pairs)
        for (residue, column), (next_residue, next_column) in itertools.pairwise(pairs):
            inserted, deleted = next_residue - residue - 1, next_column - column - 1
            if inserted and deleted:
                return -math.inf
            if inserted:
                total -= self.insert[column] + (inserted - 1) * self.insert_more[column]
            if deleted:
                total -= self.delete[column] + self.delete_more[column + 1 : next_column - 1].sum()
        return total

    def best_by_recurrence(self, symbols):
        n_columns, best = len(self.scores), 0
        match = insertion = deletion = np.full(n_columns, -math.inf)
        for symbol in symbols:
            before = np.append(0, np.maximum.reduce([match, insertion, deletion])[:-1])
            insertion = np.maximum(match - self.insert, insertion - self.insert_more)
            match = np.maximum(before, 0) + self.scores[:, symbol]
            deletion = np.full(n_columns, -math.inf)
            for j in range(n_columns - 1):
                deletion[j + 1] = max(match[j] - self.delete[j], deletion[j] - self.delete_more[j])
            best = max(best, match.max())
        return best


@pytest.mark.parametrize("seed", range(12))
def test_the_recurrence_finds_the_best_of_all_alignments(seed):
    rng = np.random.default_rng(seed)
    profile = Profile(6, rng, dearest_gap=2)
    symbols = np.insert(np.delete(profile.consensus, [2, 3][: seed % 3]), 1, rng.integers(21, size=seed % 3))
    scores = [
        profile.score_of(symbols, list(zip(residues, matched, strict=True)))
        for size in range(7)
        for residues in itertools.combinations(range(len(symbols)), size)
        for matched in itertools.combinations(range(6), size)
    ]
    assert profile.best_by_recurrence(symbols) == max(scores)


def relative_of(profile, rng):
    """With a long deletion, which must run through several lanes, and an insertion."""
    n_columns = len(profile.consensus)
    symbols = np.where(rng.random(n_columns) < 0.2, rng.integers(21, size=n_columns), profile.consensus)
    symbols = np.delete(symbols, slice(n_columns // 3, n_columns // 3 + rng.integers(1 + n_columns // 4)))
    symbols = np.insert(symbols, 2 * len(symbols) // 3, rng.integers(21, size=rng.integers(5)))
    return np.concatenate([rng.integers(21, size=3), symbols]).astype(np.uint8)


@pytest.mark.parametrize("variant", engine.supported_variants())
@pytest.mark.parametrize("n_columns", [1, 7, 8, 9, 16, 17, 32, 33, 65, 130])
def test_each_variant_traces_an_alignment_of_the_best_score(variant, n_columns):
    rng = np.random.default_rng(n_columns)
    profile = Profile(n_columns, rng, dearest_gap=6)
    sequences = [relative_of(profile, rng) for _ in range(3)] + [profile.consensus[:1].astype(np.uint8)]
    families.use_variant(variant)
    try:
        batch = np.concatenate(sequences), offsets_of(list(map(len, sequences)))
        places, bits, aligned = families.Profiles(**profile.arrays).align(*batch, 0, -1000)
    finally:
        families.use_variant(engine.variant())
    assert places[:, 0].tolist() == [0, 1, 2, 3]
    parts = np.split(aligned, (places[:, 3] - places[:, 2]).cumsum())
    for symbols, (_, _, start, _), own, corrected in zip(sequences, places, parts, bits, strict=False):
        pairs = [(start + k, column) for k, column in enumerate(own.tolist()) if column >= 0]
        best = profile.best_by_recurrence(symbols)
        assert profile.score_of(symbols, pairs) == best
        odds = np.where(own[:, None] < 0, 1, 2 ** (profile.scores[own, :20] / 8)).mean(axis=0)
        bias = np.log2(np.append(odds, 1))[symbols[start : start + len(own)]].sum()
        assert corrected == pytest.approx(best / 8 - np.logaddexp2(0, bias - 8), abs=1e-3)


@pytest.mark.parametrize(
    ("name", "value", "cause"),
    [
        ("offsets", np.array([0, 11], np.int32), "sizes of the profiles"),
        ("offsets", np.array([0, 12, 10], np.int32), "1 to 2,000 columns"),
        ("prototypes", np.zeros(9, np.uint8), "sizes of the prototypes"),
        ("patterns", np.full((1, 1), 16, np.uint8), "pattern is too long"),
        ("classes", np.arange(20, dtype=np.uint8), "one count for each word"),
        ("word_counts", np.ones(1, np.uint8), "wrong size"),
    ],
)
def test_arrays_that_do_not_agree_are_refused(name, value, cause):
    with pytest.raises(ValueError, match=cause):
        families.Profiles(**Profile(10, np.random.default_rng(0)).arrays | {name: value})


def test_an_index_that_points_past_the_columns_reads_nothing_outside_them():
    profile = Profile(40, np.random.default_rng(0))
    wild = {
        "word_counts": np.array([3], np.uint8),
        "entries": np.array([[255] * 3, [39, 0, 0], [0] * 3], np.uint8),
    }
    wild["prototype_scores"] = np.full((1, 20), 9, np.int8)
    symbols = profile.consensus.astype(np.uint8)
    places, _, aligned = families.Profiles(**profile.arrays | wild).search(
        symbols, offsets_of([40]), 0, 1, 1, 0, 4, 8, np.array([False])
    )
    assert places.tolist() == [[0, 0, 0, 40]] and aligned.tolist() == list(range(40))
