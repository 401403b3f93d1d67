"""Reading, refusing and writing model files."""

import gzip
import json
import pickle
import re
from pathlib import Path
from typing import get_args

import numpy as np
import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st

from tmpredict import limits
from tmpredict.decoders import DECODERS
from tmpredict.errors import FileError, ModelError, UsageError
from tmpredict.model.description import edge_rows
from tmpredict.model.format import documents
from tmpredict.model.format.schema import DecoderName
from tmpredict.model.loading import load_model, model_from_dict, save_model, shipped_folder, shipped_models
from tmpredict.model.saving import document_text, model_document
from tmpredict.records import Record

MANUAL = (Path(__file__).parents[2] / "docs" / "reference" / "model-files.md").read_text()
TOY, CHAINS = re.findall(r"```yaml\n(.*?)```", MANUAL, re.DOTALL)[:2]


@pytest.fixture
def load(tmp_path):
    def load_text(text, name="model.yaml"):
        (tmp_path / name).write_bytes(text if isinstance(text, bytes) else text.encode())
        return load_model(tmp_path / name)

    return load_text


def assert_same(one, other, tolerance=0.0):
    assert (one.state_names, one.labels.labels) == (other.state_names, other.labels.labels)
    np.testing.assert_array_equal(one.graph.target, other.graph.target)
    np.testing.assert_allclose(one.graph.log_weight, other.graph.log_weight, rtol=0, atol=tolerance)
    np.testing.assert_allclose(one.emissions.probabilities, other.emissions.probabilities, rtol=tolerance)


def test_the_toy_model_gives_type_and_topology(load):
    labels = load(TOY).labels
    assert labels.summarise(labels.runs("IIMMMI")) == ("TM", 1, "i3-5i", "in", "in")


@pytest.mark.parametrize(
    "respell",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: text.encode("utf-16-le"),
        lambda text: text.replace("  ", "\u00a0\u00a0"),
        lambda text: ("# Ann’s\n" + text).encode("cp1252"),
        lambda text: gzip.compress(text.encode()),
        lambda text: ("# café\n" + text).encode("latin-1"),
        lambda text: text.replace("\n", "\r\n"),
        lambda text: text.replace("\n", "\r"),
        lambda text: text.replace("format: 1", "format: 1.0").replace("name: toy", "name:"),
        lambda text: "---\n" + text + "...\n",
        lambda text: (
            text.replace("0.1", "1e-1").replace("0.2", ".2").replace("1.0", "1.").replace("0.7", "+0.7")
        ),
        lambda text: text.replace("{loop: 0.7,", "{<<: {loop: 0.7, hub: 9},"),
        lambda text: text.replace("C: 0.3}", "C: *p}").replace("hub: 0.3", "hub: &p 0.3"),
        lambda text: json.dumps(yaml.safe_load(text), indent="\t"),
        lambda text: json.dumps(yaml.safe_load(text) | {"description": "\N{DNA DOUBLE HELIX}"}),
    ],
)
def test_other_spellings_give_the_same_model(load, respell):
    assert_same(load(respell(TOY)), load(TOY))


