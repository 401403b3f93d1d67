"""The mature termini and the two sides of a barrel, against enumeration and on the shipped models."""

import json
import math
from collections import Counter

import numpy as np
import pytest
import tiny_models as tiny
import tiny_proteins
from made_up_predictions import SIGNAL_PEPTIDE
from tiny_proteins import LABELS, Statement

import tmpredict
from tmpredict.alternatives.scoring import Ball, score_labelling
from tmpredict.alternatives.topologies import find_alternatives
from tmpredict.constraints.conditions import Conditions
from tmpredict.constraints.ranges import parse_fix
from tmpredict.decoders import DECODERS
from tmpredict.decoders.problem import DecoderOptions
from tmpredict.decoders.trellis import Trellis
from tmpredict.model.loading import load_model, model_from_dict
from tmpredict.pipeline.predictor import Predictor

SEEDS = range(12)
SECRETED = SIGNAL_PEPTIDE + "DTNGSETQPNSDGYTEWKNPDGSTQ" * 3


def predicted(seed, decoder=None, **settings):
    cases = tiny_proteins.batch(seed)
    predictor = Predictor(cases[0].model, decoder, DecoderOptions(radius=0, starts=2), **settings)
    found = predictor.predict([case.record for case in cases], [case.conditions for case in cases])
    return zip(cases, found, strict=True)


@pytest.mark.parametrize("seed", SEEDS)
def test_probabilities(seed):
    for case, found in predicted(seed, detailed=True):
        weights = case.weights(case.parts)
        total = sum(weights.values())
        assert found.p_constraint == pytest.approx(total / case.total([]), rel=1e-5, abs=0)
        assert found.status == ("ok" if total else "infeasible")
        if not total:
            continue
        posteriors = np.zeros((case.record.length, len(LABELS)))
        footprints = Counter()
        for labels, weight in weights.items():
            posteriors[range(len(labels)), [list(LABELS).index(label) for label in labels]] += weight / total
            footprints[tiny.footprint(labels)] += weight / total
        np.testing.assert_allclose(found.posteriors, posteriors, rtol=1e-5, atol=0)
        assert found.confidence == pytest.approx(footprints[found.footprint], rel=1e-5)
        for probability, label in (found.p_barrel, "B"), (found.p_signal, "S"):
            expected = sum(share for footprint, share in footprints.items() if label in footprint)
            assert probability == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("decoder", DECODERS)
def test_every_decoder_obeys_them(decoder):
    outcomes = Counter()
    for seed in SEEDS[:6]:
        for case, found in predicted(seed, decoder):
            outcomes[found.status] += 1
            if found.status == "ok":
                assert all(part.factor(found.labels) for part in case.parts), (case.parts, found.labels)
    assert outcomes["ok"] > 60


@pytest.mark.parametrize("seed", SEEDS[:4])
def test_alternatives_scores_and_samples_are_conditional_on_them(seed):
    for case in tiny_proteins.batch(seed):
        weights = case.weights(case.parts)
        if not (total := sum(weights.values())):
            continue
        trellis = Trellis(Predictor(case.model).problem(case.record, case.conditions))
        assert all(weights[case.model.labels.text(labels)] for labels in trellis.samples(30))
        for topology in find_alternatives(trellis, 2).topologies:
            alike = (w for labels, w in weights.items() if tiny.footprint(labels) == topology.footprint)
            assert topology.probability == pytest.approx(sum(alike) / total, rel=1e-5)
            log_p = score_labelling(trellis, topology.labels, Ball()).labelling
            assert math.exp(log_p) == pytest.approx(weights[topology.labels] / total, rel=1e-5)


def test_the_kind_of_a_signal_follows_the_mature_terminus():
    def state(label, *following, **keys):
        return {"label": label, "emit": {"A": 1}, "next": dict.fromkeys(following, 1)} | keys

    states = {
        "sec": state("S", "surface", feature="sec"),
        "lipo": state("S", "turn", feature="lipo"),
        "transit": state("I", "surface", feature="transit"),
        "surface": state("O", "strand"),
        "turn": state("P", "strand"),
        "strand": state("B", end=1),
        "helix": state("M", end=1),
    }
    document = {"format": 1, "normalised": False, "alphabet": "A", "labels": LABELS, "states": states}
    model = model_from_dict(document | {"begin": {"sec": 5, "lipo": 1, "transit": 1, "helix": 1}})
    found = [next(tmpredict.predict("AAA", model, nterm=at)) for at in ("out", "periplasm", "in")]
    assert [(each.signal_kind, each.transit) for each in found] == [
        ("sec", None),
        ("lipo", None),
        (None, (1, 1)),
    ]


