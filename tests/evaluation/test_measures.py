"""The measures, against values worked out by hand."""

import json
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tmpredict.evaluation.comparison import compare
from tmpredict.evaluation.rendering import as_json, as_tables
from tmpredict.evaluation.statistics import estimates, mcnemar
from tmpredict.evaluation.tallies import tally_labels, tally_topology
from tmpredict.evaluation.topology import is_correct, is_qok, topologies


def spell(runs):
    return "".join(run[0] * int(run[1:]) for run in runs.split())


def measures(*pairs, resamples=0):
    return estimates([tally_topology(spell(true), spell(found)) for true, found in pairs], resamples)


@pytest.mark.parametrize(
    ("true", "found", "correct", "within_5"),
    [
        ("I20 M20 O20", "I25 M20 O15", True, True),
        ("I20 M20 O20", "I26 M14 O20", True, False),
        ("I20 M20 O20", "I20 M26 O14", True, False),
        ("I20 M20 O20", "I35 M20 O5", True, False),  # overlap 5
        ("I20 M20 O20", "I36 M20 O4", False, False),
        ("I20 M20 O20", "O20 M20 I20", False, False),
        ("I20 M20 O20", "I20 M9 O2 M9 I20", False, False),
        ("O20 M20 I20", "S10 O10 M20 I20", False, False),
        ("P5 B9 O9 B9 P5", "P11 B9 O3 B9 P5", True, False),  # overlap 3
        ("P5 B9 O9 B9 P5", "P12 B9 O2 B9 P5", False, False),
        ("S9 P5 B9 O9 B9 P5", "P14 B9 O9 B9 P5", True, True),
        ("I40", "O40", True, True),
        ("S20 O20", "S10 O30", True, True),
        ("S20 O20", "I2 M18 O20", False, False),
        ("M20 O20", "I2 M18 O20", True, True),  # the side after the helix tells
        ("M20 O20", "O2 M18 I20", False, False),
        ("O5 U25 M20 O20", "I30 M20 O20", True, True),
        ("U30 I5 M20 O5", "O5 M20 I10 M20 O5", True, True),  # a helix where nothing is known
        ("U24 I11 M20 O5", "O5 M20 I10 M20 O5", False, False),
        ("U30 O5 M20 I5", "S20 O15 M20 I5", True, True),
    ],
)
def test_correct_topology(true, found, correct, within_5):
    assert is_correct(spell(true), spell(found)) is correct
    assert is_correct(spell(true), spell(found), 5) is within_5


@pytest.mark.parametrize(
    ("found", "ok"), [("P15 B10 O5", True), ("P16 B10 O4", False), ("P17 B6 O7", True), ("P30", False)]
)
def test_qok_wants_half_of_the_shorter_segment(found, ok):
    assert is_qok(*topologies(spell("P10 B10 O10"), spell(found))) is ok


# One helix of 10 between two coil residues. Each term is (overlap + allowance) / extent * true length.
@pytest.mark.parametrize(
    ("found", "expected"),
    [
        ("CHCHCHCHCHCC", (5 * 1 + 1 + 1 / 2) / (5 * 10 + 2)),  # 12.5%
        ("CCCHHHHHCCCC", ((5 + 2) + 1 / 3 + 1 / 4) / 12),  # 63.2%
        ("CHHHCHHHCHHC", (2 * (3 + 1) + (2 + 1) + 1 + 1) / (3 * 10 + 2)),  # 40.6%
        ("CHHCCHHHHHCC", ((2 + 1) + (5 + 2) + 1 + 1 / 2) / (2 * 10 + 2)),  # 52.3%
        ("CCCHHHHHHCCC", ((6 + 3) + 1 / 3 + 1 / 3) / 12),  # 80.6%
        ("CCCCCCCCCCCC", (2 / 12) / 12),
    ],
)
def test_sov_by_the_1999_definition(found, expected):
    score, normaliser = tally_labels("CHHHHHHHHHHC", found, "CH").ratios["sov"]
    assert score / normaliser == pytest.approx(expected, rel=1e-12)


@given(st.lists(st.tuples(st.sampled_from("IMOU"), st.sampled_from("IMOS")), min_size=1, max_size=40))
def test_no_ratio_exceeds_one_and_the_truth_scores_one(columns):
    true, found = map("".join, zip(*columns, strict=True))
    assert all(0 <= count <= total + 1e-9 for count, total in tally_topology(true, found).ratios.values())
    if true.strip("U"):
        assert all(
            count == pytest.approx(total) for count, total in tally_topology(true, true).ratios.values()
        )


def test_residue_measures_skip_unknown_labels():
    found = measures(("U7 I4 M10 O6", "M7 O6 M10 O4"))
    assert found["q2"][3:] == (16, 20)
    assert found["q3"][3:] == (12, 20)
    assert found["mcc"].value == pytest.approx((8 * 8 - 2 * 2) / 100)
    assert found["sov_membrane"].value == 1  # (8 + 4) / 12


def test_cleavage_is_judged_on_true_signal_peptides():
    guesses = ["S20 O10", "S23 O7", "S24 O6", "I30"]
    found = measures(*(("S20 O10", guess) for guess in guesses), ("I30", "S20 O10"))
    assert (found["cleavage_exact"][3:], found["cleavage_near"][3:]) == ((1, 4), (2, 4))


def test_an_undecoded_protein_is_wrong_even_if_soluble():
    result = compare(["IIII"], {"a": ["????"]}).results["a"]
    assert result.groups["all"].measures["correct"].count == 0
    assert result.types["GLOB"]["none"] == 1


def test_the_bootstrap_interval_of_a_share_is_the_binomial_one():
    pairs = [("I9", "I9")] * 140 + [("I9", "S5 O4")] * 60
    value, low, high, *_ = measures(*pairs, resamples=2000)["correct"]
    margin = 1.96 * math.sqrt(0.7 * 0.3 / 200)
    assert (value, low, high) == pytest.approx((0.7, 0.7 - margin, 0.7 + margin), abs=0.008)


def test_ten_of_ten_is_not_certain_and_nor_is_none():
    # The textbook's exact intervals.
    right, wrong = (measures(*[("I9", found)] * 10, resamples=9)["correct"] for found in ("I9", "S5 O4"))
    assert (*right[:3], *wrong[:3]) == pytest.approx((1, 0.6915, 1, 0, 0, 0.3085), abs=1e-4)


def test_mcnemar():
    assert mcnemar(0, 0) == mcnemar(4, 4) == 1
    assert mcnemar(1, 9) == mcnemar(9, 1) == 2 * 11 / 1024
    assert mcnemar(5100, 4900) == pytest.approx(math.erfc(199 / math.sqrt(2 * 10_000)), rel=1e-3)


def test_predictors_are_paired_on_the_proteins_both_were_given():
    helix, soluble = spell("I5 M9 O5"), "I" * 19
    comparison = compare(
        [helix] * 4, {"a": [helix, helix, soluble, helix], "b": [None, soluble, helix, soluble]}
    )
    assert comparison.tests[0] == ("a", "b", "all", 3, 2, 1, 1.0)
    assert "75.0%" in as_tables(comparison)
    document = json.loads(as_json(comparison), parse_constant=pytest.fail)
    assert document["predictors"]["b"]["types"]["TM"] == {"GLOB": 2, "SP": 0, "TM": 1, "SP+TM": 0, "BETA": 0}
