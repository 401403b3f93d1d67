"""Every SIMD variant against the NumPy reference, with sizes around each vector width."""

import itertools

import numpy as np
import pytest
import reference

from tmpredict._core import engine
from tmpredict.model.graph import Graph, Scores

pytestmark = pytest.mark.kernel

# States, columns and sequences: below, at and above 4, 8 and 16.
SHAPES = [(1, 1, 1), (2, 3, 3), *((n, n, n) for n in (4, 5, 7, 8, 9, 15, 16, 17)), (40, 33, 35)]
RULES = ["none", "posterior-state", "pv", "pv-label", "oapd"]


@pytest.fixture(params=engine.supported_variants())
def variant(request):
    before = engine.variant()
    engine.use_variant(request.param)
    yield request.param
    engine.use_variant(before)


def batch(shape, longest=20, **score_options):
    n_states, n_columns, n_sequences = shape
    rng = np.random.default_rng(shape)
    lengths = [1, *rng.integers(2, longest, n_sequences - 1).tolist()]
    return reference.random_graph(rng, n_states, n_columns), reference.random_scores(
        rng, lengths, n_columns, **score_options
    )


def all_results(graph, scores):
    """Every per-sequence result of the engine, as bytes."""
    pair = graph.compiled, scores.compiled
    totals, posteriors, labels, wide = engine.posteriors(*pair, "oapd")
    by_sequence = [
        totals,
        engine.footprint_probability(*pair, labels, totals, wide),
        engine.log_partition(*pair),
    ]
    by_sequence += [engine.expectations(*pair)[2]]
    by_residue = [
        posteriors,
        engine.viterbi(*pair)[1],
        *(engine.posteriors(*pair, rule)[2] for rule in RULES),
    ]
    return [
        [each[k].tobytes() for each in by_sequence] + [each[scores.span(k)].tobytes() for each in by_residue]
        for k in range(len(scores))
    ]


@pytest.mark.parametrize("wide", [False, True])
@pytest.mark.parametrize("shape", SHAPES)
def test_sums(variant, shape, wide):
    graph, scores = batch(shape)
    pair = graph.compiled, scores.compiled
    totals, posteriors, _, _ = engine.posteriors(*pair, wide=wide)
    totals_again, by_column, edge_counts = engine.expectations(*pair, wide=wide)
    assert totals.tolist() == totals_again.tolist() == engine.log_partition(*pair, wide=wide).tolist()
    for k in range(len(scores)):
        total, by_state, expected_counts = reference.forward_backward(
            graph, reference.state_scores(graph, scores, k)
        )
        assert totals[k] == pytest.approx(total, abs=1e-10 if wide else 1e-5)
        if by_state is None:
            assert not posteriors[scores.span(k)].any() and not edge_counts[k].any()
            continue
        expected = reference.summed(by_state, graph.state_label, graph.n_labels)
        np.testing.assert_allclose(posteriors[scores.span(k)], expected, rtol=2e-5, atol=0)
        expected = reference.summed(by_state, graph.state_column, len(graph.column_label))
        np.testing.assert_allclose(by_column[scores.span(k)], expected, rtol=2e-5, atol=0)
        np.testing.assert_allclose(edge_counts[k], expected_counts, rtol=2e-5, atol=1e-25)


@pytest.mark.parametrize("spread", [1.5, 60])  # the second underflows float32 all the time
@pytest.mark.parametrize("shape", SHAPES)
def test_best_paths(variant, shape, spread):
    graph, scores = batch(shape, spread=spread)
    pair = graph.compiled, scores.compiled
    weights, states = engine.viterbi(*pair)
    found = {rule: engine.posteriors(*pair, rule)[2] for rule in ("pv", "pv-label", "oapd")}
    found["viterbi"] = graph.state_label[states]
    for k, rule in itertools.product(range(len(scores)), found):
        emissions = reference.state_scores(graph, scores, k)
        if reference.forward_backward(graph, emissions)[0] == -np.inf:
            assert weights[k] == -np.inf
            continue
        matrix, gains = reference.path_gains(graph, emissions, rule)
        best = reference.best_path_score(matrix, gains)
        reached = reference.best_path_score(
            matrix, reference.only_labelling(graph, gains, found[rule][scores.span(k)])
        )
        assert reached == pytest.approx(best, abs=1e-4)
        if rule == "viterbi":
            assert weights[k] == pytest.approx(best, abs=1e-4)


@pytest.mark.parametrize("shape", SHAPES[:8])
def test_one_best(shape):
    graph, scores = batch(shape)
    weights, labels = engine.one_best(graph.compiled, scores.compiled)
    for k in range(len(scores)):
        expected, weight = reference.one_best(graph, reference.state_scores(graph, scores, k))
        assert weights[k] == pytest.approx(weight, abs=1e-9)
        assert weight == -np.inf or tuple(labels[scores.span(k)]) == expected