def test_yaml_surprises_stay_text_and_survive_saving(load, tmp_path):
    model = load("""
format: 1
name: 1e3
alphabet: 0123NY
labels: {N: no, Y: on, 1: 1.50}
groups: {off: [N, 1]}
begin: [no, 007]
states:
  no:  {label: N, emit: {N: 1e-3, Y: 0.999}, next: [on], stop: no}
  on:  {label: 1, emit: 1, next: {007: 1}}
  007: {label: Y, emit: 1, next: {no: 1}}
emissions: {1: {0: 0.5, 1: 0.5}}
training: {seed: 7, rate: 1e-3, digest: "12e4", id: 007x, done: true}
""")
    save_model(model, tmp_path / "again.yaml")
    for read in (model, load_model(tmp_path / "again.yaml")):
        assert (read.name, read.alphabet, read.state_names) == ("1e3", "0123NY", ("no", "on", "007"))
        assert [label.name for label in read.labels.labels] == ["no", "on", "1.50"]
        assert read.labels.resolve("off") == {0, 2}
        assert read.emissions.probabilities[1, 4] == 0.001
        assert not read.spec.states["no"].stop
        assert read.spec.training == {"seed": 7, "rate": 0.001, "digest": "12e4", "id": "007x", "done": True}


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("format: 1\n", "", "format: is missing"),
        ("format: 1", "format: 2", "format: this release reads format 1, not 2"),
        ("begin:", "begins:", "unknown key 'begins'. Did you mean 'begin'?"),
        ("begin: {loop: 0.7, hub: 0.3}\n", "", "the key 'begin' is missing"),
        ("name: toy", "name: toy\nname: other", "line 3: duplicate key 'name'"),
        ("name: toy", "name: toy\ndecoder: viterby", "decoder: expected one of viterbi, 1-best"),
        ("A: 0.7, C", "A: 0.7, A", "duplicate key 'A'"),
        ("hub: 0.3}", "hub: 0.3", "line 8: not valid YAML or JSON"),
        ("hub: 0.3", "hub: 0.2", "begin: sums to 0.9, not 1"),
        ("end: 0.1", "end: 0.2", "states.loop.next with end: sums to 1.1, not 1"),
        ("core: 0.6", "core: many", "states.core.next.core: expected a number, got 'many'"),
        ("core: 0.6", "core: 0,6", "states.core.next"),
        ("core: 0.6, loop: 0.4", "core: 1.4, loop: -0.4", "states.core.next: the weight of 'loop' must be"),
        ("core: 0.6", "core: nan", "states.core.next: the weight of 'core' must be"),
        ("{core: 1.0}", "{coer: 1.0}", "states.hub.next: unknown state 'coer'. Did you mean 'core'?"),
        ("{core: 1.0}", "{core: 0.5, hub: 0.5}", "states.hub.next: silent states form a cycle: hub -> hub"),
        ("{next: {core: 1.0}}", "{nxt: {core: 1.0}}", "states.hub: unknown key 'nxt'"),
        ("{next: {core: 1.0}}", "{}", "states.hub: has no 'next' and no 'end'"),
        ("label: M, ", "", "states.core: has 'emit' but no 'label'"),
        ("label: M", "label: X", "states.core.label: unknown label 'X'"),
        ("label: M", "label: {M: 0.5, I: 0.4}", "states.core.label: sums to 0.9"),
        ("A: 0.7", "W: 0.7", "states.core.emit: 'W' is not in the alphabet"),
        ("A: 0.7", "A: 0.6", "states.core.emit: sums to 0.9"),
        ("{A: 0.7, C: 0.3}", "greasy", "states.core.emit: unknown emission class 'greasy'"),
        ("alphabet: ACDE", "alphabet: ACDEA", "alphabet: has 'A' twice"),
        ("M: {name: helix}", "MM: {name: helix}", "labels.MM: a label is one printable ASCII character"),
        ("name: helix", "role: helx", "labels.M.role: expected one of inside, outside"),
        ("states:", "groups: {in: [Q]}\nstates:", "groups.in: unknown label 'Q'"),
        ("states:", "wildcards: {A: CD}\nstates:", "wildcards.A: must be one ASCII character outside"),
        ("states:", "segments: {min_length: 9, max_length: 5}\nstates:", "segments: needs"),
        ("states:", "emission: {type: gaussian}\nstates:", "emission.columns: must name"),
        (
            "states:",
            "emission: {weights: x.safetensors}\nstates:",
            "emission.weights: is for 'type: network'",
        ),
        (
            "hub: 0.1}, end: 0.1",
            "hub: 0.2}, end: 0",
            "no path leads from 'begin' to a state where it may end",
        ),
        ("end: 0.1", "end: 0.1, stop: false", "states.loop: has both 'end' and 'stop: false'"),
        ("label: M", "label: M, fixed: [lop]", "states.core.fixed: unknown key or successor 'lop'"),
        ("label: M", "label: M, tie: hub", "states.core.tie: 'next' does not have the same shape"),
        ("label: M", "label: M, repeat: [1]", "states.core: 'repeat' and 'skip' are for chains"),
        ("{A: 0.7, C: 0.3}", "[any, any*]", "states.core.length: is needed"),
        ("label: M", "label: M, length: 1-2000", "at most 1,000 different lengths"),
        ("label: M", "label: M, length: 9-3", "states.core.length: needs lengths"),
        (
            "label: M",
            "label: M, length: 3, repeat: [4]",
            "states.core.repeat: the chain has positions 1 to 3",
        ),
        ("label: M", "label: M, length: 3, skip: edge", "states.core.skip: expected start, middle, end"),
        ("label: M", "label: M, length: 999999999", "at most 10,000 states"),
        ("label: M", "label: {M: 0.5, I: 0.5}, length: 6000", "at most 10,000 states"),
        (
            "{A: 0.7, C: 0.3}",
            "[any*3], length: 4",
            "states.core.emit: lists 3 states, but the longest length",
        ),
    ],
)
def test_a_bad_model_is_refused_with_file_key_and_cause(load, old, new, message):
    assert old in TOY
    with pytest.raises(ModelError) as refusal:
        load(TOY.replace(old, new))
    assert "model.yaml: " in str(refusal.value)
    assert message in str(refusal.value)


