"""The README and the manual stay true: their commands run, and their links lead somewhere."""

import csv
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/*.md"), *ROOT.glob("models/*.md")])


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


def test_the_recipes_run(shell):
    outputs = [shell(script) for script in blocks("docs/recipes.md", "sh")]
    assert "PredHel=7" in "".join(outputs)


def test_the_python_examples_run(shell):
    outputs = [shell(script, [sys.executable]) for script in blocks("docs/python.md", "python")]
    assert len(outputs) == 2 and all("helix" in output for output in outputs)


def test_the_readme_shows_what_its_commands_print(shell):
    examples = [part for block in blocks("README.md", "console") for part in block.split("$ ")[1:]]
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


def test_the_page_on_alternatives_shows_columns_of_the_true_output(call):
    [draw] = blocks("docs/alternatives.md", "sh")
    drawn = call(draw.removeprefix("tmpredict").partition("|")[0]).stdout
    Path("protein.3line").write_text("".join(drawn.splitlines(keepends=True)[-3:]))
    examples = blocks("docs/alternatives.md", "console")
    assert len(examples) == 3
    for example in examples:
        command, header, *rows = example.splitlines()
        printed = csv.DictReader(
            call(command.removeprefix("$ tmpredict")).stdout.splitlines(), delimiter="\t"
        )
        assert_same_words([row[name] for row in printed for name in header.split()], " ".join(rows).split())


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for link in re.findall(r"\]\((?!https?:)([^)\s]+)\)", page.read_text()):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link
