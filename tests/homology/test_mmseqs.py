"""Searches with the real MMseqs2."""

import random
import shutil

import pytest

from tmpredict.homology.mmseqs import search
from tmpredict.records import AMINO_ACIDS


@pytest.mark.skipif(not shutil.which("mmseqs"), reason="mmseqs is not installed")
def test_close_relatives_do_not_crowd_out_the_rest_of_a_large_family():
    """By default MMseqs2 keeps the best 300, so the two branches would be two clusters."""
    draw = random.Random(0)

    def mutated(sequence, share):
        return "".join(draw.choice(AMINO_ACIDS) if draw.random() < share else each for each in sequence)

    founder = "".join(draw.choices(AMINO_ACIDS, k=100))
    branches = founder, mutated(founder, 0.3)
    family = [mutated(branch, 0.03) for branch in branches for _ in range(320)]
    hits = search(branches, family, sensitivity=4)
    assert len({(hit.query, hit.target) for hit in hits}) == 2 * len(family)


@pytest.mark.skipif(not shutil.which("mmseqs"), reason="mmseqs is not installed")
def test_peptides_without_a_word_to_look_up_have_no_hits():
    peptides = ["MKLV", "X" * 40]
    assert search(peptides, peptides, sensitivity=1) == []
