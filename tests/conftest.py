import os
import subprocess
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner
from hypothesis import settings
from scratch_files import Files

from tmpredict.cli.main import program
from tmpredict.model.loading import load_model
from tmpredict.model.sampling import sample

ROOT = Path(__file__).resolve().parents[1]

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data():
    """The reference data folder, which is not part of the repository."""
    folder = Path(os.environ.get("TMPREDICT_DATA", ROOT.parent / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip("the reference data is not there: set TMPREDICT_DATA")
    return folder


@pytest.fixture
def run(tmp_path):
    """Run tmpredict as a process in a scratch folder, and check its exit status."""

    def run_tmpredict(*arguments, stdin="", status=0, env=None):
        result = subprocess.run(
            [sys.executable, "-m", "tmpredict", *map(str, arguments)],
            input=stdin.encode() if isinstance(stdin, str) else stdin,
            capture_output=True,
            cwd=tmp_path,
            env=os.environ | (env or {}),
            timeout=300,
        )
        result.stdout, result.stderr = result.stdout.decode(), result.stderr.decode()
        assert "Traceback" not in result.stderr, result.stderr
        assert result.returncode == status, result.stderr
        return result

    return run_tmpredict


@pytest.fixture
def call(tmp_path, monkeypatch):
    """Run a command line in this process, in a scratch folder."""
    monkeypatch.chdir(tmp_path)

    def invoke(line, status=0):
        result = CliRunner().invoke(program, line.split(), catch_exceptions=False)
        assert result.exit_code == status, result.output
        return result

    return invoke


@pytest.fixture(scope="session")
def proteins():
    """Id and sequence of 1,500 proteins sampled from the helical model: several batches."""
    model = load_model("helical")
    lengths = [40, 130, 270, 420, 900]
    drawn = [each.record.sequence for n in lengths for each in sample(model, 30, length=n, seed=n)]
    return [(f"p{k}", drawn[k * 7 % len(drawn)][: None if k < 150 else -(k % 31) - 1]) for k in range(1500)]


@pytest.fixture(scope="session")
def proteome(proteins, tmp_path_factory):
    path = tmp_path_factory.mktemp("proteome") / "proteome.fasta"
    path.write_text("".join(f">{name}\n{sequence}\n" for name, sequence in proteins))
    return path


@pytest.fixture
def start(tmp_path):
    """Start tmpredict with pipes on all three streams."""
    processes = []

    def start_tmpredict(*arguments, **options):
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        command = [sys.executable, "-m", "tmpredict", *map(str, arguments)]
        processes.append(subprocess.Popen(command, cwd=tmp_path, **pipes | options))
        return processes[-1]

    yield start_tmpredict
    for process in processes:
        process.kill()
        process.wait()


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    return Files(tmp_path_factory.mktemp("readers"))
