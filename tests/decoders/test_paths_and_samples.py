"""Best paths, their consensus, and posterior samples, against enumeration."""

import itertools
import math
from collections import Counter

import numpy as np
import pytest
import tiny_models as tiny
from tiny_cases import all_cases, borders, feasible_cases, hamming, long_cases

from tmpredict.constraints.conditions import Conditions
from tmpredict.constraints.ranges import Constraint
from tmpredict.decoders.labellings import Group
from tmpredict.decoders.problem import DecoderOptions
from tmpredict.decoders.trellis import Trellis
from tmpredict.model.loading import load_model
from tmpredict.pipeline.predictor import Predictor
from tmpredict.records import Record

pytestmark = pytest.mark.kernel


def texts(case, labellings):
    return [case.model.labels.text(labels) for labels in labellings]


@pytest.mark.parametrize("k", [1, 2, 7, 10_000])
def test_best_paths_are_the_heaviest_routes(k):
    for case in all_cases():
        if case.model.twin_columns and case.conditions.segments:
            continue  # the count depends on labels that a route leaves open
        routes = sorted(tiny.weights_by(case.paths, lambda path: path.route).values(), reverse=True)
        found = case.trellis().best_paths(k)
        assert np.exp(found.log_weights) == pytest.approx(routes[:k], rel=1e-5)
        assert set(texts(case, found)) <= set(case.labellings)


def test_each_best_path_has_its_own_labels():
    for case in feasible_cases(mixed_labels=False) + long_cases():
        found = case.trellis().best_paths(100_000)
        ours = sorted(zip(texts(case, found), np.exp(found.log_weights), strict=True))
        theirs = sorted((path.labels, path.weight) for path in case.paths)
        assert [labels for labels, _ in ours] == [labels for labels, _ in theirs]
        assert [p for _, p in ours] == pytest.approx([p for _, p in theirs], rel=1e-5)


@pytest.mark.parametrize("rule", ["average", "vote"])
def test_k_best_decoder_gives_the_allowed_labelling_nearest_the_consensus(rule):
    for case in feasible_cases(mixed_labels=False) + long_cases():
        paths = case.trellis().best_paths(12)
        members = list(zip(texts(case, paths), np.exp(paths.log_weights), strict=True))
        masses = Counter()
        for labels, weight in members:
            masses[tiny.footprint(labels)] += weight
        prediction = case.predict("k-best", paths=12, consensus=rule)
        assert masses[prediction.footprint] == pytest.approx(max(masses.values()))
        group = [member for member in members if tiny.footprint(member[0]) == prediction.footprint]
        places = np.array([borders(labels) for labels, _ in group])
        if rule == "average":
            mean = np.average(places, axis=0, weights=[weight for _, weight in group])
            lengths = np.diff([0, *np.floor(mean + 0.5), case.record.length]).astype(int)
            group = [("".join(np.repeat(list(prediction.footprint), lengths)), 1)]
        disagreement = {
            labels: sum(weight * hamming(labels, other) for other, weight in group)
            for labels in case.labellings
            if tiny.footprint(labels) == prediction.footprint
            and np.all((places.min(axis=0) <= borders(labels)) & (borders(labels) <= places.max(axis=0)))
        }
        assert disagreement[prediction.labels] == pytest.approx(min(disagreement.values()))


def test_an_average_that_breaks_a_constraint_is_mended():
    case = long_cases()[1]
    case = case._replace(record=Record("x", "A" * 12), conditions=Conditions((Constraint(6, 6, "not-M"),)))
    group = Group(bytes([0, 1, 2]), np.array([[1, 3, 12], [8, 10, 12]], np.int32), np.log([0.5, 0.5]))
    assert texts(case, [group.average()]) == ["IIIIIMMOOOOO"]
    assert texts(case, [case.trellis().consensus(group, "average")]) == ["IIIIIIMMOOOO"]


@pytest.mark.parametrize("members", [2, 4, 6])
def test_an_average_of_tied_paths_keeps_a_run_of_one_residue(members):
    for border, log_weight in itertools.product(range(1, 400), (-0.1, -1.3, -7.77)):
        ends = np.array([[border + k % 2, border + 1 + k % 2, 999] for k in range(members)], np.int32)
        average = Group(bytes([0, 1, 2]), ends, np.full(members, log_weight)).average()
        assert np.flatnonzero(average == 1).tolist() == [border + 1]


def test_sample_frequencies_match_the_posterior():
    count = 4_000
    for case in all_cases()[::2]:
        drawn = Counter(texts(case, case.trellis().samples(count)))
        assert set(drawn) <= set(case.labellings)
        for labels, p in case.labellings.items():
            assert abs(drawn[labels] - count * p) <= 4.5 * math.sqrt(count * p) + 3


def test_samples_depend_on_the_seed_and_the_sequence_alone():
    model = load_model("casino-lf")

    def drawn(name, seed, count):
        problem = Predictor(model, options=DecoderOptions(seed=seed)).problem(Record(name, "111162534111"))
        return [model.labels.text(labels) for labels in Trellis(problem).samples(count)]

    assert drawn("a", 7, 50)[:20] == drawn("b", 7, 20) != drawn("a", 8, 20)


def test_a_long_sequence_neither_underflows_nor_overflows_the_stack():
    predictor = Predictor(load_model("casino-lf"), "viterbi")
    record = Record("x", ("1" * 50 + "23456" * 20) * 240)
    trellis = Trellis(predictor.problem(record))
    paths = trellis.best_paths(50)
    assert len({labels.tobytes() for labels in paths}) == 50
    assert np.all(np.diff(paths.log_weights) <= 0)
    best = predictor.model.labels.indices(predictor.predict([record])[0].labels)
    assert paths.log_weights[0] + trellis.log_partition == pytest.approx(trellis.kernel.shift_weight(best, 0))
    assert all(trellis.kernel.shift_weight(labels, 0) > -math.inf for labels in trellis.samples(3))
