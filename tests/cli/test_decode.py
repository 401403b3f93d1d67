"""`decode` and `constrain` as processes."""

import gzip
import json
import os
import pty
import random

import pytest

import tmpredict
from tmpredict._core import engine
from tmpredict.cli.commands import COMMANDS
from tmpredict.cli.main import program

HELIX = ">one\nMKKRSDEQRKNSLLVAILGVLFAVLIAGWLLVSDNEPTGQSDEA\n"
HELICAL = ("-m", "helical")


def rows(result):
    header, *lines = (line.split("\t") for line in result.stdout.splitlines())
    return [dict(zip(header, line, strict=True)) for line in lines]


@pytest.mark.parametrize("model", ["helical", "general"])
def test_output_is_the_same_for_any_threads_and_any_order(run, proteins, proteome, model):
    arguments = "constrain", "--cterm", "in", "-m", model, "-f", "jsonl"
    one = run(*arguments, proteome, "-j", 1).stdout
    assert [json.loads(line)["id"] for line in one.splitlines()] == [name for name, _ in proteins]
    assert run(*arguments, "-j", 3, stdin=gzip.compress(proteome.read_bytes(), 1)).stdout == one
    shuffled = "".join(f">{name}\n{sequence}\n" for name, sequence in random.Random(0).sample(proteins, 700))
    assert set(run(*arguments, stdin=shuffled).stdout.splitlines()) < set(one.splitlines())


def test_shards_share_out_the_records(run, proteome, tmp_path):
    (tmp_path / "known.tsv").write_text("id\tcterm\np0\tin\np1\tout\n")
    arguments = "constrain", proteome, *HELICAL, "--constraints", "known.tsv"
    header, *whole = run(*arguments).stdout.splitlines()
    for part in 1, 3:
        assert not run(*arguments, "--shard", f"{part}/3", "--out-dir", "out").stderr
        lines = (tmp_path / f"out/predictions.{part}of3.tsv").read_text().splitlines()
        assert lines == [header, *whole[part - 1 :: 3]]


def test_a_protein_of_35000_residues(run, proteins):
    (row,) = rows(run("decode", stdin=">long\n" + "".join(sequence for _, sequence in proteins)[:35_000]))
    assert (row["length"], row["status"]) == ("35000", "ok") and int(row["n_segments"]) > 20


def test_records_without_a_result_get_a_row_and_one_summary(run, tmp_path):
    fasta = f"{HELIX}>none\n>short\nMKLV\n>long\n{'MKE' * 40}\n"
    arguments = "constrain", "--fix", "20=membrane", "--max-length", 100
    result = run(*arguments, stdin=fasta)
    assert [row["status"] for row in rows(result)] == ["ok", "empty", "out-of-range", "too-long"]
    assert "no prediction for 3 of 4 records" in result.stderr
    assert "short: out-of-range: 20=membrane lies past the end: the protein has 4 residues" in result.stderr
    run(*arguments, "--strict", "-o", "out.tsv", stdin=fasta, status=1)
    assert (tmp_path / "out.tsv").read_text() == result.stdout


def test_ids_of_a_table_that_match_nothing_are_reported(run, tmp_path):
    (tmp_path / "known.csv").write_text("id,cterm\none,in\nghost,out\n")
    result = run("constrain", "--constraints", "known.csv", stdin=HELIX + ">two\nMKE\n")
    assert [(row["cterm"], row["p_constraint"] == "NA") for row in rows(result)] == [
        ("in", False),
        ("in", True),
    ]
    assert "match no record for 1 id (ghost)" in result.stderr


def test_an_untrained_grammar_gets_a_warning(run, pytestconfig):
    grammar = pytestconfig.rootpath / "scripts/recipes/helical.grammar.yaml"
    assert "leaves numbers to `tmpredict train`" in run("decode", "-m", grammar, stdin=HELIX).stderr
    assert not run("decode", "-m", pytestconfig.rootpath / "models/helical.yaml", stdin=HELIX).stderr
    with pytest.warns(UserWarning, match="leaves numbers"):
        tmpredict.predict(HELIX, grammar)


def test_phobius_constraints_need_no_quotes(run, tmp_path):
    (tmp_path / "o_1").write_text(HELIX)
    result = run("constrain", *HELICAL, "-c", "M_18-25", "i_C", "o_2-3", "o_1")
    assert result.stdout == run("constrain", *HELICAL, "-c", "M_18-25 i_C o_2-3", "o_1").stdout
    assert rows(result)[0]["cterm"] == "in"


