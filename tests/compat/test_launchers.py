"""Installing the launchers, and running them as pipelines do."""

import io
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tmpredict.compat import MODEL_VARIABLE
from tmpredict.compat.launchers import LAUNCHERS, install_launchers

AWKWARD = 'it\'s a "$name" `x` é'
RECEPTOR = "MKLLLLLVLLLLLAAADDDLLLLLLLLKK"


@pytest.fixture(scope="module")
def shell(tmp_path_factory, toy_model):
    """Run a shell command with the launchers on PATH. Their folder and their model have awkward names."""
    home = tmp_path_factory.mktemp("pipeline")
    model = shutil.copy(toy_model, home / f"{AWKWARD}.yaml")
    install_launchers(home / AWKWARD, str(model))
    (home / "one.fa").write_text(f">receptor\n{RECEPTOR}*\n")
    (home / "two.fa").write_text(f">receptor type I\n{RECEPTOR}*\n>soluble\nKKAKMKDK\n")
    (home / "numpy.py").write_text("raise SystemExit('a script of the pipeline was taken for a library')")
    environment = os.environ | {"PATH": f"{home / AWKWARD}:{os.environ['PATH']}", MODEL_VARIABLE: ""}

    def run_shell(line):
        return subprocess.run(line, shell=True, cwd=home, env=environment, capture_output=True, text=True)

    return run_shell


@pytest.mark.parametrize("line", ["tmhmm --short two.fa", "tmhmm --short < two.fa", "tmhmm -short two.fa"])
def test_trinotate_and_galaxy(shell, line):
    result = shell(line)
    assert (result.returncode, result.stderr) == (0, "")
    assert result.stdout == (
        "receptor\tlen=29\tExpAA=19.00\tFirst60=19.00\tPredHel=1\tTopology=o20-27i\n"
        "soluble\tlen=8\tExpAA=0.00\tFirst60=0.00\tPredHel=0\tTopology=i\n"
    )


def test_predector(shell):
    parsers = pytest.importorskip("predectorutils.analyses")
    helices = parsers.TMHMM.from_file(io.StringIO(shell("cat two.fa | tmhmm -short -d").stdout))
    assert [(each.name, each.pred_hel) for each in helices] == [("receptor", 1), ("soluble", 0)]
    signals = parsers.Phobius.from_file(io.StringIO(shell("phobius.pl -short two.fa | tail -n +2").stdout))
    assert [(each.name, each.sp) for each in signals] == [("receptor", True), ("soluble", False)]


def test_version_probes_get_an_answer_that_names_tmpredict(shell):
    in_file = shell('grep "^# This is version" "$(command -v tmhmm)"').stdout
    assert re.fullmatch(r"# This is version 2\.0c .*tmpredict.*\n", in_file)
    assert re.match(r"Phobius ver 1\.01 .*tmpredict", shell("phobius.pl --help 2>&1").stdout)


def test_funannotate(shell):
    result = shell("phobius.pl -short one.fa")
    fields = [field for field in result.stdout.splitlines()[1].split(" ") if field]
    assert (result.returncode, fields) == (0, ["receptor", "1", "Y", "n2-12c16/17o20-27i"])
    assert result.stderr.startswith("Phobius ver 1.01 ")


@pytest.mark.parametrize("line", ["phobius.pl two.fa", 'perl "$(command -v phobius.pl)" two.fa'])
def test_interproscan(shell, line):
    if line.startswith("perl") and not shutil.which("perl"):
        pytest.skip("Perl is not installed")
    text = shell(line).stdout
    feature = r"FT   (SIGNAL|TRANSMEM|DOMAIN) +\d+ +\d+ +((NON )?CYTOPLASMIC\.|[NHC]-REGION\.)?\n"
    assert re.fullmatch(rf"ID   receptor\n({feature}){{7}}//\nID   soluble\n{feature}//\n", text)


