import itertools
from dataclasses import replace

import numpy as np
import pytest

from tmpredict.errors import FileError, TmpredictError, UsageError
from tmpredict.model.loading import load_model, model_from_dict
from tmpredict.model.sampling import sample
from tmpredict.model.saving import model_document
from tmpredict.records import Columns, LabelledRecord, Record
from tmpredict.training.counting import total_counts
from tmpredict.training.relabelling import relabel
from tmpredict.training.settings import Progress, Settings
from tmpredict.training.targets import (
    ImpossibleLabellingError,
    allowed_labels,
    find_impossible,
    make_batches,
    make_targets,
)
from tmpredict.training.trainable import Trainable
from tmpredict.training.trainer import train

TABLES = {
    "loop": {"A": 0.1, "C": 0.2, "D": 0.7},
    "cap": {"A": 0.3, "C": 0.6, "D": 0.1},
    "core": {"A": 0.8, "C": 0.2},
}
GAUSSIANS = {
    "loop": {"mean": [-1, 10], "sd": [1, 3]},
    "cap": {"mean": [0.5, 14], "sd": [0.5, 2]},
    "core": {"mean": [2, 10], "sd": [0.7, 4]},
}


def known_model(kind="table", **keys):
    """It has a silent state, ends, ties, chains, a repeat, a fixed weight and a label distribution."""
    emission = {"type": kind} | ({"columns": ["x", "y"]} if kind == "gaussian" else {})
    helix = {"label": "M", "emit": ["cap", "core*", "cap"]}
    document = {
        "format": 1,
        "alphabet": "ACD",
        "wildcards": {"B": "CD"},
        "labels": {"I": "inside", "M": "helix", "O": "outside"},
        "emission": emission,
        "begin": {"inner": 0.7, "outer": 0.3},
        "states": {
            "inner": {
                "label": "I",
                "emit": "loop",
                "next": {"inner": 0.6, "hub": 0.35},
                "end": 0.05,
                "fixed": ["end"],
            },
            "hub": {"next": {"up": 0.8, "outer": 0.2}},
            "up": helix | {"length": {3: 0.2, 4: 0.5, 5: 0.3}, "next": ["outer"]},
            "outer": {
                "label": {"O": 0.9, "M": 0.1},
                "emit": "loop",
                "length": {1: 0.4, 2: 0.6},
                "repeat": {2: 0.7},
                "next": {"down": 0.9},
                "end": 0.1,
            },
            "down": helix | {"length": "3-5", "next": ["inner"], "tie": "up"},
        },
        "emissions": GAUSSIANS if kind == "gaussian" else TABLES,
    }
    return model_from_dict(document | keys)


def examples_for(model, count, seed=0):
    examples = list(sample(model, count, seed=seed))
    if model.emissions.needs == "profile":
        random = np.random.default_rng(seed)
        for record, *_ in examples:
            one_hot = np.eye(3)[model.emissions.encode([record])]
            blur = random.dirichlet(np.ones(3), len(one_hot))
            record.profile = Columns(tuple("ACD"), 0.7 * one_hot + 0.3 * blur)
    return examples


def shaken(model, seed=0):
    trainable = Trainable(model)
    shift = np.random.default_rng(seed).normal(0, 0.5, len(trainable.start))
    return trainable.model(trainable.values(shift))


@pytest.mark.parametrize("conditional", [False, True])
@pytest.mark.parametrize(
    ("kind", "normalised"), [("table", True), ("table", False), ("profile", True), ("gaussian", True)]
)
def test_gradient_matches_finite_differences(kind, normalised, conditional):
    examples = examples_for(known_model(kind), 3, seed=4)
    first = examples[0]
    first.record.sequence = "XB" + first.record.sequence[2:]
    if kind == "gaussian":
        first.record.measurements.values[1, 0] = np.nan
    examples[0] = first._replace(labels="UUU" + first.labels[3:])
    model = known_model(kind, normalised=normalised)
    trainable = Trainable(model)
    batches = make_batches(model, make_targets(model, examples, 1, [1.0, 2.0, 0.5]))

    def counts(shift):
        return total_counts(trainable.model(trainable.values(shift)), batches, conditional, wide=True)

    shift = np.random.default_rng(1).normal(0, 0.3, len(trainable.start))
    gradient = trainable.gradient(trainable.values(shift), counts(shift))
    step = 0.01  # scores are float32, so a smaller step would measure their rounding
    measured = [
        (counts(shift + step * unit).log_likelihood - counts(shift - step * unit).log_likelihood) / (2 * step)
        for unit in np.eye(len(shift))
    ]
    assert np.abs(gradient).max() > 1
    np.testing.assert_allclose(gradient, measured, atol=5e-3, rtol=2e-3)


