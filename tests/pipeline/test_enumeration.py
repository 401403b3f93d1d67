"""Every decoder and probability, from the model document to the prediction, against all paths."""

import itertools
import math
import random
from functools import cache

import numpy as np
import pytest
import reference
import tiny_models as tiny

from tmpredict._core import engine
from tmpredict.model.loading import model_from_dict
from tmpredict.pipeline.predictor import Predictor
from tmpredict.records import Record

SEEDS = range(60)


@cache
def cases(seed):
    document, rng = tiny.random_document(seed), random.Random(seed)
    sequences = [tiny.random_sequence(rng, 4) for _ in range(5)]
    conditions = [tiny.random_conditions(rng, len(sequence)) for sequence in sequences]
    conditions[0] = conditions[0]._replace(segments=rng.choice([(0, 0), (1, 1), (1, 2), (2, 2)]))
    return document, [Record("x", sequence) for sequence in sequences], conditions


@cache
def enumerated(seed):
    """The model, and the paths of each case."""
    document, records, conditions = cases(seed)
    pairs = zip(records, conditions, strict=True)
    paths = [tiny.enumerate_paths(document, record.sequence, known) for record, known in pairs]
    return model_from_dict(document), paths


def decoded(seed, decoder):
    """Each feasible case's prediction, with its paths."""
    _, records, conditions = cases(seed)
    model, all_paths = enumerated(seed)
    predictions = Predictor(model, decoder).predict(records, conditions)
    for prediction, known, paths in zip(predictions, conditions, all_paths, strict=True):
        assert prediction.status == ("ok" if paths else "infeasible")
        if paths:
            yield prediction, paths, known


def as_ranked(paths, known):
    """Under --segments, a state with several labels counts once for each."""
    if known.segments is None:
        return paths
    return [path._replace(states=tuple(zip(path.states, path.labels, strict=True))) for path in paths]


def state_posteriors(paths):
    total = sum(path.weight for path in paths)
    by_position = [
        tiny.weights_by(paths, lambda path, i=i: path.states[i]) for i in range(len(paths[0].labels))
    ]
    return [{state: weight / total for state, weight in column.items()} for column in by_position]


def assert_is_best(labels, paths, score):
    reached = max(score(path) for path in paths if path.labels == labels)
    assert reached == pytest.approx(max(map(score, paths)), rel=1e-5)


@pytest.mark.parametrize("seed", SEEDS)
def test_probabilities(seed):
    for prediction, paths, known in decoded(seed, "oapd"):
        free = sum(
            path.weight for path in tiny.enumerate_paths(tiny.random_document(seed), prediction.sequence)
        )
        total = sum(path.weight for path in paths)
        footprints = tiny.weights_by(paths, lambda path: tiny.footprint(path.labels))
        assert prediction.log_likelihood == pytest.approx(math.log(free), abs=1e-5)
        assert prediction.p_constraint == (pytest.approx(total / free, rel=1e-5) if any(known) else None)
        assert prediction.confidence == pytest.approx(footprints[prediction.footprint] / total, rel=1e-5)
        np.testing.assert_allclose(prediction.posteriors, tiny.label_posteriors(paths), rtol=1e-5, atol=0)


@pytest.mark.parametrize("seed", SEEDS)
def test_decoders_of_label_posteriors(seed):
    for decoder, combine in ("oapd", np.sum), ("pv-label", np.prod):
        for prediction, paths, _ in decoded(seed, decoder):
            posteriors = tiny.label_posteriors(paths)

            def score(path, posteriors=posteriors, combine=combine):
                return combine([posteriors[i, tiny.SYMBOLS.index(c)] for i, c in enumerate(path.labels)])

            assert_is_best(prediction.labels, paths, score)


