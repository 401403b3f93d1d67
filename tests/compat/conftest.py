from pathlib import Path

import pytest
from click.testing import CliRunner

from tmpredict.cli.main import program
from tmpredict.compat import MODEL_VARIABLE


@pytest.fixture(scope="session")
def toy_model():
    return Path(__file__).parents[1] / "io/writers/golden/toy.yaml"


@pytest.fixture
def compat(tmp_path, monkeypatch, toy_model):
    """Run `tmpredict compat` in this process, in a scratch folder, with the toy model."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv(MODEL_VARIABLE, str(toy_model))

    def run_compat(*arguments, stdin="", status=0):
        result = CliRunner().invoke(program, ["compat", *map(str, arguments)], stdin, catch_exceptions=False)
        assert result.exit_code == status, result.output
        return result

    return run_compat
