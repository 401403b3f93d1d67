"""What a compiled model means: the weights of its paths, its scores, and what it draws."""

import itertools
import math
from collections import Counter

import numpy as np
import pytest

from tmpredict._core import engine
from tmpredict.errors import TmpredictError, UsageError
from tmpredict.model.loading import load_model, model_from_dict
from tmpredict.model.sampling import sample
from tmpredict.records import Columns, Record


def model_of(states, **keys):
    document = {"format": 1, "alphabet": "AC", "labels": {"I": None, "M": None}, "states": states}
    return model_from_dict(document | {"begin": [next(iter(states))]} | keys)


def paths(model, length):
    """The states and the weight of each path of this length, by walking the graph."""
    graph = model.graph
    edges = list(zip(graph.source, graph.target, np.exp(graph.log_weight), strict=True))
    found = [([-1], 1.0)]
    for step in range(length + 1):
        found = [
            ([*path, target], weight * factor)
            for path, weight in found
            for source, target, factor in edges
            if source == path[-1] and factor and (target == -1) == (step == length)
        ]
    return [(" ".join(model.state_names[k] for k in path[1:-1]), pytest.approx(w)) for path, w in found]


def likelihood(model, sequence):
    scores = model.scores([Record("p", sequence)])
    return math.exp(engine.log_partition(model.graph.compiled, scores.compiled, True)[0])


def test_each_route_through_silent_states_is_a_path():
    model = model_of(
        {
            "a": {"label": "I", "emit": {}, "next": {"a": 0.5, "hub": 0.3}, "end": 0.2},
            "hub": {"next": {"a": 0.9}, "end": 0.1},
        },
        begin={"a": 0.6, "hub": 0.4},
    )
    assert paths(model, 1) == [("a", start * end) for start in (0.6, 0.36) for end in (0.03, 0.2)]
    assert len(paths(model, 2)) == 8


def test_without_end_a_path_stops_once_in_any_state_that_allows_it():
    model = model_of(
        {
            "a": {"label": "I", "emit": {}, "next": {"hub": 1}},
            "hub": {"next": {"a": 0.75, "b": 0.25}},
            "b": {"label": "M", "emit": {}, "next": {"a": 1}, "stop": False},
        }
    )
    assert paths(model, 2) == [("a a", 0.75)]


@pytest.mark.parametrize("normalised", [True, False])
@pytest.mark.parametrize(
    ("skip", "members"),
    [("middle", "1 15 1245"), ("start", "5 45 2345"), ("end", "1 12 1234"), (1, "1 15 1345")],
)
def test_each_length_of_a_chain_has_one_route_with_its_weight(skip, members, normalised):
    lengths = {1: 0.1, 2: 0.2, 4: 0.3, 5: 0.4}
    chain = {"label": "M", "emit": {}, "length": lengths, "skip": skip, "end": 1}
    model = model_of({"c": chain}, normalised=normalised)
    for visited in [*members.split(), "12345"]:
        assert paths(model, len(visited)) == [(" ".join(f"c.{k}" for k in visited), lengths[len(visited)])]
    assert paths(model, 3) == paths(model, 6) == []


def test_stopping_inside_a_chain_weighs_the_chance_of_getting_that_far():
    chain = {"label": "M", "emit": {}, "length": {1: 0.5, 2: 0.3, 3: 0.2}, "skip": "end"}
    assert paths(model_of({"c": chain}), 2) == [("c.1 c.2", 0.5)]


@pytest.mark.parametrize(("normalised", "weight"), [(True, 0.8 * 0.8 * 0.2), (False, 0.8 * 0.8)])
def test_a_member_repeats(normalised, weight):
    chain = {"label": "M", "emit": {}, "length": 3, "repeat": {2: 0.8}, "end": 1}
    assert paths(model_of({"c": chain}, normalised=normalised), 5) == [("c.1 c.2 c.2 c.2 c.3", weight)]


def test_members_are_reached_by_position_and_by_star_and_length_zero_passes_by():
    chain = {"label": "M", "emit": {}, "length": {0: 0.25, 2: 0.75}, "next": ["last"]}
    states = {"c": chain, "last": {"label": "I", "emit": {}, "end": 1}}
    assert paths(model_of(states), 1) == [("last", 0.25)]
    model = model_of(states, begin={"c.2": 0.2, "c.*": 0.8})
    assert paths(model, 2) == [("c.2 last", 0.2), ("c.2 last", 0.4)]


def test_a_list_of_classes_is_spread_over_the_members():
    chain = {"label": "M", "emit": ["cap*2", "pore/lipid*", "any", "cap"], "length": 9}
    model = model_of({"c": chain}, emissions=["cap", "pore", "lipid"])
    assert model.column_class[model.graph.state_column].tolist() == [0, 0, 1, 2, 1, 2, 1, -1, 0]


def test_tied_states_take_weights_in_the_order_written():
    states = {
        "b": {"label": "M", "emit": {}, "next": ["b", "a"], "end": None, "tie": "a"},
        "a": {"label": "I", "emit": {}, "next": {"a": 0.7, "b": 0.2}, "end": 0.1},
    }
    assert paths(model_of(states), 2) == [("b b", 0.07), ("b a", 0.02)]


