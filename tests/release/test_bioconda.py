"""The Bioconda recipe asks for what pyproject.toml asks for."""

import tomllib
from pathlib import Path

import yaml

ROOT = Path(__file__).resolve().parents[2]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())
RECIPE = yaml.safe_load((ROOT / "packaging/bioconda/meta.yaml").read_text())


def plain(requirements):
    """Without spaces and environment markers, and by PyPI's names."""
    return {each.partition(";")[0].replace(" ", "").replace("-base", "") for each in requirements}


def test_what_it_needs_to_run():
    project = PROJECT["project"]
    wanted = ["python", *project["dependencies"], *project["optional-dependencies"]["plot"]]
    assert plain(RECIPE["requirements"]["run"]) == plain(wanted)


def test_what_it_needs_to_build():
    wanted = ["python", "pip", *PROJECT["build-system"]["requires"]]
    assert plain(RECIPE["requirements"]["host"]) == plain(wanted)