def test_results_come_before_the_input_ends(start):
    process = start("decode", *HELICAL)
    process.stdin.write((HELIX * 40).encode())
    process.stdin.flush()
    assert process.stdout.readline().startswith(b"id\t")
    assert process.stdout.readline().startswith(b"one\t")


@pytest.mark.parametrize(("command", "count"), [("decode", 1500), ("score", 120)])
def test_a_terminal_gets_a_progress_bar(start, proteins, tmp_path, command, count):
    with open(tmp_path / "in.txt", "w") as file:
        for name, sequence in proteins[:count]:
            file.write(f">{name}\n{sequence}\n" + f"{'I' * len(sequence)}\n" * (command == "score"))
    screen, terminal = pty.openpty()
    process = start(
        command, "in.txt", *HELICAL, "-o", "out.tsv", stderr=terminal, env=os.environ | {"TERM": "xterm"}
    )
    assert process.wait() == 0
    shown = os.read(screen, 1 << 16).decode()
    assert f"{count:,} proteins" in shown and "100%" in shown
    os.close(screen), os.close(terminal)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("decode -d vitterbi", "Did you mean 'viterbi'?"),
        ("decode -m helicl", "Did you mean 'helical'?"),
        ("decode -f tvs", "Did you mean 'tsv'?"),
        ("decod", "Did you mean 'decode'?"),
        ("constrain --cterm insde", "Did you mean 'inside'?"),
        ("constrain --type TM,BETTA", "Did you mean 'BETA'?"),
        ("constrain --segments 9-2", "not a count or a rising range"),
        ("constrain --segments 100000", "over the limit"),
        ("constrain -m helical --signal yes", "has no signal peptides"),
        ("constrain", "give a constraint"),
        ("decode -f tsv -f jsonl", "--out-dir"),
        ("decode --shard 4/3", "I from 1 to N"),
        ("constrain --constraints -", "only once"),
    ],
)
def test_wrong_usage(run, arguments, message):
    result = run(*arguments.split(), stdin=HELIX, status=2)
    assert message in result.stderr and not result.stdout


def test_the_version_names_the_variant(run):
    assert run("--version", env={"TMPREDICT_SIMD": ""}).stdout.endswith(
        f"({engine.supported_variants()[-1]})\n"
    )
    assert run("--version", env={"TMPREDICT_SIMD": "baseline"}).stdout.endswith("(baseline)\n")
    assert "cannot run 'mmx'" in run("decode", env={"TMPREDICT_SIMD": "mmx"}, status=2).stderr


@pytest.mark.parametrize("name", COMMANDS)
def test_every_command_has_examples(name):
    assert f"tmpredict {name}" in program.get_command(None, name).help.partition("Examples:")[2]


def test_shell_completion(run):
    assert "_TMPREDICT_COMPLETE=zsh_complete" in run("completion", "zsh").stdout
    words = {
        "_TMPREDICT_COMPLETE": "bash_complete",
        "COMP_WORDS": "tmpredict decode -d pv",
        "COMP_CWORD": "3",
    }
    assert run(env=words).stdout.split() == ["plain,pv", "plain,pv-label"]


def test_plain_decoding_imports_nothing_heavy(run, tmp_path):
    (tmp_path / "one.fasta").write_text(HELIX)
    timings = run("decode", "one.fasta", env={"PYTHONPROFILEIMPORTTIME": "1"}).stderr
    imported = {line.rpartition("|")[2].strip().partition(".")[0] for line in timings.splitlines()}
    assert "numpy" in imported
    assert not imported & {"Bio", "rich", "matplotlib", "torch", "xopen", "distributed", "concurrent"}


def test_a_fifth_to_a_third_of_e_coli_is_helical(run, data):
    types = [row["type"] for row in rows(run("decode", *HELICAL, data / "proteomes/ecoli_uniprot.fasta.gz"))]
    assert len(types) == 4402 and 0.20 <= types.count("TM") / len(types) <= 0.29


@pytest.mark.parametrize("option", ["--cterm in", "--fix=3=in", "-loc=1-10-I", "-c M_4-9"])
def test_a_constraint_points_to_constrain(call, option):
    name = option.replace("=", " ").split()[0]
    assert f"{name} is a constraint: use `tmpredict constrain`" in call(f"decode p.fa {option}", 2).stderr


def test_other_unknown_options_do_not(call):
    assert "constrain" not in call("decode p.fa -l 5", 2).stderr
