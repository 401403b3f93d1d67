"""`tmhmm -f FILE`, the form of tmhmm.py."""

import os
import sys
from pathlib import Path

import numpy as np
import pytest

from tmpredict.compat import MODEL_VARIABLE

SEQUENCE = "KKALLLVLLLLDDAD"


def test_three_files_for_each_protein_and_no_output(compat):
    Path("in.fa").write_text(f">sp|P1|A one helix\n{SEQUENCE}{'D' * 70}\n>none\n")
    result = compat("tmhmm", "--file=in.fa", "-m", "TMHMM2.0.model")
    assert result.stdout == "" and "TMHMM2.0.model is not read" in result.stderr
    assert sorted(os.listdir()) == ["in.fa", "sp|P1|A.annotation", "sp|P1|A.plot", "sp|P1|A.summary"]
    assert Path("sp|P1|A.summary").read_text() == "0 2 inside\n3 10 transmembrane helix\n11 84 outside\n"
    assert Path("sp|P1|A.annotation").read_text() == f">sp|P1|A one helix\niiiMMMMMMMM{'o' * 68}\noooooo\n"
    assert np.loadtxt("sp|P1|A.plot", skiprows=1).argmax(axis=1).tolist() == [0] * 3 + [1] * 8 + [2] * 74


def test_files_stay_in_the_directory_and_replace_only_an_earlier_run(compat):
    stems = ["a", "a~2", "a~3", ".._up", "_tmp_x", "é" * 100]
    ids = ["a", "a~2", "a", "../up", "/tmp/x", "é" * 300]
    for _ in range(2):
        compat("tmhmm", "-f", "-", stdin="".join(f">{name}\n{SEQUENCE}\n" for name in ids))
    found = {path.name: path.read_text().split()[0] for path in Path().glob("*.annotation")}
    assert found == {f"{stem}.annotation": f">{name}" for stem, name in zip(stems, ids, strict=True)}


def test_the_input_is_not_replaced(compat):
    Path("p.plot").write_text(f">p\n{SEQUENCE}\n")
    assert "p.plot" in compat("tmhmm", "-f", "p.plot", status=2).stderr
    assert Path("p.plot").read_text() == f">p\n{SEQUENCE}\n"


def test_p_adds_a_figure(compat):
    compat("tmhmm", "-f", "-", "-p", stdin=f">p\n{SEQUENCE}\n")
    assert Path("p.pdf").read_bytes().startswith(b"%PDF")


def test_the_files_are_the_original_s_under_its_model(compat, monkeypatch):
    original = pytest.importorskip("pyTMHMM.cli")
    Path("in.fa").write_text(">p made up\nMKKRSDEQRKRKLLVAILGVLFAVLIAGWLLVSDNEPTGQSDEA\n")
    monkeypatch.setattr(sys, "argv", ["tmhmm", "-f", "in.fa"])
    original.cli()
    theirs = {path.suffix: path.read_text().splitlines() for path in Path().glob("p.*")}
    for path in Path().glob("p.*"):
        path.unlink()
    monkeypatch.setenv(MODEL_VARIABLE, original.DEFAULT_MODEL)
    compat("tmhmm", "-f", "in.fa")
    ours = {path.suffix: path.read_text().splitlines() for path in Path().glob("p.*")}
    our_table, their_table = ours.pop(".plot"), theirs.pop(".plot")
    assert ours == theirs and our_table[0] == their_table[0]
    # Its posteriors differ from ours near a helix's ends. tests/model holds ours to those of TMHMM itself.
    assert np.array_equal(*(np.loadtxt(table[1:]).argmax(axis=1) for table in (our_table, their_table)))