@pytest.mark.parametrize("use_labels", [True, False])
@pytest.mark.parametrize("kind", ["table", "profile", "gaussian"])
def test_baum_welch_never_lowers_the_likelihood(kind, use_labels):
    model = known_model(kind)
    settings = Settings(iterations=15, pseudocount=0, tolerance=0, use_labels=use_labels)
    history = train(shaken(model), examples_for(model, 30), settings).history["baum-welch"]
    assert len(history) == 15
    assert np.diff(history).min() > -1e-6
    assert history[-1] > history[0] + 0.01


@pytest.mark.parametrize("kind", ["table", "gaussian"])
def test_baum_welch_recovers_a_known_model(kind):
    truth = known_model(kind)
    found = train(shaken(truth), examples_for(truth, 600), Settings(iterations=25)).model
    np.testing.assert_allclose(found.parameters.values, truth.parameters.values, atol=0.04)
    if kind == "table":
        np.testing.assert_allclose(found.emissions.probabilities, truth.emissions.probabilities, atol=0.02)
        assert found.emissions.probabilities[2, 2] == 0
    else:
        np.testing.assert_allclose(found.emissions.mean, truth.emissions.mean, atol=0.15)
        np.testing.assert_allclose(found.emissions.sd, truth.emissions.sd, rtol=0.05)
    assert model_document(found)["states"]["inner"]["end"] == 0.05


def casino_grammar(**keys):
    states = {
        "fair": {"label": "F", "emit": {}, "next": ["fair", "loaded"]},
        "loaded": {"label": "L", "emit": {}, "next": ["loaded", "fair"]},
    }
    labels = {"F": None, "L": None}
    document = {"format": 1, "alphabet": "123456", "labels": labels, "begin": list(states), "states": states}
    return model_from_dict(document | keys)


def test_unlabelled_baum_welch_finds_the_loaded_die_from_a_seeded_start():
    throws = list(sample(load_model("casino-lf"), 48, 300))
    found = train(casino_grammar(), throws, Settings(use_labels=False, iterations=500)).model
    np.testing.assert_allclose(sorted(found.emissions.probabilities[:, 0]), [1 / 6, 1 / 2], atol=0.04)


def labelled(sequence, labels, name="p"):
    return LabelledRecord(Record(name, sequence), labels)


def test_counts_pseudocounts_and_weights_give_the_textbook_estimate():
    examples = [labelled("1121", "FFLL"), labelled("33", "FF")]
    model = train(casino_grammar(), examples, Settings(pseudocount=0.5), weights=[1, 3]).model
    fair = model_document(model)["states"]["fair"]
    assert fair["next"] == pytest.approx({"fair": 4.5 / 6, "loaded": 1.5 / 6})
    assert fair["emit"]["3"] == pytest.approx(6.5 / 11, abs=1e-6)


def test_a_chain_gets_one_pseudocount_for_each_length():
    states = {"run": {"label": "F", "emit": {}, "length": "1-4", "end": 1}}
    grammar = casino_grammar(begin=["run"], states=states)
    model = train(grammar, [labelled("11", "FF")] * 4).model
    lengths = model_document(model)["states"]["run"]["length"]
    assert lengths == pytest.approx({"1": 1 / 8, "2": 5 / 8, "3": 1 / 8, "4": 1 / 8})


@pytest.mark.parametrize("method", ["baum-welch", "cml"])
def test_fixed_emissions_and_begin_are_left_alone(method):
    start = shaken(known_model()).with_keys(fixed=["begin", "cap"])
    start = model_from_dict(model_document(start))
    trained = train(start, examples_for(known_model(), 20), Settings(method=method, iterations=2, epochs=2))
    before, after = model_document(start), model_document(trained.model)
    assert after["begin"] == pytest.approx(before["begin"], abs=2e-6)
    assert after["emissions"]["cap"] == pytest.approx(before["emissions"]["cap"], abs=2e-6)
    assert after["emissions"]["loop"] != pytest.approx(before["emissions"]["loop"], abs=1e-3)


@pytest.mark.parametrize("kind", ["table", "profile", "gaussian"])
def test_conditional_likelihood_rises_on_unseen_records(kind):
    truth = known_model(kind)
    start = shaken(truth)
    settings = Settings(method="cml", epochs=6, batch_size=16, learning_rate=0.1)
    found = train(start, examples_for(truth, 96), settings).model
    unseen = make_batches(truth, make_targets(truth, examples_for(truth, 100, seed=1)))
    worst, reached, best = (total_counts(m, unseen, True).log_likelihood for m in (start, found, truth))
    assert reached > worst + 0.7 * (best - worst) > worst


class KilledError(Exception):
    pass