@pytest.mark.parametrize("seed", SEEDS)
def test_decoders_of_states(seed):
    for prediction, paths, known in decoded(seed, "viterbi"):
        paths = as_ranked(paths, known)
        routes = tiny.weights_by(paths, lambda path: (path.route, path.states))
        assert_is_best(prediction.labels, paths, lambda path, routes=routes: routes[path.route, path.states])
    for prediction, paths, known in decoded(seed, "pv"):
        paths = as_ranked(paths, known)
        columns = state_posteriors(paths)
        assert_is_best(prediction.labels, paths, lambda p, c=columns: math.prod(map(dict.get, c, p.states)))


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("decoder", ["posterior", "posterior-state"])
def test_decoders_that_ignore_the_grammar(seed, decoder):
    for prediction, paths, known in decoded(seed, decoder):
        gains = tiny.label_posteriors(paths)
        if decoder == "posterior-state":
            paths, gains = as_ranked(paths, known), np.zeros_like(gains)
            for i, column in enumerate(state_posteriors(paths)):
                for path in paths:
                    place = i, tiny.SYMBOLS.index(path.labels[i])
                    gains[place] = max(gains[place], column[path.states[i]])
        fewest, most = known.segments or (0, math.inf)
        sums = {
            "".join(labels): sum(each)
            for labels in itertools.product(tiny.SYMBOLS, repeat=len(gains))
            if all(each := gains[range(len(gains)), list(map(tiny.SYMBOLS.index, labels))])
            and fewest <= tiny.footprint(labels).count("M") <= most
        }
        assert sums[prediction.labels] == pytest.approx(max(sums.values()), rel=1e-5)


@pytest.mark.parametrize("seed", SEEDS)
def test_viterbi_path_is_at_most_the_one_best_labelling_and_that_at_most_the_sequence(seed):
    for prediction, paths, _ in decoded(seed, "1-best"):
        labelling = tiny.weights_by(paths, lambda path: path.labels)[prediction.labels]
        assert max(path.weight for path in paths) <= labelling * (1 + 1e-5)
        assert math.log(labelling) <= prediction.log_likelihood + 1e-5


@pytest.mark.parametrize("seed", SEEDS)
def test_the_reference_against_enumeration(seed):
    _, records, conditions = cases(seed)
    model, all_paths = enumerated(seed)
    predictor = Predictor(model)
    for record, known, paths in zip(records, conditions, all_paths, strict=True):
        problem = predictor.problem(record, known)
        graph, emissions = problem.graph, reference.state_scores(problem.graph, problem.scores, 0)
        total, posteriors, edge_counts = reference.forward_backward(graph, emissions)
        assert math.exp(total) == pytest.approx(sum(path.weight for path in paths), rel=1e-5)
        if not paths:
            continue
        by_label = reference.summed(posteriors, graph.state_label, 3)
        np.testing.assert_allclose(by_label, tiny.label_posteriors(paths), rtol=1e-5)
        assert edge_counts.sum() == pytest.approx(record.length + 1)
        best = reference.best_path_score(*reference.path_gains(graph, emissions, "viterbi"))
        assert math.exp(best) == pytest.approx(max(path.weight for path in paths), rel=1e-5)
        assert engine.viterbi(graph.compiled, problem.scores.compiled)[0][0] == pytest.approx(best, abs=1e-5)
        for footprint, weight in tiny.weights_by(paths, lambda path: tiny.footprint(path.labels)).items():
            found = reference.footprint_log_weight(
                graph, emissions, [tiny.SYMBOLS.index(c) for c in footprint]
            )
            assert math.exp(found) == pytest.approx(weight, rel=1e-5)


def test_the_cases_cover_what_they_should():
    documents = [tiny.random_document(seed) for seed in SEEDS]
    states = [state for document in documents for state in document["states"].values()]
    assert any("emit" not in state for state in states)
    assert any(isinstance(state.get("label"), dict) for state in states)
    assert any(0 in state["next"].values() for state in states)
    feasible = sum(1 for seed in SEEDS for _ in decoded(seed, "posterior"))
    assert 150 < feasible < 5 * len(SEEDS)