def given_back(found):
    """Each field of a prediction as a constraint, and then all of them."""
    fixes = [f"{first}-{last}={symbol}" for symbol, first, last in found.runs]
    fixes += [f"{each.start}={each.name}" for each in found.segments]
    fixes += [f"{end}={side}" for end, side in (("nterm", found.nterm), ("cterm", found.cterm)) if side]
    constraints = tuple(map(parse_fix, fixes))
    whole = {"segments": (found.n_segments,) * 2, "types": frozenset([found.type])}
    whole["signal"] = "S" in found.labels
    yield from (Conditions((each,)) for each in constraints)
    yield from (Conditions(**{field: value}) for field, value in whole.items())
    yield Conditions(constraints, **whole)


def assert_stays_possible(predictor, found):
    problem_given = predictor.problems(found.record)
    for conditions in given_back(found):
        score = score_labelling(Trellis(problem_given(conditions)), found.labels, Ball(radius=0))
        assert score.labelling > -math.inf, conditions


@pytest.mark.parametrize("seed", SEEDS[:6])
def test_any_field_given_back_leaves_the_prediction_possible(seed):
    for case, found in predicted(seed):
        if found.status == "ok":
            assert_stays_possible(Predictor(case.model), found)


@pytest.mark.parametrize("kind", ["GLOB", "SP", "TM", "SP+TM", "BETA"])
def test_the_same_for_each_type_of_the_default_model(kind):
    (found,) = tmpredict.predict(SECRETED, types=kind)
    assert found.type == kind
    assert_stays_possible(Predictor(load_model("general")), found)


def test_the_cases_cover_what_they_should():
    cases = [case for seed in SEEDS for case in tiny_proteins.batch(seed)]
    for place, literal in ("nterm", (1, 1)), ("cterm", (3, 3)):
        assert any(
            case.total([Statement(place, "in")]) > case.total([Statement(literal, "in")])
            for case in cases
            if case.record.length == 3
        )
    assert sum(not case.total(case.parts) for case in cases) > 10


def test_every_spelling_of_the_n_terminus(call, tmp_path):
    (tmp_path / "p.fa").write_text(f">p\n{SECRETED}\n")
    (tmp_path / "column.tsv").write_text("id\tnterm\np\tout\n")
    (tmp_path / "range.tsv").write_text("id\trange\twhere\np\tN-terminus\tout\n")

    def outcome(options):
        found = json.loads(call(f"constrain p.fa --signal yes -f jsonl {options}").stdout)
        return found["constraints"][0], found["status"]

    for mature in "--nterm out", "--fix nterm=out", "--constraints column.tsv", "--constraints range.tsv":
        assert outcome(mature) == ("nterm=out", "ok")
    assert outcome("--fix N=out") == ("1=out", "infeasible")
    assert outcome("--nterm signal") == ("nterm=signal", "ok")
    assert outcome("--nterm not-signal") == ("nterm=not-signal", "infeasible")
    assert [each.nterm for each in tmpredict.predict(SECRETED, nterm="out", signal=True)] == ["out"]
    refusal = call("constrain p.fa --nterm in --signal yes").stderr
    assert "--signal yes cannot hold together with nterm=in (--nterm)" in refusal


@pytest.mark.parametrize(
    ("kind", "where", "label"),
    [
        ("BETA", "periplasm", "P"),
        ("BETA", "extracellular", "O"),
        ("TM", "periplasm", "O"),
        ("TM", "extracellular", "O"),
        ("SP", "periplasm", "O"),
    ],
)
def test_the_sides_of_a_barrel_and_of_other_proteins(kind, where, label):
    (found,) = tmpredict.predict(SECRETED, constraints=f"60={where}", types=kind)
    assert found.posteriors[59, found.label_set.symbols.index(label)] == 1
