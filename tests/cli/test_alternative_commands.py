"""The commands, on a model whose answers can be worked out on paper."""

import json
import math

import pytest

from tmpredict import limits

# Loops emit D, helices A, and either emits C. So DDAAADD is IMO or OMI, at 3 to 1.
MODEL = """
format: 1
name: paper
alphabet: ACD
normalised: false
labels: {I: inside, M: helix, O: outside}
emissions: {loop: {C: 0.5, D: 0.5}, core: {A: 0.5, C: 0.5}}
begin: {in: 0.75, out: 0.25}
states:
  in:   {label: I, emit: loop, next: {in: 1, up: 1}}
  out:  {label: O, emit: loop, next: {out: 1, down: 1}}
  up:   {label: M, emit: core, next: {up: 1, out: 1}, stop: false}
  down: {label: M, emit: core, next: {down: 1, in: 1}, stop: false}
"""
FASTA = ">plain\nDDAAADD\n>empty\n>vague\nDCAAACD\n"


@pytest.fixture
def invoke(tmp_path, call):
    (tmp_path / "paper.yaml").write_text(MODEL)

    def run_command(line, text=FASTA, status=0):
        (tmp_path / "input").write_text(text)
        command, _, options = line.partition(" ")
        return call(f"{command} input -m paper.yaml {options}", status)

    return run_command


def table(result):
    return [line.replace("\t", " ") for line in result.stdout.splitlines()]


def objects(result):
    return [json.loads(line) for line in result.stdout.splitlines()]


def test_alternatives_table(invoke):
    result = invoke("alternatives --paths 4")
    assert table(result)[:4] == [
        "id rank probability type n_segments topology footprint n_paths path_mass paths_agree dual_topology "
        "p_constraint status",
        "plain 1 0.75 TM 1 i3-5o IMO 1 0.75 yes yes NA ok",
        "plain 2 0.25 TM 1 o3-5i OMI 1 0.25 yes yes NA ok",
        "empty NA NA NA NA NA NA NA NA NA NA NA empty",
    ]
    # The four best paths all start inside, so the mirror image comes from samples.
    assert [row.split()[6:9] for row in table(result)[4:]] == [["IMO", "4", "0.75"], ["OMI", "0", "0"]]
    assert "1 of 3 records" in result.stderr


def test_alternatives_json_lists_paths_only_on_request(invoke):
    plain, empty, _ = objects(invoke("alternatives -f jsonl --paths 5 --top 1"))
    assert [(each["footprint"], each["labels"]) for each in plain["topologies"]] == [("IMO", "IIMMMOO")]
    assert plain["dual_topology"] is True
    assert plain["paths"] == [
        {"labels": "IIMMMOO", "log_probability": pytest.approx(math.log(0.75))},
        {"labels": "OOMMMII", "log_probability": pytest.approx(math.log(0.25))},
    ]
    assert (empty["status"], empty["topologies"], empty["paths"]) == ("empty", [], [])
    assert "paths" not in objects(invoke("alternatives -f jsonl"))[0]


def test_alternatives_under_constraints(invoke, tmp_path):
    assert table(invoke("alternatives --cterm in"))[1] == "plain 1 1 TM 1 o3-5i OMI 1 1 yes no 0.25 ok"
    assert table(invoke("alternatives --segments 2"))[1].endswith("NA 0 infeasible")
    (tmp_path / "known.tsv").write_text("id\tcterm\nvague\tin\n")
    found = objects(invoke("alternatives --constraints known.tsv -f jsonl"))
    assert [len(each["topologies"]) for each in found] == [2, 0, 1]


@pytest.mark.parametrize("command", ["alternatives --paths 2 -f jsonl", "suggest", "sample --posterior -n 5"])
def test_order_and_threads_change_nothing(invoke, monkeypatch, command):
    records = [f">p{k}\nD{'C' * k}AAACD\n" for k in range(1, 7)]
    together = invoke(f"{command} -j 1", "".join(records)).stdout
    monkeypatch.setattr("tmpredict.pipeline.streaming.BATCH_RESIDUES", 1)
    assert invoke(f"{command} -j 3", "".join(records)).stdout == together
    assert sorted(invoke(command, "".join(records[::-1])).stdout.split("\n")) == sorted(together.split("\n"))


@pytest.mark.parametrize("command", ["alternatives --paths 3 -f jsonl", "sample --posterior -n 3"])
def test_a_record_past_a_limit_is_counted_and_the_run_goes_on(invoke, monkeypatch, command):
    monkeypatch.setattr(limits, "LISTED_LABELS", 30)
    result = invoke(f"{command} --strict", ">long\nDDDDAAADDDD\n>plain\nDDAAADD\n", status=1)
    assert "too-long" in result.stdout.splitlines()[0]
    assert "IIMMMOO" in result.stdout
    assert "long: too-long: " in result.stderr


