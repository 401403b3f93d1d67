"""Ranked topologies, the dual-topology flag and suggested experiments, against enumeration."""

import math
from collections import Counter

import numpy as np
import pytest
import tiny_models as tiny
from tiny_cases import all_cases, feasible_cases, long_cases

from tmpredict.alternatives.suggestions import best_sites, expected_information, suggest
from tmpredict.alternatives.topologies import Topology, find_alternatives, is_dual, top_topologies
from tmpredict.model.labels import STANDARD_LABELS


@pytest.mark.parametrize("k", [1, 30])
def test_the_top_topologies_and_their_probabilities(k):
    for case in all_cases():
        exact = case.footprints()
        found = find_alternatives(case.trellis(paths=k), 4).topologies
        likely = [p for p in sorted(exact.values(), reverse=True)[:4] if p > 0.01]
        assert [each.probability for each in found[: len(likely)]] == pytest.approx(likely, rel=1e-4)
        for each in found:
            assert each.probability == pytest.approx(exact[each.footprint], rel=1e-4)
            assert each.labels in case.labellings
            assert tiny.footprint(each.labels) == each.footprint


def test_groups_of_paths_and_their_agreement():
    agreements = set()
    for case in feasible_cases(mixed_labels=False) + long_cases():
        found = find_alternatives(case.trellis(paths=5), 100)
        paths = [case.model.labels.text(labels) for labels in found.paths]
        for each in found.topologies:
            members = [tiny.footprint(labels) == each.footprint for labels in paths]
            assert each.n_paths == sum(members)
            assert math.exp(each.log_path_mass) == pytest.approx(
                np.exp(found.paths.log_weights[members]).sum()
            )
        assert found.paths_agree == (len({tiny.footprint(labels).count("M") for labels in paths}) == 1)
        agreements.add(found.paths_agree)
    assert agreements == {True, False}


def test_the_quick_look_keeps_the_labels_of_the_prediction():
    for case in long_cases():
        prediction = case.predict("viterbi")
        found = top_topologies(case.predictor(), prediction, case.conditions, top=20)
        own = next(each for each in found if each.footprint == prediction.footprint)
        assert (own.labels, own.probability) == (prediction.labels, pytest.approx(prediction.confidence))


@pytest.mark.parametrize(
    ("first", "second", "odds", "dual"),
    [
        ("IMOMI", "OMIMO", 1, True),
        ("OMI", "IMO", 9.9, True),
        ("IMOMI", "OMIMO", 10.1, False),
        ("IMOMI", "OMI", 1, False),
        ("I", "O", 1, False),
        ("SOMI", "IMO", 1, False),
        ("SOMI", "SIMO", 1, False),
    ],
)
def test_dual_topology(first, second, odds, dual):
    def topology(labels, probability):
        return Topology(
            labels, probability, labels, STANDARD_LABELS.summarise(STANDARD_LABELS.runs(labels)), 0, 0
        )

    assert is_dual([topology(first, 0.5), topology(second, 0.5 / odds)], STANDARD_LABELS) == dual


def entropy(weights):
    total = sum(weights)
    return -sum(weight / total * math.log2(weight / total) for weight in weights if weight)


def footprints_given(case, position, label):
    paths = [path for path in case.paths if path.labels[position] == label]
    return Counter(tiny.weights_by(paths, lambda path: tiny.footprint(path.labels)))


def test_information_is_the_expected_fall_in_entropy():
    for case in long_cases():
        information, _ = expected_information(case.trellis(paths=10_000))
        for position, bits in enumerate(information):
            inside, outside = (footprints_given(case, position, label) for label in "IO")
            before, *after = (
                each.total() * entropy(each.values()) for each in (inside + outside, inside, outside)
            )
            assert bits == pytest.approx(before - sum(after), abs=1e-4)


def test_each_outcome_leads_to_its_most_probable_topology():
    for case in long_cases():
        for site, *outcomes in suggest(case.predictor(), case.record, case.conditions, 3):
            for label, outcome in zip("IO", outcomes, strict=True):
                given = footprints_given(case, site.position - 1, label)
                assert outcome.probability == pytest.approx(given.total(), abs=1e-5)
                assert (outcome.topology is None) == (not given)
                if given:
                    assert outcome.topology.probability == pytest.approx(
                        max(given.values()) / given.total(), rel=1e-4
                    )
                    assert outcome.topology.labels[site.position - 1] == label


def test_a_loop_gives_one_site_and_a_terminus_stands_for_its_loop():
    information = np.array([0.1, 0.2, 0.6, 0, 0.5, 0.88, 0.9, 0.89, 0, 0.3, 0.29])
    in_loop = np.array([1, 1, 1, 0.4, 1, 1, 1, 1, 0, 1, 1])
    assert best_sites(information, in_loop) == [
        ("loop", 7, 6, 8, 0.9),
        ("loop", 3, 3, 3, 0.6),
        ("cterm", 11, 10, 11, 0.29),
        ("nterm", 1, 1, 3, 0.1),
    ]