def alias_bomb():
    lines = [f"k{k + 1}: &k{k + 1} [{', '.join([f'*k{k}'] * 9)}]" for k in range(12)]
    return "k0: &k0 [1, 2]\n" + "\n".join(lines)


@pytest.mark.parametrize("loader", [documents._LOADER, yaml.BaseLoader], ids=["c", "python"])
@pytest.mark.parametrize(
    ("text", "message"),
    [
        pytest.param("", "the file is empty", id="empty"),
        pytest.param(">p\nMKV\n", "not", id="fasta"),
        pytest.param("states:\n\tloop: {}\n", "line 2: .* Indent with spaces, not tabs", id="tab"),
        pytest.param("a: 1\n---\nb: 2\n", "several YAML documents", id="two-documents"),
        pytest.param(b"\x1f\x8b\x08\x00", "is cut off", id="cut-gzip"),
        pytest.param(b"PK\x03\x04\x00", "seems to be a zip archive", id="zip"),
        pytest.param("a: " + "[" * 200_000, "nested more than 32|nesting depth", id="deep-yaml"),
        pytest.param('{"a":' * 200_000, "nested more than 32 levels", id="deep-json"),
        pytest.param('{"a":' * 40 + "1" + "}" * 40, "nested more than 32 levels", id="valid-deep-json"),
        pytest.param(alias_bomb(), "with aliases expanded", id="alias-bomb"),
        pytest.param(
            "k0: &k0 []\n" + "".join(f"k{k + 1}: &k{k + 1} [*k{k}]\n" for k in range(1500)),
            "nested more than 32 levels",
            id="deep-by-alias",
        ),
        pytest.param("a: &a [*a]", "no complete anchor", id="circular"),
        pytest.param('{"format": 1, "format": 1}', "duplicate key 'format'", id="json-duplicate"),
        pytest.param("? [a]\n: 1", "a key must be plain text", id="list-key"),
    ],
)
def test_a_file_that_is_no_model_is_refused(load, monkeypatch, loader, text, message):
    monkeypatch.setattr(documents, "_LOADER", loader)
    with pytest.raises(ModelError, match=message):
        load(text)


def test_an_oversized_file_is_refused(load):
    with pytest.raises(ModelError, match="at most 16,000,000 bytes"):
        load(TOY + "#" * limits.MODEL_FILE_BYTES)