@pytest.mark.parametrize("steps_before_kill", [2, 4, 5])
def test_a_killed_run_resumes_to_the_same_model(tmp_path, steps_before_kill):
    truth = known_model()
    start, examples, path = shaken(truth), examples_for(truth, 20), tmp_path / "checkpoint"
    settings = Settings(method="three-step", iterations=4, epochs=3, batch_size=8, relabel_borders=1)
    steps = itertools.count(1)

    def kill(_):
        if next(steps) == steps_before_kill:
            raise KilledError

    with pytest.raises(KilledError):
        train(start, examples, settings, checkpoint=path, report=kill)
    seen: list[Progress] = []
    resumed = train(start, examples, settings, checkpoint=path, report=seen.append, threads=2)
    assert len(seen) == 7 - steps_before_kill
    assert model_document(resumed.model) == model_document(train(start, examples, settings).model)
    with pytest.raises(FileError, match="another grammar, data set or settings"):
        train(start, examples, replace(settings, seed=1), checkpoint=path)


def test_a_file_that_is_no_checkpoint_is_refused_and_kept(tmp_path):
    path = tmp_path / "notes"
    path.write_text("my notes")
    with pytest.raises(FileError, match="not a training checkpoint"):
        train(casino_grammar(), [labelled("1", "F")], checkpoint=path)
    assert path.read_text() == "my notes"


def strict_model():
    states = {
        "inner": {"label": "I", "emit": "loop", "next": {"inner": 0.8, "helix": 0.2}},
        "helix": {"label": "M", "emit": "core", "length": "3-5", "stop": False, "next": ["outer"]},
        "outer": {"label": "O", "emit": "loop", "next": ["outer"]},
    }
    return known_model(begin=["inner"], states=states)


@pytest.mark.parametrize(
    ("sequence", "labels", "message"),
    [
        ("AAAAA", "IMMOO", "position 4: O cannot follow 2 M here"),
        ("AAAAAAAAA", "IMMMMMMMO", "position 7: a stretch of 7 M is too long here"),
        ("AAAA", "IMMM", "position 4: the sequence cannot end after 3 M"),
        ("AA", "OO", "position 1: the sequence cannot begin with O"),
        ("AAA", "ISS", "position 2: the model has no label 'S'"),
        ("AADAA", "IMMMO", "position 3: no state that can be reached emits 'D'"),
    ],
)
def test_an_impossible_labelling_is_reported_by_id_and_position(sequence, labels, message):
    examples = [labelled("AAAAA", "IMMMO"), labelled(sequence, labels, "bad")]
    with pytest.raises(ImpossibleLabellingError, match=f"bad: {message}"):
        train(strict_model(), examples)
    reported = []
    training = train(strict_model(), examples, Settings(skip_impossible=True), report=reported.append)
    assert list(map(str, training.skipped)) == [f"bad: {message}"] == [str(reported[0])]
    assert training.model.spec.training["data"]["skipped"] == 1


def test_free_borders_admit_a_helix_that_is_too_short():
    examples = [labelled("AAAAAAA", "IIMMOOO")]
    assert find_impossible(strict_model(), examples)
    assert not find_impossible(strict_model(), examples, free_borders=1)


def test_with_free_borders_the_fault_is_still_laid_on_the_short_helix():
    (impossible,) = find_impossible(strict_model(), [labelled("A" * 6, "IMOOOO")], free_borders=1)
    assert str(impossible) == "p: position 4: O cannot follow 1 M here"


def test_free_borders_keep_every_stretch_and_leave_unknowns_alone():
    allowed = allowed_labels("IIIIIIMMMMMMMOMMMUUI", known_model().labels, 2)
    inner, helix, outer = 1, 2, 4
    assert allowed.tolist() == (
        [inner] * 4 + [inner | helix] * 4 + [helix] * 3 + [helix | outer] * 2 + [outer]
    ) + [helix | outer, helix, helix, 7, 7, inner]


def test_relabelling_moves_borders_to_the_signal_but_no_further_than_allowed():
    example = labelled("DDDDDAAAADDDDDD", "UIIIIIIMMMOOOOO")
    assert relabel(strict_model(), [example], 3)[0].labels == "UIIIIMMMMOOOOOO"
    assert relabel(strict_model(), [example], 1)[0].labels == "UIIIIIMMMOOOOOO"


def test_wrong_requests_are_refused():
    example = [labelled("1", "F")]
    with pytest.raises(UsageError, match="use cml"):
        train(casino_grammar(normalised=False), example)
    with pytest.raises(UsageError, match="one weight"):
        train(casino_grammar(), example, weights=[0])
    with pytest.raises(UsageError, match="needs labels"):
        Settings(method="cml", use_labels=False)
    with pytest.raises(UsageError, match="learning rate"):
        Settings(learning_rate=float("nan"))
    with pytest.raises(TmpredictError, match="2 residues and 1 labels"):
        train(casino_grammar(), [labelled("11", "F")])
