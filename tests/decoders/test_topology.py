"""The decoder `topology`, and the path decoders with a model's own weights, against enumeration."""

import math

import pytest
import tiny_models as tiny
from tiny_cases import all_cases, long_cases

from tmpredict.decoders import topology
from tmpredict.errors import ModelError
from tmpredict.model.format.schema import PathSpec
from tmpredict.model.loading import model_from_dict
from tmpredict.pipeline.predictor import Predictor


@pytest.mark.kernel
def test_the_footprint_is_the_most_probable_and_the_borders_the_most_accurate():
    corrected = 0
    for case in all_cases():
        found, footprints = case.predict("topology"), case.footprints()
        assert footprints[found.footprint] == pytest.approx(max(footprints.values()), rel=2e-4)
        assert found.confidence == pytest.approx(footprints[found.footprint], rel=1e-5)
        posteriors = tiny.label_posteriors(case.paths)
        accuracy = {
            labels: sum(posteriors[i, tiny.SYMBOLS.index(label)] for i, label in enumerate(labels))
            for labels in case.labellings
            if tiny.footprint(labels) == found.footprint
        }
        assert accuracy[found.labels] == pytest.approx(max(accuracy.values()), rel=1e-5)
        corrected += found.footprint != case.predict("oapd").footprint
    assert corrected >= 3


def test_a_batch_gives_what_its_proteins_give_alone():
    cases = [case for case in long_cases() if not case.conditions.segments]
    predictor, records = cases[0].predictor("topology"), [case.record for case in cases]
    alone = [predictor.predict([record])[0] for record in records]
    assert [(each.labels, each.confidence) for each in predictor.predict(records)] == [
        (each.labels, each.confidence) for each in alone
    ]


def test_a_search_that_is_cut_short_is_no_worse_than_oapd(monkeypatch):
    monkeypatch.setattr(topology, "MOST_SWEEPS", 0.3)
    gains = [case.predict("topology").confidence / case.predict("oapd").confidence for case in long_cases()]
    best = [max(case.footprints().values()) / case.predict("oapd").confidence for case in long_cases()]
    assert min(gains) >= 1 and sum(gains) < sum(best)


@pytest.mark.parametrize("decoder", ["viterbi", "pv"])
def test_path_decoders_maximise_the_models_own_objective(decoder):
    weights, changed = PathSpec({"M": 1.5, "O": -0.5}, power=2), 0
    for case in long_cases():
        bonus = [sum(weights.bonus.get(run, 0) for run in tiny.footprint(path.labels)) for path in case.paths]
        scores = [(path.weight * math.exp(more)) ** 2 for path, more in zip(case.paths, bonus, strict=True)]
        if decoder == "pv":
            paths = [path._replace(weight=score) for path, score in zip(case.paths, scores, strict=True)]
            columns = [tiny.weights_by(paths, lambda p, i=i: p.states[i]) for i in range(case.record.length)]
            scores = [math.prod(map(dict.get, columns, path.states)) for path in paths]
        model = case.model.with_keys(paths={decoder: weights})
        (found,) = Predictor(model, decoder).predict([case.record], [case.conditions])
        reached = max(
            score for path, score in zip(case.paths, scores, strict=True) if path.labels == found.labels
        )
        assert reached / max(scores) == pytest.approx(1, rel=1e-4)
        assert found.confidence == pytest.approx(case.footprints()[found.footprint], rel=1e-5)
        changed += found.labels != case.predict(decoder).labels
    assert changed >= 5


@pytest.mark.parametrize(
    ("paths", "cause"),
    [
        ({"oapd": {}}, "unknown path decoder 'oapd'"),
        ({"pv": {"bonus": {"Z": 1}}}, "paths.pv.bonus: unknown label"),
    ],
)
def test_wrong_path_weights_are_refused(paths, cause):
    with pytest.raises(ModelError, match=cause):
        model_from_dict(tiny.random_document(0) | {"paths": paths})
