"""The screen of `general`: which network scores a protein, and the short cut for plainly soluble ones."""

import pickle
import random
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from tmpredict._core import engine
from tmpredict.errors import ModelError
from tmpredict.io.readers.sequences import read_records
from tmpredict.model.emissions.network import NetworkEmissions
from tmpredict.model.graph import Scores
from tmpredict.model.loading import load_model, save_model
from tmpredict.pipeline.predictor import Predictor
from tmpredict.records import Alignment, Record

EXAMPLES = Path(__file__).parents[2] / "examples/proteins.fasta"


@pytest.fixture(scope="module")
def model():
    return load_model("general")


@pytest.fixture(scope="module")
def records():
    """Made-up polar proteins, among the examples."""
    rng = random.Random(0)
    polar = ["M" + "".join(rng.choices("ADEEGKKLNPQSTV", k=rng.randrange(1, 400))) for _ in range(20)]
    mixed = [*read_records([EXAMPLES]), *(Record(f"p{k}", text) for k, text in enumerate(polar))]
    return rng.sample(mixed, len(mixed))


def test_doubt_is_the_probability_of_any_scored_class(model, records):
    screened = model.screening.screened(records)
    scores, is_scored = screened.scores, model.emissions.is_scored[model.column_class]
    soluble = Scores(
        np.where(is_scored, -np.inf, scores.rows).astype(np.float32), scores.index, scores.offsets
    )
    part, whole = (
        engine.log_partition(model.graph.compiled, each.compiled, True) for each in (soluble, scores)
    )
    np.testing.assert_allclose(screened.doubt, 1 - np.exp(part - whole), atol=1e-4)
    assert np.array_equal(screened.is_plain, screened.doubt <= model.emissions.layout.screen.most_doubt)


def test_each_protein_has_the_scores_of_one_network_whatever_its_batch(model, records):
    is_plain, scores = model.screening.screened(records).is_plain, model.scores(records)
    assert 3 < is_plain.sum() < len(records) - 2
    for k, record in enumerate(records):
        network = model.emissions.screen if is_plain[k] else model.emissions
        assert np.array_equal(scores.rows[scores.span(k)], model.scores_by(network, [record]).rows)


def test_a_match_or_an_alignment_sends_a_plain_protein_to_the_large_network(model, records):
    plain = records[model.screening.screened(records).is_plain.argmax()]
    large = model.scores_by(model.emissions, [plain]).rows
    assert not np.array_equal(model.scores([plain]).rows, large)
    assert np.array_equal(
        model.screening.scores([plain], model.screened([plain]).exempting(np.array([True]))).rows, large
    )
    row = np.frombuffer(plain.sequence.encode(), np.uint8)
    aligned = replace(plain, alignment=Alignment(np.array([row, row]), np.array([0.5, 0.5])))
    np.testing.assert_allclose(model.scores([aligned]).rows, large, atol=1e-5)


def test_a_screen_that_scores_the_soluble_classes_calls_nothing_plain(model, records):
    screen = model.emissions.screen
    biased = NetworkEmissions(
        screen.layout, screen.tensors | {"head_bias": screen.tensors["head_bias"] - 0.5}
    )
    odd = model.with_parameters(emissions=model.emissions.with_screen(biased, 0.1))
    assert not odd.screening.screened(records).is_plain.any()


def test_no_records_have_no_scores(model):
    assert len(model.scores([])) == 0


def facts(predictions):
    return [(p.id, p.labels, p.confidence, p.log_likelihood, p.findings, p.summary) for p in predictions]


@pytest.mark.parametrize("decoder", ["topology", "oapd", "viterbi"])
def test_the_short_cut_changes_nothing_but_the_posteriors(model, records, decoder):
    predictor = Predictor(model, decoder)
    full = predictor.predict(records)
    predictor.finds_posteriors = False
    quick = predictor.predict(records)
    assert facts(quick) == facts(full)
    assert any(each.posteriors is None for each in quick) == (decoder != "viterbi")


def test_the_short_cut_changes_nothing_in_a_proteome(model, data):
    proteome = list(read_records([data / "proteomes/yeast_uniprot.fasta.gz"]))[::10]
    predictor = Predictor(model)
    full = predictor.predict(proteome)
    predictor.finds_posteriors = False
    assert facts(predictor.predict(proteome)) == facts(full)
    assert sum(each.family is not None for each in full) > 20


def test_a_saved_or_pickled_model_keeps_its_screen(model, records, tmp_path):
    expected = model.scores(records).rows
    save_model(model, tmp_path / "copy.yaml")
    for copy in load_model(tmp_path / "copy.yaml"), pickle.loads(pickle.dumps(model)):
        assert np.array_equal(copy.scores(records).rows, expected)


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda tensors: tensors.pop("screen.head"), "lack an array"),
        (lambda tensors: tensors.update({"screen.layers": tensors["screen.layers"][:, 1:]}), "shapes"),
        (lambda tensors: tensors.update({"screen.stem": tensors["screen.stem"] * np.nan}), "not numbers"),
    ],
)
def test_a_damaged_screen_is_refused(model, tmp_path, damage, cause):
    tensors = dict(model.emissions.tensors)
    damage(tensors)
    NetworkEmissions(model.emissions.layout, tensors).save(tmp_path / "w")
    with pytest.raises(ModelError, match=cause):
        NetworkEmissions.load(tmp_path / "w", model.emissions.class_names)
