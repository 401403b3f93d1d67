"""Ball probabilities and the two ball decoders, against enumeration."""

import itertools
import math
import random

import numpy as np
import pytest
import tiny_models as tiny
from tiny_cases import all_cases, borders, case_of, hamming, long_cases, shift, shift_sum

from tmpredict import limits
from tmpredict.alternatives.scoring import Ball, score_labelling
from tmpredict.constraints.conditions import Conditions
from tmpredict.constraints.ranges import Constraint
from tmpredict.errors import UsageError
from tmpredict.model.loading import load_model
from tmpredict.pipeline.predictor import Predictor
from tmpredict.records import Record

pytestmark = pytest.mark.kernel

MATRIX = np.array([[0, 1, 3], [2, 0, 0], [3, 1, 0]], np.int32)


def weighted_hamming(one, other):
    return sum(MATRIX[tiny.SYMBOLS.index(a), tiny.SYMBOLS.index(b)] for a, b in zip(one, other, strict=True))


@pytest.mark.parametrize(
    ("name", "distance", "matrix"),
    [
        ("shift", shift, None),
        ("shift-sum", shift_sum, None),
        ("hamming", hamming, None),
        ("hamming", weighted_hamming, MATRIX),
    ],
)
def test_scores(name, distance, matrix):
    rng = random.Random(0)
    for case in all_cases():
        trellis = case.trellis()
        any_labelling = "".join(rng.choices(tiny.SYMBOLS, k=case.record.length))
        for centre in any_labelling, *rng.choices(list(case.labellings), k=2):
            radius = rng.choice([0, 1, 1, 2, 3, 20])
            score = score_labelling(trellis, centre, Ball(name, radius, matrix))
            expected = [case.ball(centre, 0, shift), case.ball(centre, 99, shift)]
            assert np.exp(score) == pytest.approx([*expected, case.ball(centre, radius, distance)], rel=1e-5)


def test_an_unknown_label_stands_for_any():
    for case in long_cases():
        known = max(case.labellings, key=case.labellings.get)[:4]
        given = known.ljust(case.record.length, "U")
        score = score_labelling(case.trellis(), given, Ball("hamming", 1))
        expected = [case.ball(known, r, lambda a, b: hamming(a, b[:4])) for r in (0, 1)]
        assert np.exp([score.labelling, score.ball]) == pytest.approx(expected, rel=1e-5)
        assert score_labelling(case.trellis(), given, Ball())[1:] == (None, None)


def neighbours(labels):
    for i in borders(labels):
        yield labels[:i] + labels[i - 1] + labels[i + 1 :]
        yield labels[: i - 1] + labels[i] + labels[i:]


@pytest.mark.parametrize("radius", [0, 1, 2])
def test_local_search_ends_on_an_allowed_centre_that_no_shift_improves(radius):
    rng = random.Random(radius)
    for case in all_cases():
        labels, kernel = case.model.labels, case.trellis().kernel
        for start in rng.choices(list(case.labellings), k=3):
            log_weight, centre = kernel.search_ball(labels.indices(start), radius)
            centre = labels.text(centre)
            weight = case.ball(centre, radius, shift)
            assert centre in case.labellings
            assert math.exp(log_weight - case.trellis().log_partition) == pytest.approx(weight, rel=1e-5)
            rivals = [start, *(each for each in neighbours(centre) if shift(centre, each) == 1)]
            best = max(case.ball(each, radius, shift) for each in rivals if each in case.labellings)
            assert best <= weight * (1 + 1e-5)


@pytest.mark.parametrize("start_from", ["samples", "paths", "samples,posterior"])
def test_many_starts_find_the_best_ball(start_from):
    for case in long_cases()[:8]:
        found = case.predict("ball", radius=1, starts=500, start_from=start_from).labels
        best = max(case.ball(centre, 1, shift) for centre in case.labellings)
        assert case.ball(found, 1, shift) == pytest.approx(best, rel=1e-5)


def test_a_start_that_breaks_the_grammar_still_leads_to_an_allowed_centre():
    broken = [case for case in all_cases() if case.predict("posterior").labels not in case.labellings]
    assert broken
    for case in broken:
        assert case.predict("ball", radius=1, start_from="posterior").labels in case.labellings