@pytest.mark.parametrize("spread", [1.5, 40])
@pytest.mark.parametrize("shape", SHAPES[2:8])
def test_footprints_of_any_length(variant, shape, spread):
    graph, scores = batch(shape, longest=90, spread=spread, forbidden=0)
    totals, _, labels, wide = engine.posteriors(graph.compiled, scores.compiled, "oapd")
    found = engine.footprint_probability(graph.compiled, scores.compiled, labels, totals, wide)
    for k in np.flatnonzero(np.isfinite(totals)):
        footprint = [label for label, _ in itertools.groupby(labels[scores.span(k)])]
        weight = reference.footprint_log_weight(graph, reference.state_scores(graph, scores, k), footprint)
        assert found[k] == pytest.approx(np.exp(weight - totals[k]), rel=2e-4, abs=1e-300)


def test_footprints_of_a_grammar_with_two_chains_for_one_label(variant):
    """A ring of I, M, O and M again, as in a helical model: 1 to 23 rounds, side by side and alone."""
    ring = np.arange(4)
    source, target = np.array(
        [[-1, -1, 0, 2, *ring, *ring], [0, 2, -1, -1, *ring, *np.roll(ring, -1)]], np.int32
    )
    graph = Graph(source, target, np.log(np.full(12, 0.4)), *np.array([ring, [0, 1, 2, 1]], np.int32), 3)
    paths = [
        np.repeat(np.arange(first, first + 2 * n + 1) % 4, 3) for n in (*range(9), 45) for first in (0, 2)
    ]
    rows = np.random.default_rng(0).normal(np.eye(4)[np.concatenate(paths)] * 2, 0.5)
    scores = Scores.dense(rows, list(map(len, paths)))
    labels = graph.state_label[np.concatenate(paths)].astype(np.uint8)
    totals = engine.log_partition(graph.compiled, scores.compiled)
    found = engine.footprint_probability(graph.compiled, scores.compiled, labels, totals, np.zeros(20, bool))
    for k in range(len(scores)):
        emissions = reference.state_scores(graph, scores, k)
        weight = reference.footprint_log_weight(graph, emissions, labels[scores.span(k)][::3])
        assert found[k] == pytest.approx(np.exp(weight - totals[k]), rel=2e-5)


@pytest.mark.parametrize("spread", [1.5, 25])
def test_results_do_not_depend_on_the_batch(variant, spread):
    graph, scores = batch((40, 19, 40), longest=120, spread=spread, forbidden=0.1)
    together = all_results(graph, scores)
    engine.use_variant("avx2" if variant == "avx512" else variant)  # both fuse multiply and add
    assert together == [all_results(graph, scores.only(k))[0] for k in range(len(scores))]


def test_shared_rows_score_like_copies_of_them(variant):
    graph, few = batch(SHAPES[-1], longest=3)
    index = np.random.default_rng(0).integers(0, len(few.rows), 600, np.int32)
    shared = Scores(few.rows, index, np.arange(0, 601, 30))
    assert all_results(graph, shared) == all_results(graph, Scores.dense(few.rows[index], [30] * 20))


def test_pruning_a_long_footprint_keeps_its_probability(variant):
    """Two labels take turns 150 times; now and then a turn is doubtful."""
    source, target = np.array([[-1, 0, 0, 1, 1, 1], [0, 0, 1, 1, 0, -1]], np.int32)
    graph = Graph(source, target, np.log([1, 0.9, 0.1, 0.9, 1e-4, 1]), *np.array([[0, 1]] * 2, np.int32), 2)
    labels = np.tile(np.repeat([0, 1], 120), 150).astype(np.uint8)
    strength = np.repeat(np.where(np.arange(300) % 20 == 9, 0.07, 3), 120)
    pair = graph.compiled, Scores.dense(np.eye(2)[labels] * strength[:, None], [len(labels)]).compiled
    totals = engine.log_partition(*pair)
    pruned, whole = (
        engine.footprint_probability(*pair, labels, totals, np.array([w])) for w in (False, True)
    )
    assert 0.01 < whole[0] < 0.99 and pruned == pytest.approx(whole, rel=2e-3)


def test_checkpoints_rebuild_the_same_columns(variant):
    """Several blocks of columns, both with lanes and alone."""
    rng = np.random.default_rng(0)
    graph, scores = (
        reference.random_graph(rng, 300, 5),
        reference.random_scores(rng, [270] * 5, 5, forbidden=0),
    )
    assert all_results(graph, scores)[1] == all_results(graph, scores.only(1))[0]