def test_routes_through_silent_states_are_counted_before_they_are_made():
    states = {"x": {"label": "I", "emit": {}, "next": ["a0"]}, "a60": {"next": ["x"]}, "b60": {"next": ["x"]}}
    states |= {f"{side}{k}": {"next": [f"a{k + 1}", f"b{k + 1}"]} for k in range(60) for side in "ab"}
    with pytest.raises(ModelError, match="more than 500,000 transitions"):
        model_from_dict({"format": 1, "labels": {"I": None}, "begin": ["x"], "states": states})


def test_a_file_may_name_any_decoder():
    assert set(get_args(DecoderName)) == set(DECODERS)


def test_missing_models_are_named():
    with pytest.raises(UsageError, match="Did you mean 'casino-lf'"):
        load_model("casino-fl")
    with pytest.raises(ModelError, match=r"nowhere\.yaml: cannot be read: No such file"):
        load_model("nowhere.yaml")


@pytest.mark.parametrize("name", shipped_models())
def test_each_shipped_model_has_a_card_and_survives_saving_and_pickling(name, tmp_path):
    model = load_model(name)
    assert model.name == name
    assert model.description
    assert (shipped_folder() / f"{name}.md").is_file()
    record = [Record("p", model.alphabet * 3)]
    save_model(model, tmp_path / "copy.json")
    for copy in (load_model(tmp_path / "copy.json"), pickle.loads(pickle.dumps(model))):
        np.testing.assert_array_equal(copy.graph.log_weight, model.graph.log_weight)
        np.testing.assert_array_equal(copy.scores(record).rows, model.scores(record).rows)


@pytest.mark.parametrize("normalised", ["true", "false"])
@pytest.mark.parametrize("suffix", [".yaml", ".json"])
def test_changed_numbers_are_written_into_the_same_chains_and_ties(load, tmp_path, suffix, normalised):
    model = load(f"{CHAINS}normalised: {normalised}\n")
    values, group = (
        np.random.default_rng(0).uniform(0.2, 1, len(model.parameters.values)),
        model.parameters.group,
    )
    changed = model.with_parameters(values / np.bincount(group, values)[group])
    save_model(changed, tmp_path / f"saved{suffix}")
    saved = load_model(tmp_path / f"saved{suffix}")
    assert_same(saved, changed, tolerance=1e-4)
    assert (list(saved.spec.states), saved.spec.states["inward"].tie) == (list(model.spec.states), "outward")


def test_sorting_the_keys_of_a_written_model_keeps_its_ties():
    states = {
        "z": {"label": "I", "emit": {}, "next": {"z": 0.9, "a": 0.1}},
        "a": {"label": "I", "emit": {}, "next": {"z": None, "a": None}, "tie": "z"},
    }
    model = model_from_dict({"format": 1, "labels": {"I": None}, "begin": ["z"], "states": states})
    resorted = model_from_dict(json.loads(json.dumps(model_document(model), sort_keys=True)))
    assert sorted(edge_rows(resorted)) == sorted(edge_rows(model))


def test_an_unwritable_path_is_reported(load, tmp_path):
    with pytest.raises(FileError, match="cannot write"):
        save_model(load(TOY), tmp_path / "absent" / "model.yaml")


@pytest.mark.parametrize(
    ("label", "groups", "role"),
    [
        ({"name": "Transmembrane helix"}, {}, "helix"),
        ({"name": "membrane strand"}, {}, "strand"),
        ({"name": "strand"}, {"membrane": ["X"]}, "strand"),
        ({"name": "core"}, {"membrane": ["X"]}, "helix"),
        ({"name": "inside loop"}, {}, "inside"),
        ({"name": "non-cytoplasmic"}, {"out": ["X"]}, "outside"),
        ({"name": "membrane-proximal loop"}, {"in": ["X"]}, "inside"),
        ({"name": "helix", "role": "none"}, {}, None),
        ({"name": "loaded"}, {}, None),
    ],
)
def test_roles_are_inferred(label, groups, role):
    states = {"s": {"label": "X", "emit": {}}}
    document = {"format": 1, "labels": {"X": label}, "groups": groups, "begin": ["s"], "states": states}
    assert model_from_dict(document).labels.labels[0].role == role


