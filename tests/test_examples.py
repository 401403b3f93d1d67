"""The made-up proteins are what their ids and the manual say they are."""

from pathlib import Path

from click.testing import CliRunner

import tmpredict
from tmpredict.cli.main import program

ROOT = Path(__file__).resolve().parents[1]
PROTEINS = ROOT / "examples" / "proteins.fasta"
VIEW = ROOT / "docs" / "reference" / "pictures.md"


def test_each_example_is_of_its_kind():
    found = {each.id: (each.type, each.n_segments) for each in tmpredict.predict(PROTEINS, model="general")}
    assert found == {
        "multipass": ("TM", 7),
        "singlepass": ("TM", 1),
        "soluble": ("GLOB", 0),
        "secreted": ("SP", 0),
        "barrel": ("BETA", 8),
        "doubtful": ("TM", 4),
    }


def test_the_constraints_hold_and_turn_over_only_the_doubtful_protein():
    free = tmpredict.predict(PROTEINS, model="general")
    constrained = tmpredict.predict(
        PROTEINS, model="general", constraints=PROTEINS.with_name("constraints.tsv")
    )
    assert [a.id for a, b in zip(free, constrained, strict=True) if a.footprint != b.footprint] == [
        "doubtful"
    ]


def test_the_manual_has_the_true_terminal_view():
    command, shown = VIEW.read_text().split("```")[1].split("\n", 2)[1:]
    record = ">" + next(text for text in PROTEINS.read_text().split(">") if text.startswith("singlepass"))
    arguments = command.partition("| tmpredict ")[2].split()
    result = CliRunner().invoke(program, arguments, input=record, env={"COLUMNS": "70", "FORCE_COLOR": None})
    assert result.stdout == shown