def test_score(invoke, tmp_path):
    given = {"right": "IIMMMOO", "wrong": "IIIIIII", "partly": "UUUUUUO", "alien": "SSMMMOO"}
    text = "".join(f">{name}\nDCAAACD\n{labels}\n" for name, labels in given.items())
    assert table(invoke("score --distance shift-sum --radius 1", text)) == [
        "id p_labelling p_footprint p_ball p_constraint status",
        "right 0.1875 0.75 0.5625 NA ok",
        "wrong 0 0 0 NA ok",
        "partly 0.75 NA NA NA ok",
        "alien NA NA NA NA unknown-label",
    ]
    (tmp_path / "costs.tsv").write_text("\tI\tM\tO\nI\t0\t0\t9\nM\t9\t0\t9\nO\t9\t9\t0\n")
    hamming = "score --distance hamming --radius 1 --label-distances costs.tsv -f jsonl"
    right = objects(invoke(hamming, text))[0]
    assert (right["p_ball"], right["log_p_footprint"]) == pytest.approx((0.375, math.log(0.75)))
    assert table(invoke("score --nterm in", text))[1] == "right 0.25 1 1 0.75 ok"


def test_suggest(invoke):
    assert table(invoke("suggest"))[:3] == [
        "id rank site position start end information p_in topology_if_in confidence_if_in p_out "
        "topology_if_out confidence_if_out p_constraint status",
        "plain 1 nterm 1 1 2 0.811 0.75 i3-5o 1 0.25 o3-5i 1 NA ok",
        "plain 2 cterm 7 6 7 0.811 0.25 o3-5i 1 0.75 i3-5o 1 NA ok",
    ]
    [settled] = objects(invoke("suggest --cterm in --top 1 -f jsonl"))[0]["suggestions"]
    assert settled["information"] == pytest.approx(0, abs=1e-5)
    assert (settled["if_in"], settled["if_out"]["footprint"]) == (None, "OMI")


def test_posterior_samples_can_be_scored(invoke):
    drawn = invoke("sample --posterior -n 40 --cterm in --seed 1").stdout
    assert drawn.startswith(">plain | TM | sample=1\nDDAAADD\nOOMMMII\n>plain | TM | sample=2\n")
    assert drawn != invoke("sample --posterior -n 40 --cterm in --seed 2").stdout
    assert {row.split()[1] for row in table(invoke("score", drawn))[1:]} == {"0.25", "0.0625"}


@pytest.mark.parametrize(
    ("line", "text", "status", "message"),
    [
        ("alternatives --paths 10001", FASTA, 2, "10000"),
        ("score --radius 1001", FASTA, 2, "1000"),
        ("score", FASTA, 1, "input: line 1: plain has no line of labels"),
        ("score", "DDAAADD\n", 1, "input: there are no labelled records"),
        ("score", "", 0, "no sequences in 1 file (input)"),
        ("score", "# empty Not predicted: empty\n#\n#\n", 0, "no sequences in 1 file (input)"),
        ("score -m barrel-profile", ">p\nMK\nII\n", 0, "expects a profile"),
        ("score --profiles .", ">p\nDD\nII\n", 2, "--profiles needs a model with profile"),
        ("score --label-distances input", FASTA, 2, "needs --distance hamming"),
        ("suggest -m casino-lf", FASTA, 2, "no label for 'in'"),
        ("sample", FASTA, 2, "need --posterior"),
        ("sample --posterior -l 5", FASTA, 2, "leave out --length"),
        ("sample --posterior -n 1000001", FASTA, 2, "1,000,000"),
    ],
)
def test_refusals(invoke, line, text, status, message):
    assert message in invoke(line, text, status).stderr


def test_score_takes_a_written_topology_beside_sequences(invoke):
    result = invoke("score --topology o3-5i --radius 1", FASTA + ">short\nDAD\n")
    assert table(result)[1:3] == ["plain 0.25 0.25 0.25 NA ok", "empty NA NA NA NA empty"]
    assert "short: out-of-range: the topology reaches residue 5, but the protein has 3" in result.stderr
    assert table(invoke("score --topology 3-5,C-out"))[1].startswith("plain 0.75 ")
    assert "need --topology" in invoke("score", status=1).stderr
    assert "names no side" in invoke("score --topology 3-5", status=2).stderr


def test_score_does_not_choose_between_labels_of_one_side(invoke, tmp_path):
    (tmp_path / "paper.yaml").write_text(MODEL.replace("O: outside", "O: outside, o: outside"))
    assert "several labels for one side" in invoke("score --topology i3-5o", status=2).stderr


def test_alternatives_shown(invoke):
    assert invoke("alternatives --show").stdout.split("\nvague")[0].splitlines() == [
        "plain",
        "7 residues",
        "The first two are mirror images: it may insert both ways round.",
        "",
        "1. probability 0.75",
        "   TM · 1 helix · N in · C out",
        "   IIMMMOO",
        "   i3-5o",
        "",
        "2. probability 0.25",
        "   TM · 1 helix · N out · C in",
        "   OOMMMII",
        "   o3-5i",
        "",
        "empty",
        "0 residues · empty: no residues",
    ]


def test_suggestions_shown_and_written_at_once(invoke, tmp_path):
    sentence = "fuse at the N-terminus: inside means 1 helix (N in), outside 1 (N out)"
    shown = invoke("suggest --show -f jsonl -o out.jsonl").stdout
    assert f"1. {sentence}\n   0.81 bits · P(inside) 0.75 · P(outside) 0.25 · any of 1-2 will do\n" in shown
    assert shown == invoke("suggest --show").stdout
    written = invoke("suggest -f jsonl")
    assert (tmp_path / "out.jsonl").read_text() == written.stdout
    assert objects(written)[0]["suggestions"][0]["sentence"] == sentence
    assert "No fusion would tell much" in invoke("suggest --show --cterm in").stdout
    assert "needs -o" in invoke("suggest --show -f jsonl", status=2).stderr