def test_json_may_spell_a_name_as_a_number(load):
    model = load("""{
    "format": 1, "alphabet": 123, "labels": {"0": null, "1": null}, "groups": {"odd": [1]}, "begin": [7],
    "states": {"7": {"label": 1, "emit": {"2": 1}, "length": 2, "next": [7]}}, "training": {"seed": 7}}""")
    assert (model.alphabet, model.state_names, model.spec.training) == ("123", ("7.1", "7.2"), {"seed": 7})
    assert model.labels.resolve("odd") == set(model.graph.state_label) == {1}


def test_standard_groups_follow_from_roles_unless_the_file_has_its_own(load):
    text = CHAINS.replace("O: outside}", "O: outside, P: periplasm}\ngroups: {Lumen: [P]}")
    labels = load(text).labels
    words = ("CYTOPLASM", "membrane", "out", "outside", "extracellular", "periplasm", "lumen")
    found = ["".join(labels.symbols[k] for k in sorted(labels.resolve(word))) for word in words]
    assert found == ["I", "M", "OP", "O", "O", "OP", "P"]


def test_the_words_of_papers_and_databases_stand_for_groups():
    labels = load_model("barrel").labels
    words = ("Cytoplasmic", "cytosol", "non-cytoplasmic", "Lumenal", "TM", "transmembrane", "periplasmic")
    found = ["".join(sorted(labels.symbols[k] for k in labels.resolve(word))) for word in words]
    assert found == ["I", "I", "OP", "OP", "B", "B", "P"]
    with pytest.raises(UsageError, match="unknown label 'cytosol'"):
        load_model("casino-lf").labels.resolve("cytosol")


WORDS = st.sampled_from(
    ["inner", "outward", "inner.2", "inner.*", "cap", "cap*", "any", "M", "next", "1", "0-3"]
)
SCALARS = st.none() | st.booleans() | st.integers(-2, 40) | st.floats() | WORDS | st.text(max_size=3)
VALUES = st.recursive(
    SCALARS,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(WORDS, inner, max_size=3),
    max_leaves=4,
)
STATE_KEYS = ("label", "emit", "length", "skip", "repeat", "next", "end", "stop", "tie", "next_as", "fixed")
TOP_KEYS = ("name", "alphabet", "wildcards", "labels", "groups", "begin", "states", "emissions", "fixed")
PLACES = [(state, key) for state in ("inner", "outward", "inward") for key in STATE_KEYS]
PLACES += [(None, key) for key in TOP_KEYS]


@given(st.sampled_from(PLACES), VALUES)
def test_any_value_at_any_key_loads_and_saves_or_is_refused(place, value):
    document = documents.parse_document(CHAINS)
    (document["states"][place[0]] if place[0] else document)[place[1]] = value
    try:
        model = model_from_dict(document)
    except ModelError:
        return
    text = document_text(model_document(model.with_parameters()))
    assert_same(model_from_dict(documents.parse_document(text)), model, tolerance=1e-4)


@given(st.integers(0, len(TOY)), st.integers(0, 9), st.text("{}[]:,&*!|>'\"#-? \n\t<%@aN1.\x07é", max_size=4))
def test_damaged_text_loads_or_is_refused(tmp_path_factory, start, removed, inserted):
    path = tmp_path_factory.getbasetemp() / "damaged.yaml"
    path.write_text(TOY[:start] + inserted + TOY[start + removed :])
    try:
        assert load_model(path).graph.n_states >= 1
    except ModelError as error:
        assert str(error).startswith(str(path))
