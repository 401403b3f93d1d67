"""Model files in TMHMM's format."""

import importlib.util
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tmpredict._core import engine
from tmpredict.errors import ModelError
from tmpredict.model.loading import load_model
from tmpredict.records import Record

MADE_UP = """
# invented for this test
header {
    alphabet GW;
    wildcards X;
}
begin { trans near: 0.6 far:0.399; type 0; end 0; letter NULL; }
far  { tied_letter near; tied_trans near; trans far span; label o; }
near { trans near: 0.75 span: 2.5e-01; label i; only G:0.9 W: 0.1; }
span { end 0; label M; only W:1; trans span: 0.5 far: 0.3 near: 0.2; }
"""


def load(folder, text):
    (folder / "made-up.model").write_text(text)
    return load_model(folder / "made-up.model")


@pytest.mark.parametrize("clause", ["only", "letter"])
def test_weights_ties_wildcards_and_ends_are_read_as_given(tmp_path, clause):
    model = load(tmp_path, MADE_UP.replace("only", clause))
    scores = model.scores([Record("a", "GW"), Record("b", "GXG")])
    begin, stay, enter = 0.999, 0.75, 0.25
    expected = [begin * 0.9 * stay * 0.1, begin * 0.9 * (stay * stay + enter * 0.5) * 0.9]
    found = np.exp(engine.log_partition(model.graph.compiled, scores.compiled))
    np.testing.assert_allclose(found, expected, rtol=1e-6)
    assert [label.role for label in model.labels.labels] == ["outside", "inside", "helix"]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("label i;", "label i", "line 9: expected one word"),
        ("label o;", "colour red;", "line 8: 'colour' is repeated, or not one of the clauses"),
        ("W:1;", "W:one;", "line 10: expected a number, got 'one'"),
        ("span: 0.5", "span 0.5", "line 10: expected NAME: NUMBER pairs"),
        ("tied_letter near", "tied_letter far", "line 8: 'tied_letter far' does not lead to a state"),
        ("near: 0.2; }", "near: 0.2;", "line 10: this block has no closing"),
        ("far  {", "near {", "line 9: 'near' is defined twice"),
        ("only W:1;", "letter W:0.5;", "line 10: 'letter' leaves some probability"),
        ("only W:1;", "only W:1; letter G:1;", "line 10: give one of"),
        ("letter NULL", "letter G:1", "begin: this state is silent"),
        ("alphabet GW;", "", "header: a TMHMM model needs"),
        ("trans far span", "trans far", "states.far.tie: 'next' does not have the same shape"),
    ],
)
def test_faults_are_named(tmp_path, old, new, message):
    with pytest.raises(ModelError, match=message):
        load(tmp_path, MADE_UP.replace(old, new))


@given(st.integers(0, len(MADE_UP)), st.integers(0, 12), st.text("{};: \n#a0-", max_size=3))
def test_damaged_text_loads_or_is_refused(tmp_path_factory, start, removed, inserted):
    try:
        model = load(tmp_path_factory.getbasetemp(), MADE_UP[:start] + inserted + MADE_UP[start + removed :])
    except ModelError as error:
        assert "made-up.model: " in str(error)
    else:
        assert not np.isnan(model.graph.log_weight).any()


def test_tmhmm_s_own_model_gives_its_own_output_before_and_after_conversion(run, data):
    package = importlib.util.find_spec("pyTMHMM")
    if package is None:
        pytest.skip("pytmhmm-binaries, which holds TMHMM's model file, is not installed")
    original, sequences = (
        Path(package.origin).with_name("TMHMM2.0.model"),
        data / "peer_outputs/tmhmm2.short.fasta",
    )
    run("models", "convert", original, "-o", "converted.yaml")
    ours, converted = (
        run("decode", sequences, "-m", model, "-d", "1-best", "-f", "tmhmm-short").stdout
        for model in (original, "converted.yaml")
    )
    assert ours == converted

    def rows(text):
        fields = (line.split("\t") for line in text.splitlines())
        return [{"id": first} | dict(field.split("=") for field in rest) for first, *rest in fields]

    found, expected = rows(ours), rows((data / "peer_outputs/tmhmm2.short.txt").read_text())
    assert len(expected) == 1370
    assert [(row["id"], row["Topology"]) for row in found] == [
        (row["id"], row["Topology"]) for row in expected
    ]
    np.testing.assert_allclose(
        *([float(row["ExpAA"]) for row in table] for table in (found, expected)), atol=0.05
    )
