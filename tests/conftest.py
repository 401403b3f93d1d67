import os
import subprocess
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner
from hypothesis import settings

from tmpredict.cli.main import program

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