def lasting_case(seed):
    """Three states that can all last; in odd cases two share a label. A silent state doubles two edges."""
    rng = random.Random(seed)
    following = {"a": "abs", "b": "bc", "c": "ca"}
    states = {
        name: {
            "label": label,
            "emit": {symbol: rng.uniform(0.02, 1) for symbol in tiny.ALPHABET},
            "next": {target: rng.uniform(0.2, 1) for target in following[name]},
        }
        for name, label in zip("abc", "IMI" if seed % 2 else "IMO", strict=True)
    }
    states["s"] = {"next": {"b": 0.5}}
    document = {"format": 1, "alphabet": tiny.ALPHABET, "labels": tiny.LABELS, "states": states}
    document |= {"normalised": False, "begin": {"a": 1, "b": 0.5}}
    sequence = "".join(rng.choices(tiny.ALPHABET, k=rng.choice([2, 6, 7, 9, 10, 10])))
    return case_of(document, sequence, tiny.random_conditions(rng, len(sequence)))


@pytest.mark.parametrize("seed", range(16))
def test_regular_balls_are_the_global_optimum(seed):
    case = lasting_case(seed)
    by_states = tiny.weights_by(case.paths, lambda path: "".join(path.states))
    labels_of = {"".join(path.states): path.labels for path in case.paths}
    for radius in (0, 1, 2) if case.paths else ():
        least = min(2 * radius + 1, case.record.length)
        regular = [s for s in by_states if all(len(list(run)) >= least for _, run in itertools.groupby(s))]
        balls = {
            centre: case._replace(labellings=by_states).ball(centre, radius, shift)
            if radius
            else by_states[centre]
            for centre in regular
        }
        prediction = case.predict("ball-regular", radius=radius)
        assert prediction.status == ("ok" if balls else "no-solution")
        if balls:
            best = pytest.approx(max(balls.values()), rel=1e-5)
            assert max(p for centre, p in balls.items() if labels_of[centre] == prediction.labels) == best
            trellis = case.trellis()
            assert math.exp(trellis.kernel.best_regular_ball(radius)[0] - trellis.log_partition) == best


def test_ball_regular_names_the_label_whose_states_cannot_last():
    with pytest.raises(UsageError, match=r"2r \+ 1 = 3 residues.*: helix\. Use -d ball"):
        long_cases()[0].predictor("ball-regular", radius=1)


def test_constraints_that_leave_no_regular_path_fail_that_record_alone():
    tight = Conditions(tuple(Constraint(i, i, label) for i, label in enumerate("FLF", 10)))
    records = [Record("x", "123456" * 5)] * 2
    predictions = Predictor(load_model("casino-lf"), "ball-regular").predict(records, [tight, Conditions()])
    assert [prediction.status for prediction in predictions] == ["no-solution", "ok"]


@pytest.mark.parametrize("decoder", ["pv", "posterior-state"])
def test_state_posteriors_under_a_restriction_have_that_limit_too(monkeypatch, decoder):
    monkeypatch.setattr(limits, "ALTERNATIVE_CELLS", 5_000)
    records, known = [Record("long", "A" * 100), Record("short", "A" * 30)], [Conditions(segments=(1, 1))] * 2
    long, short = Predictor(load_model("helical"), decoder).predict(records, known)
    assert (long.status, short.n_segments) == ("too-long", 1)


def test_an_unknown_starting_point_is_refused():
    with pytest.raises(UsageError, match="Did you mean 'samples'"):
        long_cases()[0].predictor("ball", start_from="oapd,sample")


@pytest.mark.parametrize("decoder", ["k-best", "ball", "ball-regular"])
@pytest.mark.parametrize(("limit", "value"), [("ALTERNATIVE_CELLS", 2_000), ("ALTERNATIVE_STEPS", 30_000)])
def test_a_record_past_a_limit_fails_alone(monkeypatch, decoder, limit, value):
    monkeypatch.setattr(limits, limit, value)
    records = [Record("long", "123456" * 500), Record("short", "123456" * 2)]
    long, short = Predictor(load_model("casino-lf"), decoder).predict(records)
    assert (long.status, short.status) == ("too-long", "ok")
    assert f"{value:,}" in long.message
