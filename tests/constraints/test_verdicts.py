"""The probability of each constraint, alone and given the others, by enumeration; and what a run says."""

import json
from collections import Counter

import pytest
import tiny_proteins
import yaml
from tiny_proteins import LABELS

import tmpredict
from tmpredict.pipeline import streaming, variants
from tmpredict.pipeline.predictor import Predictor

SEEDS = range(12)


def probabilities(case, k, weight):
    """Of part k with this weight, alone and given the others."""
    claim, others = case.parts[k]._replace(weight=weight), case.parts[:k] + case.parts[k + 1 :]
    given = case.total(others)
    return case.total([claim]) / case.total([]), case.total([*others, claim]) / given if given else None


def word(alone, given_others):
    if given_others is None:
        return None if alone else "conflicts"
    if given_others < 0.01:
        return "conflicts"
    return "unexpected" if min(alone, given_others) < 0.1 else "agrees"


def judged(cases):
    predictor = Predictor(cases[0].model)
    found = predictor.predict([case.record for case in cases], [case.conditions for case in cases])
    return [each.verdicts for each in found]


def test_against_enumeration():
    words = Counter()
    for cases in map(tiny_proteins.batch, SEEDS):
        for case, verdicts in zip(cases, judged(cases), strict=True):
            for k, (part, verdict) in enumerate(zip(case.parts, verdicts, strict=True)):
                expected = probabilities(case, k, 1 if part.weight else 0)
                close = [each and pytest.approx(each, rel=1e-5, abs=0) for each in expected]
                assert [verdict.p_alone, verdict.p_given_others] == close
                assert verdict.verdict == word(*probabilities(case, k, round(part.weight)))
                words[verdict.verdict] += 1
    assert len(words) == 4 and min(words.values()) > 10


def test_they_do_not_depend_on_the_batch(monkeypatch):
    cases = tiny_proteins.batch(1)
    alone = [judged([case])[0] for case in cases]
    assert judged(cases * 3) == alone * 3
    monkeypatch.setattr(variants, "_WAITING", 20)
    assert judged(cases) == alone


@pytest.fixture
def toy(call, tmp_path):
    """Runs `constrain` with a model whose residues are their labels, but for one time in a thousand."""
    following = {"I": "IM", "M": "MIO", "O": "OMB", "S": "SOP", "B": "BOP", "P": "PB"}
    states = {
        label: {
            "label": label,
            "emit": {other: 1 if other == label else 0.001 for other in LABELS},
            "next": dict.fromkeys(targets, 1),
            "end": 1,
        }
        for label, targets in following.items()
    }
    model = {"format": 1, "normalised": False, "alphabet": "".join(LABELS), "labels": LABELS}
    model |= {"states": states, "begin": dict.fromkeys("IOSP", 1)}
    (tmp_path / "toy.yaml").write_text(yaml.safe_dump(model))

    def constrain(options, *sequences):
        (tmp_path / "p.fa").write_text("".join(f">p{k}\n{each}\n" for k, each in enumerate(sequences, 1)))
        return call(f"constrain p.fa -m toy.yaml --input-format fasta {options}")

    return constrain


def test_the_table_and_the_warning_name_the_odd_one(toy):
    result = toy(
        "--nterm in --fix 6=out@0.9 --fix 11-12=out --segments 2 -f constraints", "IIMMOOOMMIII", "IIMM"
    )
    header, *rows = (line.split("\t") for line in result.stdout.splitlines())
    assert header == ["id", "range", "where", "p_alone", "p_given_others", "verdict"]
    assert [(row[1], row[2], row[5]) for row in rows[:4]] == [
        ("nterm", "in", "agrees"),
        ("6", "out@0.9", "agrees"),
        ("11-12", "out", "conflicts"),
        ("segments", "2", "agrees"),
    ]
    assert [row[3:] for row in rows[4:]] == [["NA"] * 3] * 4  # p2 is too short for them
    assert "with each other in 1 of 1 constrained protein;" in result.stderr
    assert f"p1: 11-12=out has probability {rows[2][3]}\n" in result.stderr


def test_true_soft_constraints_are_no_disagreement(toy):
    result = toy(" ".join(f"--fix {k}=in@0.6" for k in range(1, 13)) + " -f jsonl", "I" * 14)
    found = json.loads(result.stdout)
    assert found["p_constraint"] < 0.01 and not result.stderr
    assert [each["verdict"] for each in found["verdicts"]] == ["agrees"] * 12
    assert min(each["p_given_others"] for each in found["verdicts"]) > 0.99


def test_constraints_that_only_support_each_other_are_named(toy):
    warning = toy("--fix 2=out --fix 2=not-in,membrane,strand,signal", "IIIII").stderr
    assert "agree with each other, but not with the sequence" in warning
    assert "2=out has probability" in warning and "and 1 given the others" in warning


def test_many_proteins_get_one_summary_however_they_are_batched(toy, monkeypatch):
    proteins = ["IIMMOO", "OOMMII", "SSPPBBOO"] * 7
    summary = toy("--cterm out", *proteins).stderr
    heading, *named, note = summary.splitlines()
    assert "in 7 of 21 constrained proteins" in heading
    assert [line.split()[0] for line in named] == ["p2:", "p5:", "p8:", "p11:", "p14:"]
    assert note.endswith("7 proteins (p3, p6, p9, ...)")
    monkeypatch.setattr(streaming, "BATCH_RECORDS", 2)
    assert toy("--cterm out -j 2", *proteins).stderr == summary


@pytest.mark.parametrize(
    ("options", "sequence", "note"),
    [
        ("--cterm out", "SPPBBOOBBPP", "out is either side"),
        ("--cterm outside", "SPPBBOOBBPP", "outside is the cell's surface alone"),
        ("--fix 2-C=outside", "SPPBBOOBBPP", "outside is the cell's surface alone"),  # which leaves no barrel
        ("--cterm periplasm", "SPPBBOOBBPP", None),
        ("--cterm out", "IIMMOO", None),
        ("--cterm outside", "OOMMII", None),
    ],
)
def test_out_and_outside_are_told_apart_for_barrels_only(toy, options, sequence, note):
    messages = toy(options, sequence).stderr
    assert f"note: in a barrel, {note}" in messages if note else "note:" not in messages


def test_what_is_possible_is_never_written_as_zero(toy):
    row = toy("--fix 1-200=extracellular@0.9 --cterm out -f constraints", "I" * 200).stdout.splitlines()[2]
    assert row.split("\t")[3].endswith("e-601")  # 200 residues at 1 in 1,000, and a little less


def test_python_has_them():
    (found,) = tmpredict.predict("MKKR" + "LIVA" * 6 + "DESG", "helical", constraints="15=not-membrane@0.9")
    (verdict,) = found.verdicts
    assert isinstance(verdict, tmpredict.Verdict) and str(verdict) == "15=not-membrane@0.9"
    assert verdict.conflicts and verdict.p_alone == verdict.p_given_others < 0.01
