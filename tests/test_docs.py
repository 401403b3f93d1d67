"""The README and the manual stay true: their commands run, and their links lead somewhere."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md"), *ROOT.glob("models/*.md")])
GUIDE = sorted(str(page.relative_to(ROOT)) for page in ROOT.glob("docs/guide/*.md"))


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", (ROOT / page).read_text(), re.MULTILINE | re.DOTALL)


def assert_same_words(printed, shown):
    for word, expected in zip(printed, shown, strict=True):
        # SIMD variants may differ in the last digit.
        assert word == expected or float(word) == pytest.approx(float(expected), rel=2e-3)


@pytest.fixture
def shell(tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"

    def run_script(script, interpreter=("bash", "-euo", "pipefail")):
        command = [*interpreter, "-c", script]
        result = subprocess.run(
            command, cwd=tmp_path, env=os.environ | {"PATH": path}, capture_output=True, text=True
        )
        assert result.returncode == 0, f"{script}\n{result.stderr}"
        return result.stdout

    return run_script


@pytest.mark.parametrize("page", GUIDE)
def test_the_commands_of_the_guide_run(shell, page):
    scripts = blocks(page, "sh")
    assert scripts
    shell("".join(scripts))


def test_the_python_examples_run(shell):
    outputs = [shell(script, [sys.executable]) for script in blocks("docs/reference/python.md", "python")]
    assert outputs and all("helix" in output for output in outputs)


@pytest.mark.parametrize("page", ["README.md", "docs/guide/one-protein.md", "docs/guide/experiments.md"])
def test_a_page_shows_what_its_commands_print(shell, page):
    examples = [part for block in blocks(page, "console") for part in block.split("$ ")[1:]]
    assert examples
    for example in examples:
        command, _, shown = example.partition("\n")
        assert_same_words(shell(command.replace("scripts/run", "tmpredict")).split(), shown.split())


def test_the_readme_commands_run(shell):
    lines = [line for block in blocks("README.md", "sh") for line in block.splitlines()]
    commands = [
        line.replace("scripts/run", "tmpredict")
        for line in lines
        if line.startswith(("scripts/run", "tmpredict"))
    ]
    assert commands and shell("\n".join(commands))


def test_the_index_leads_to_every_page():
    docs = ROOT / "docs"
    index = (docs / "README.md").read_text()
    assert [page for page in docs.glob("*/*.md") if f"({page.relative_to(docs)})" not in index] == []


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links(page):
    for link in re.findall(r"\]\((?!https?:)([^)\s]+)\)", page.read_text()):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link