def test_interproscan_5_runs_the_inner_program(shell):
    result = shell("decodeanhmm -N 1 -PrintNumbers TMHMM2.0c.model two.fa")
    assert result.returncode == 0
    assert result.stdout == ">receptor\n%pred N0: o 1 19, M 20 27, i 28 29\n>soluble\n%pred N0: i 1 8\n"


def test_the_variable_overrides_the_installed_model_and_the_exit_status_comes_through(shell):
    result = shell(f"{MODEL_VARIABLE}=missing.yaml tmhmm -short two.fa")
    assert (result.returncode, "missing.yaml" in result.stderr) == (1, True)


def test_the_path_of_python_is_quoted(tmp_path, monkeypatch):
    python = tmp_path / AWKWARD
    python.write_text('#!/bin/sh\nprintf "%s\\n" "$@"\n')
    python.chmod(0o755)
    monkeypatch.setattr(sys, "executable", str(python))
    launcher, *_ = install_launchers(tmp_path / "bin")
    assert subprocess.check_output([launcher, "a b", "*"], text=True).endswith("\ntmhmm\na b\n*\n")


def test_install_replaces_its_own_launchers_and_pins_the_model_path(compat, toy_model):
    assert compat("install", "a/bin").stdout == "a/bin/tmhmm\na/bin/phobius.pl\na/bin/decodeanhmm\n"
    assert MODEL_VARIABLE not in Path("a/bin/tmhmm").read_text()
    shutil.copy(toy_model, "mine.yaml")
    compat("install", "a/bin", "--model", "mine.yaml")
    assert str(Path.cwd() / "mine.yaml") in Path("a/bin/tmhmm").read_text()
    assert sorted(os.listdir("a/bin")) == ["decodeanhmm", "phobius.pl", "tmhmm"]


@pytest.mark.parametrize("kind", ["file", "hard link", "link", "dangling link"])
def test_another_program_is_replaced_only_by_force_and_never_written_through(compat, kind):
    os.mkdir("bin")
    Path("original").write_text("#!/usr/bin/perl\n")
    make = {"file": shutil.copy, "hard link": os.link}.get(kind, os.symlink)
    make(os.path.abspath("gone" if kind == "dangling link" else "original"), "bin/phobius.pl")
    before = os.lstat("bin/phobius.pl")
    assert "--force" in compat("install", "bin", status=1).stderr
    assert os.listdir("bin") == ["phobius.pl"]
    assert os.path.samestat(os.lstat("bin/phobius.pl"), before)
    compat("install", "bin", "--force")
    assert "tmpredict" in Path("bin/phobius.pl").read_text()
    assert (sorted(os.listdir()), Path("original").read_text()) == (["bin", "original"], "#!/usr/bin/perl\n")


def test_what_cannot_be_installed(compat):
    Path("file").touch()
    os.makedirs("bin/tmhmm")
    assert "not a directory" in compat("install", "file", status=1).stderr
    assert "is a directory" in compat("install", "bin", "--force", status=1).stderr
    assert "no label of this model" in compat("install", "new", "-m", "casino-lf", status=2).stderr
    assert not os.path.exists("new")


def test_install_says_when_pipelines_would_find_something_else(compat, monkeypatch):
    monkeypatch.setenv("PATH", "first:second")
    assert "elsewhere is not on PATH" in compat("install", "elsewhere").stderr
    assert compat("install", "first").stderr == ""
    assert "first/tmhmm comes first on PATH" in compat("install", "second").stderr


def test_each_launcher_is_on_the_disk_before_it_gets_its_name(tmp_path, monkeypatch):
    def note(file):
        synced.append((os.fstat(file).st_size, sum((tmp_path / name).exists() for name in LAUNCHERS)))

    synced = []
    monkeypatch.setattr(os, "fsync", note)
    paths = install_launchers(tmp_path)
    assert synced == [(path.stat().st_size, earlier) for earlier, path in enumerate(paths)]
