"""What was released keeps working, and what users stored keeps opening."""

import json
import re
import shutil
from pathlib import Path

import pytest
from release import interface
from release.stored_files import MODELS, TRAINING_RUNS, answers

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/interface.json"))


@pytest.fixture(params=RELEASES, ids=lambda folder: folder.name)
def release(request):
    return request.param


@pytest.fixture
def pinned(release):
    return json.loads((release / "interface.json").read_text())


def test_the_first_release_is_pinned():
    assert RELEASES[0].name == "0.1.0"


def test_commands_keep_their_options(pinned):
    now = interface.commands()
    for command, options in pinned["commands"].items():
        for name, then in options.items():
            found, place = now[command][name], (command, name)
            assert (found["flag"], found["default"]) == (then["flag"], then["default"]), place
            assert found["repeats"] >= then["repeats"] and found["required"] <= then["required"], place
            assert not found["choices"] or {*found["choices"]} >= {*then["choices"]} != set(), place
        assert not [name for name in now[command].keys() - options if now[command][name]["required"]]


def test_tables_keep_exactly_their_columns(release, pinned):
    now = interface.table_columns(release / "proteins.3line")
    assert {line: now[line] for line in pinned["tables"]} == pinned["tables"]


def test_json_keeps_its_fields(release, pinned):
    now = interface.document_fields(release / "proteins.3line")
    for line, fields in pinned["documents"].items():
        assert not set(fields) - set(now[line]), line


def test_python_keeps_its_names_and_arguments(pinned):
    now = interface.python_names()
    for name, then in pinned["python"].items():
        assert now[name]["positional"][: len(then["positional"])] == then["positional"], name
        assert set(now[name]["required"]) <= set(then["required"]), name
        for part in "keywords", "attributes", "bases":
            assert not set(then[part]) - set(now[name][part]), (name, part)


def test_decoders_formats_and_models_keep_their_names(pinned):
    now = interface.names()
    for kind, names in pinned["names"].items():
        assert not set(names) - set(now[kind]), kind


@pytest.mark.parametrize("name", MODELS)
def test_stored_models_give_the_same_answers(release, name):
    expected = json.loads((release / "answers.json").read_text())[name]
    for found, then in zip(answers(release / name, release / "proteins.3line"), expected, strict=True):
        assert (found["topology"], found["decoder"]) == (then["topology"], then["decoder"])
        for number in "confidence", "log_likelihood":
            assert found[number] == pytest.approx(then[number], rel=1e-3, abs=1e-4)


@pytest.mark.parametrize("name", TRAINING_RUNS)
def test_stored_checkpoints_resume_to_the_same_model(release, name, call, tmp_path):
    shutil.copytree(release, tmp_path, dirs_exist_ok=True)
    progress = call(f"{TRAINING_RUNS[name]} -o resumed.yaml --checkpoint {name}.checkpoint").stderr
    stage, step = re.search(r"^(\S+) (\d+)/\d+:", progress, re.MULTILINE).groups()
    assert stage == "cml" and int(step) > 2
    data = release / "proteins.3line"
    resumed, whole = (
        [each["log_likelihood"] for each in answers(model, data)]
        for model in (tmp_path / "resumed.yaml", release / f"{name}.yaml")
    )
    # Some CPUs train networks in bfloat16.
    assert resumed == pytest.approx(whole, rel=0.05 if name == "network" else 1e-5, abs=0.05)
