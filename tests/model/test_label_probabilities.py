"""Another predictor's probabilities as the emission source."""

import itertools
import re

import numpy as np
import pytest

from tmpredict._core import engine
from tmpredict.errors import TmpredictError
from tmpredict.model.emissions.label_probabilities import FLOOR
from tmpredict.model.grammar.rules import BORDER_WEIGHT
from tmpredict.model.loading import model_from_dict
from tmpredict.model.sampling import sample
from tmpredict.records import Columns, Record

LABELS = {"I": "inside", "M": "helix", "O": "outside"}
ALL_LABELS = LABELS | {"S": "signal", "B": "strand", "P": "periplasm"}


def helical(length="15-30", labels=LABELS, **keys):
    """Two states spell an outside loop, so a labelling has many paths."""
    helix = {"label": "M", "emit": {}, "length": length, "stop": False}
    states = {
        "inner": {"label": "I", "emit": {}, "next": {"inner": 0.95, "up": 0.05}},
        "up": helix | {"next": ["short", "long"]},
        "short": {"label": "O", "emit": {}, "next": {"short": 0.8, "long": 0.1, "down": 0.1}},
        "long": {"label": "O", "emit": {}, "next": {"long": 0.95, "down": 0.05}},
        "down": helix | {"next": ["inner"]},
    }
    document = {"format": 1, "labels": labels, "begin": ["inner", "short"], "states": states}
    return model_from_dict(document | keys)


def scored(names, values):
    values = np.array(values, float)
    return Record("p", "X" * len(values), label_probabilities=Columns(tuple(names), values))


def decode(model, record):
    rules = model.rules_only
    log_partition, _, labels, _ = engine.posteriors(
        rules.graph.compiled, rules.scores([record]).compiled, "oapd"
    )
    return log_partition[0], rules.labels.text(labels)


@pytest.mark.parametrize("normalised", [True, False])
def test_each_allowed_labelling_weighs_the_product_of_its_probabilities(normalised):
    values = np.random.default_rng(0).dirichlet(np.ones(3), 7)
    allowed = [
        labelling
        for labelling in map("".join, itertools.product("IMO", repeat=7))
        if re.fullmatch("[IO]+(M{2,3}[IO]+)*", labelling) and not re.search("IO|OI|IM+I|OM+O", labelling)
    ]
    total = sum(
        values[range(7), list(map("IMO".index, labelling))].prod()
        * BORDER_WEIGHT ** sum(one != other for one, other in itertools.pairwise(labelling))
        for labelling in allowed
    )
    log_partition, _ = decode(helical("2-3", normalised=normalised), scored("IMO", values))
    assert log_partition == pytest.approx(np.log(total), abs=1e-5)


def test_a_noisy_truth_is_mended():
    model, random = helical(), np.random.default_rng(0)
    for example in sample(model, 20, 250):
        truth = model.labels.indices(example.labels)
        guess = np.where(random.random(250) < 0.2, random.integers(0, 3, 250), truth)
        _, labels = decode(model, scored("IMO", 0.1 + 0.7 * np.eye(3)[guess]))
        assert np.mean(model.labels.indices(labels) == truth) > 0.94 > np.mean(guess == truth)


def test_certain_labels_come_back_unchanged_or_are_stretched_to_fit():
    model = helical()
    for given, expected in (("I" * 9 + "M" * 17 + "O" * 9, 17), ("I" * 9 + "M" * 13 + "O" * 9, 15)):
        _, labels = decode(model, scored("IMO", np.eye(3)[model.labels.indices(given)]))
        assert re.fullmatch(f"I+M{{{expected}}}O+", labels)


@pytest.mark.parametrize(
    ("labels", "columns", "expected"),
    [
        (LABELS, {"outside": 0.2, "m": 0.7, "cytoplasm": 0.1}, [0.1, 0.7, 0.2]),
        (LABELS, {"membrane": 0.7}, [0.3, 0.7, 0.3]),
        (LABELS, {"I": 0.1, "O": 0.2}, [0.1, 0.7, 0.2]),
        (LABELS, {"I": 0.1, "M": 0.2, "O": 0.3, "S": 0.25, "P": 0.15}, [0.1, 0.2, 0.7]),
        (ALL_LABELS, {"I": 0.1, "M": 0.7, "O": 0.2}, [0.1, 0.7, 0.2, FLOOR, FLOOR, 0.3]),
        (ALL_LABELS, {"B": 0.6}, [0.4, FLOOR, 0.4, FLOOR, 0.6, 0.4]),
        (ALL_LABELS, {"in": 0.1, "membrane": 0.5, "out": 0.4}, [0.1, 0.5, 0.4, FLOOR, 0.5, 0.4]),
    ],
)
def test_columns_are_matched_to_labels(labels, columns, expected):
    states = {symbol: {"label": symbol, "emit": "any"} for symbol in labels}
    model = model_from_dict({"format": 1, "labels": labels, "begin": list(labels), "states": states})
    rows = model.scores([scored(columns, [list(columns.values())])]).rows
    np.testing.assert_allclose(np.exp(rows[0]), expected, rtol=1e-5)


def test_an_unknown_column_is_refused():
    with pytest.raises(TmpredictError, match=r"unknown label 'helics'\. Did you mean 'helix'"):
        helical().scores([scored(["helics"], [[1]])])