def two_tracks(*stretches):
    """Two states that never meet. Each stretch gives a length and the score of the second state."""
    graph = Graph(
        *np.array([[-1, -1, 0, 1, 0, 1], [0, 1, 0, 1, -1, -1]], np.int32),
        np.zeros(6),
        *np.array([[0, 1]] * 2, np.int32),
        2,
    )
    second = np.repeat([score for _, score in stretches], [length for length, _ in stretches])
    return graph, np.stack([np.zeros(len(second)), second], axis=1)


@pytest.mark.parametrize(
    "stretches",
    [
        [(100, -5), (200, 5)],  # lost by the forward pass
        [(200, 5), (100, -5)],  # by the backward pass
        [(40, -5), (100, 5), (40, -5)],  # by both
        [(1, -500), (1, 600)],  # by a single emission
    ],
)
def test_a_path_that_underflows_and_then_wins_is_found(variant, stretches):
    graph, rows = two_tracks(*stretches)
    pair = graph.compiled, Scores.dense(np.tile(rows, (5, 1)), [len(rows)] * 5).compiled
    totals, posteriors, labels, _ = engine.posteriors(*pair, "pv")
    np.testing.assert_allclose(totals, rows.sum(), rtol=1e-6)
    np.testing.assert_allclose(engine.log_partition(*pair), rows.sum(), rtol=1e-6)
    assert labels.all() and (posteriors[:, 1] == 1).all()


def test_a_path_left_alone_by_a_constraint_is_not_infeasible(variant):
    graph, rows = two_tracks((1000, -5))
    rows[-1, 0] = -np.inf
    pair = graph.compiled, Scores.dense(rows, [1000]).compiled
    totals, _, labels, wide = engine.posteriors(*pair, "oapd")
    assert totals[0] == pytest.approx(-5000) and wide[0] and labels.all()
    assert engine.footprint_probability(*pair, labels, totals, wide)[0] == pytest.approx(1)


@pytest.mark.parametrize("length", [1, 3])
@pytest.mark.parametrize(
    ("start", "step", "end"), [(0, 0, 100), (46, 0, 46), (0, 700, 0), (-690, -138, -690)]
)
def test_weights_beyond_the_range_of_float32(variant, length, start, step, end):
    edges = np.array([[-1, 0, 0], [0, 0, -1]], np.int32)
    graph = Graph(*edges, np.array([start, step, end], float), *np.zeros((2, 1), np.int32), 1)
    pair = graph.compiled, Scores.dense(np.zeros((4 * length, 1)), [length] * 4).compiled
    totals, posteriors, _, _ = engine.posteriors(*pair)
    assert totals == pytest.approx(start + (length - 1) * step + end) and posteriors == pytest.approx(1)


def test_ordinary_sequences_stay_in_float32(variant):
    graph, scores = batch((40, 19, 20), longest=2000, forbidden=0)
    totals, _, _, wide = engine.posteriors(graph.compiled, scores.compiled)
    assert not wide[np.isfinite(totals)].any()


def test_an_empty_batch(variant):
    graph, _ = batch(SHAPES[1])
    assert all_results(graph, Scores.dense(np.zeros((0, 3)), [])) == []


@pytest.mark.parametrize(
    ("rows", "index", "offsets", "message"),
    [
        ([[0, 0, 0]], [1], [0, 1], "row out of range"),
        ([[0, 0, 0]], [-1], [0, 1], "row out of range"),
        ([[0, 0, 0]], [0], [0, 2], "offsets must run"),
        ([[0, 0, 0]], [0], [], "offsets must start"),
        ([[0, 0, 0]], [0], [0, 0, 1], "a sequence is empty"),
        ([[0, np.nan, 0]], [0], [0, 1], "NaN"),
        ([[0, np.inf, 0]], [0], [0, 1], "NaN"),
        ([[0, 0]], [0], [0, 1], "number of columns"),
    ],
)
def test_bad_scores_are_refused_at_the_border(rows, index, offsets, message):
    scores = Scores(np.array(rows, np.float32), np.array(index, np.int32), np.array(offsets, np.int64))
    with pytest.raises(ValueError, match=message):
        engine.posteriors(batch(SHAPES[1])[0].compiled, scores.compiled)


@pytest.mark.parametrize(
    ("field", "value", "message"),
    [
        ("source", [5], "differ in length"),
        ("target", [0, 1, 0, 2, -1, -1], "state out of range"),
        ("log_weight", [np.nan] * 6, "NaN"),
        ("state_column", [0, 2], "column out of range"),
        ("column_label", [0, 2], "label out of range"),
    ],
)
def test_bad_graphs_are_refused_at_the_border(field, value, message):
    fields = dict(vars(two_tracks((1, 0))[0]))
    fields[field] = np.array(value, fields[field].dtype)
    with pytest.raises(ValueError, match=message):
        engine.Graph(**fields)