def test_a_label_distribution_splits_a_state_but_keeps_the_likelihood():
    state = {"label": {"I": 0.8, "M": 0.2}, "emit": {"A": 0.3, "C": 0.7}, "next": {"s": 1}}
    model = model_of({"s": state})
    assert (model.state_names, model.twin_columns) == (("s:I", "s:M"), ((0, 1),))
    assert likelihood(model, "AC") == pytest.approx(0.21)
    posteriors = engine.posteriors(model.graph.compiled, model.scores([Record("p", "AC")]).compiled)[1]
    np.testing.assert_allclose(posteriors, [[0.8, 0.2]] * 2, rtol=1e-5)


@pytest.mark.parametrize(
    ("residue", "expected"), [("d", 0.1), ("B", 0.3), ("U", 0.7), ("X", 1), ("*", 1), ("W", 0)]
)
def test_wildcards_sum_and_unknowns_score_one(residue, expected):
    model = model_of({"s": {"label": "I", "emit": {"D": 0.1, "N": 0.2, "C": 0.7}}}, alphabet="protein")
    assert likelihood(model, residue) == pytest.approx(expected)


def test_weights_that_are_not_normalised_are_taken_as_given():
    state = {"label": "I", "emit": {"A": 2, "C": 0.999}, "next": {"s": 3}}
    assert likelihood(model_of({"s": state}, normalised=False), "AC") == pytest.approx(2 * 3 * 0.999)


def test_a_profile_scores_its_dot_product_with_columns_matched_by_name():
    model = model_of({"s": {"label": "I", "emit": {"A": 0.9, "C": 0.1}}}, emission={"type": "profile"})
    profile = Columns(("C", "A"), np.array([[0.25, 0.75], [0, 0]]))
    rows = model.scores([Record("p", "AA", profile=profile), Record("bare", "CX")]).rows
    np.testing.assert_allclose(np.exp(rows[:, 0]), [0.7, 1, 0.1, 1], rtol=1e-6)


def test_gaussians_score_their_density():
    state = {"label": "I", "emit": {"mean": [1, 0], "sd": [2, 1]}}
    model = model_of({"s": state}, emission={"type": "gaussian", "columns": ["x", "y"]})
    values = Columns(("Y", "other", "x"), np.array([[0, 5, 3], [np.nan, 5, 1], [1e300, 0, 0]]))
    rows = model.scores([Record("p", "XXX", measurements=values)]).rows[:, 0]
    np.testing.assert_allclose(
        np.exp(rows[:2]), [math.exp(-0.5) / (4 * math.pi), (8 * math.pi) ** -0.5], 1e-6
    )
    assert np.isfinite(rows[2])
    with pytest.raises(TmpredictError, match="p: the model needs a table of numbers with the column 'x'"):
        model.scores([Record("p", "AC")])


def branching_model():
    return model_of(
        {
            "a": {"label": {"I": 0.7, "M": 0.3}, "emit": {"A": 0.9, "C": 0.1}, "next": {"a": 0.4, "c": 0.6}},
            "c": {"label": "M", "emit": {"C": 1}, "length": {1: 0.3, 2: 0.7}, "next": {"a": 0.5}, "end": 0.5},
        }
    )


@pytest.mark.parametrize("length", [None, 3])
def test_samples_have_the_model_s_distribution(length):
    model, count = branching_model(), 3000
    drawn = list(sample(model, count, length))
    exact = {
        "".join(letters): likelihood(model, "".join(letters)) for letters in itertools.product("AC", repeat=3)
    }
    seen = Counter(example.record.sequence for example in drawn)
    for sequence, weight in exact.items():
        expected = count * weight / (sum(exact.values()) if length else 1)
        assert abs(seen[sequence] - expected) <= 4 * math.sqrt(expected)
    assert sum(example.labels[0] == "I" for example in drawn) / count == pytest.approx(0.7, abs=0.035)


def test_sampling_is_seeded_and_refuses_what_it_cannot_draw():
    def draw(count, seed):
        return [example.record.sequence for example in sample(load_model("casino-lf"), count, seed=seed)]

    assert draw(3, 1)[:2] == draw(2, 1) != draw(2, 2)
    with pytest.raises(UsageError, match="no sequence of length 1"):
        sample(branching_model(), 1, 1)
    with pytest.raises(UsageError, match="no distribution"):
        sample(model_of({"s": {"label": "I", "emit": "any"}}), 1)


@pytest.mark.parametrize(
    ("name", "fair", "loaded"), [("lf", (1, 1), (1, 1)), ("l2f2", (2, 2), (2, 2)), ("l3f3", (3, 1), (3, 3))]
)
def test_casinos_keep_their_run_lengths(name, fair, loaded):
    model = load_model(f"casino-{name}")
    runs = model.labels.runs(next(sample(model, 1, 12_000)).labels)[:-1]
    for label, (shortest, step), mean in (("F", fair, 20), ("L", loaded, 10)):
        lengths = [last - first + 1 for symbol, first, last in runs if symbol == label]
        assert (min(lengths), math.gcd(*lengths)) == (shortest, step)
        assert np.mean(lengths) == pytest.approx(mean, rel=0.15)
