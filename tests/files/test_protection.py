"""What a command reads, by name or through another file, it does not write over."""

import os
import threading
from pathlib import Path

import msgspec
import numpy as np
import pytest

from tmpredict.errors import UsageError
from tmpredict.files.output import open_output, replace_file
from tmpredict.files.protection import note_input, protecting_inputs
from tmpredict.files.tensors import read_tensors, write_tensors
from tmpredict.model import loading
from tmpredict.model.loading import load_model, save_model
from tmpredict.training.destinations import check_writable


class Notes(msgspec.Struct):
    step: int


def contents():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


@pytest.fixture
def folder(call):
    call("models convert general -o mine.yaml")
    Path("p.fasta").write_text(">a\nMKE\n")
    Path("p.3line").write_text(">a\nMKE\nIII\n")
    Path("profiles").mkdir()
    Path("profiles/a.a3m").write_text(">a\nMKE\n>b\nMRE\n")
    os.symlink("mine.safetensors", "symbolic")
    os.link("mine.safetensors", "hard")


@pytest.mark.parametrize(
    "line",
    [
        "decode p.fasta -m mine.yaml -o mine.safetensors",
        "decode p.fasta -m mine.yaml -o symbolic",
        "decode p.fasta -m mine.yaml -o hard",
        "suggest p.fasta -m mine.yaml -o mine.safetensors",
        "report p.fasta -m mine.yaml -o mine.safetensors",
        "evaluate p.3line -m mine.yaml -o mine.safetensors",
        "crossvalidate mine.yaml p.3line --save-clusters mine.safetensors",
        "models convert mine.yaml -o mine.safetensors",
        "models convert mine.yaml -o mine.yaml",
        "decode profiles -m helical -o profiles/a.a3m",
        "evaluate p.3line -m mine.yaml --profiles profiles -o profiles/a.a3m",
    ],
)
def test_an_input_is_no_output(call, folder, line):
    before = contents()
    assert "is also an input" in call(line, 2).stderr
    assert contents() == before


def test_a_shipped_model_is_an_input_too(call, folder, monkeypatch):
    monkeypatch.setattr(loading, "shipped_folder", Path.cwd)
    assert "is also an input" in call("decode p.fasta -m mine -o mine.yaml", 2).stderr


def test_a_model_is_converted_beside_its_own_weights(call, folder):
    Path("mine.yaml").rename("mine.yml")
    call("models convert mine.yml -o mine.yaml")
    assert load_model("mine.yaml").spec.emission.weights == "mine.safetensors"


def test_the_protection_ends_with_the_command(call, folder):
    call("decode p.fasta -m mine.yaml")
    call("decode absent.fasta -m mine.yaml", 1)
    save_model(load_model("mine.yaml").with_keys(name="renamed"), "mine.yaml")
    assert load_model("mine.yaml").name == "renamed"
    call("models convert helical -o mine.yaml")
    assert load_model("mine.yaml").name == "helical"


def test_a_file_that_another_thread_reads_after_the_output_was_opened(tmp_path):
    path = tmp_path / "late"
    path.write_text("kept")
    with protecting_inputs(), pytest.raises(UsageError, match="also an input"), open_output(path):
        reader = threading.Thread(target=note_input, args=[path])
        reader.start()
        reader.join()
    assert path.read_text() == "kept"
    assert os.listdir(tmp_path) == ["late"]


def test_only_a_checkpoint_is_read_and_rewritten(tmp_path):
    checkpoint, library = tmp_path / "checkpoint", tmp_path / "library"
    for path in checkpoint, library:
        write_tensors(path, "arrays", 1, Notes(1), {"a": np.ones(1)})
    with protecting_inputs():
        check_writable(load_model("casino-lf"), str(tmp_path / "out.yaml"), [], checkpoint)
        for path in checkpoint, library:
            read_tensors(path, "arrays", 1, Notes, 1000)
        replace_file(checkpoint, b"later")
        with pytest.raises(UsageError, match="also an input"):
            write_tensors(library, "arrays", 1, Notes(2), {})
    assert checkpoint.read_bytes() == b"later"
    assert read_tensors(library, "arrays", 1, Notes, 1000)[0] == Notes(1)
