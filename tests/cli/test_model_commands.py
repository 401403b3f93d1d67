"""`tmpredict models`, `sample` and `train`."""

import json
import re
import signal
import subprocess
import sys
from pathlib import Path

import jsonschema
import pytest

from tmpredict.model.loading import load_model, shipped_models
from tmpredict.model.saving import model_document

MANUALS = Path(__file__).parents[2] / "docs" / "reference"
GAUSSIAN = """
format: 1
emission: {type: gaussian, columns: [x]}
labels: {L: low, H: high}
begin: [low, high]
states:
  low: {label: L, emit: {mean: -1, sd: 1}, next: {low: 0.9, high: 0.1}}
  high: {label: H, emit: {mean: 2, sd: 0.5}, next: {high: 0.8, low: 0.2}}
"""


def test_models_lists_and_shows(call):
    listed = call("models").stdout
    assert [line.split()[0] for line in listed.splitlines()[1:]] == shipped_models()
    assert listed == call("models list").stdout
    assert "F fair, L loaded" in call("models show casino-lf").stdout
    assert call("models show casino-lf --card").stdout.startswith("# casino-lf")
    assert "fair.2\tloaded.1\t0.1\tL\tloaded\n" in call("models show casino-l2f2 --edges").stdout
    assert "Did you mean 'casino-lf'" in call("models show casino-fl", 2).stderr


def test_signal_is_a_word_of_a_model_without_signal_peptides(call):
    Path("p.fa").write_text(">p\nMKRSELLVAILGVLFAVLIAGWSDNE\n")
    rows = {
        where: call(f"constrain p.fa -m helical --nterm {where}").stdout.split()
        for where in ("out", "out,signal", "not-signal", "signal")
    }
    assert rows["out,signal"] == rows["out"]
    assert (rows["not-signal"][-2:], rows["signal"][-2:]) == (["1", "ok"], ["0", "infeasible"])


def test_validate_reports_every_file_and_what_is_seldom_meant(call):
    Path("good.yaml").write_text(GAUSSIAN + "  lost: {label: L, emit: {}, next: [low]}\n")
    Path("bad.yaml").write_text(GAUSSIAN.replace("0.9", "0.5"))
    result = call("models validate bad.yaml absent good.yaml", 1)
    assert "unknown model 'absent'" in result.stderr
    assert result.stdout == "good.yaml: valid, 3 states; it leaves numbers to training\n"
    assert "bad.yaml: states.low.next: sums to 0.6" in result.stderr
    assert "no path reaches the states lost" in result.stderr


def test_convert_keeps_the_model_and_never_replaces_its_input(call):
    call("models convert casino-l3f3 -o casino.json")
    call("models convert casino.json -o casino.yaml.gz")
    document = json.loads(Path("casino.json").read_text())
    assert (
        document == model_document(load_model("casino.yaml.gz")) == model_document(load_model("casino-l3f3"))
    )
    assert json.loads(call("models convert casino.yaml.gz --to json").stdout) == document
    call("models convert casino.json -o COPY.JSON")
    assert json.loads(Path("COPY.JSON").read_text()) == document
    assert "also an input" in call("models convert casino.json -o casino.json", 2).stderr


def test_no_command_replaces_the_weights_of_another_model_file(call):
    call("models convert general -o mine.yaml")
    call("models convert general -o mine.json")
    assert load_model("mine.json").spec.emission.weights == "mine.json.safetensors"
    Path("mine.yaml").rename("old.yaml")
    assert "mine.safetensors is also an input" in call("train old.yaml absent -o mine.yaml", 2).stderr


def test_a_network_is_not_trained_if_its_weights_have_nowhere_to_go(call):
    assert "needs a name" in call("train general absent -o -", 2).stderr


def test_validate_goes_on_after_missing_weights(call):
    call("models convert general -o mine.yaml")
    Path("mine.safetensors").unlink()
    result = call("models validate mine.yaml casino-lf", 1)
    assert "mine.safetensors: cannot be read" in result.stderr
    assert result.stdout.startswith("casino-lf: valid")


def test_the_json_schema_accepts_shipped_models_and_refuses_a_wrong_key(call):
    validator = jsonschema.Draft202012Validator(json.loads(call("models schema").stdout))
    for name in shipped_models():
        document = model_document(load_model(name))
        validator.validate(document)
    assert not validator.is_valid(document | {"begins": []})


def test_the_manual_names_every_key(call):
    sections = json.loads(call("models schema").stdout)["$defs"].values()
    manual = (MANUALS / "model-files.md").read_text()
    assert [
        key for part in sections for key in part["properties"] if not re.search(f"{key}[`:]", manual)
    ] == []


def test_sample_writes_the_same_draws_in_each_format(call):
    header, sequence, labels = call("sample -m casino-lf -l 9 --seed 3").stdout.splitlines()
    assert re.fullmatch(">sample_1 [1-6]{9} [FL]{9}", f"{header} {sequence} {labels}")
    assert call("sample -m casino-lf -l 9 --seed 3 -f fasta").stdout == f"{header}\n{sequence}\n"
    table = call("sample -m casino-lf -l 9 --seed 3 -f table").stdout.splitlines()
    assert table[9] == f"sample_1\t9\t{sequence[8]}\t{labels[8]}"


def test_a_gaussian_model_is_sampled_trained_and_decoded(call):
    Path("truth.yaml").write_text(GAUSSIAN)
    Path("grammar.yaml").write_text(re.sub(r"\{mean.*?\}", "{}", GAUSSIAN))
    call("sample -m truth.yaml -n 10 -o numbers.tsv")
    call("train grammar.yaml numbers.tsv -o trained.yaml")
    emissions = load_model("trained.yaml").emissions
    assert [*emissions.mean.flat, *emissions.sd.flat] == pytest.approx([-1, 2, 1, 0.5], abs=0.06)
    decoded = "".join(call("decode numbers.tsv -m trained.yaml -f 3line").stdout.splitlines()[2::3])
    truth = [line[-1] for line in Path("numbers.tsv").read_text().splitlines()[1:]]
    assert sum(map(str.__eq__, decoded, truth)) > 0.97 * len(truth)


def test_train_maps_labels_weighs_types_and_reports_what_it_leaves_out(call):
    Path("set.3line").write_text(">a | TM\n1122\nFFXX\n>b | GLOB\n66\nLL\n>odd | TM\n123\nFLL\n")
    line = "train casino-l2f2 set.3line -o mine.json --map X=L --weight glob=0"
    assert "odd: position 2: L cannot follow 1 F here" in call(line, 1).stderr
    assert not Path("mine.json").exists()
    assert "left out odd: position 2" in call(f"{line} --skip-impossible -q").stderr
    model = load_model("mine.json")
    assert (model.name, model.spec.training["data"]["residues"]) == ("mine", 4)
    assert sorted(path.name for path in Path().iterdir()) == ["mine.json", "set.3line"]


def test_train_takes_unlabelled_fasta(call):
    call("sample -m casino-lf -n 5 -f fasta -o throws.fasta")
    result = call("train casino-lf throws.fasta --unlabelled --iterations 2 --epochs 3 -o -")
    assert "use_labels: false" in result.stdout
    assert result.stderr.count("log-likelihood") == 2
    assert "--epochs has no effect with --method baum-welch" in result.stderr


@pytest.mark.parametrize("model", ["casino-lf", "helical"])
def test_plain_fasta_needs_no_option_even_if_it_is_wrapped_like_3line(call, model):
    lines = call(f"sample -m {model} -n 4 -l 120").stdout.splitlines()
    Path("plain.fa").write_text("".join(f">s\n{text[:60]}\n{text[60:]}\n" for text in lines[1::3]))
    line = f"train {model} plain.fa --iterations 2 -q -o"
    assert "no labels in 1 file (plain.fa)" in call(f"{line} found.yaml").stderr
    call(f"{line} told.yaml --unlabelled")
    found, told = load_model("found.yaml"), load_model("told.yaml")
    assert found.spec.training["data"]["residues"] == 480
    assert (found.spec.states, found.spec.emissions) == (told.spec.states, told.spec.emissions)
    assert "cml needs labels" in call(f"{line} m.yaml --method cml", 2).stderr


@pytest.mark.parametrize(
    ("model", "record", "message"),
    [
        ("casino-lf", "1234\nFFL", "4 residues, but 3 labels"),
        ("casino-lf", "1234\nfflf", "the model has no label 'f'\nWiden the grammar, or use --map"),
        ("helical", "MKTLLVAGS\nCCCHHHHCC", "the model has no label 'C'"),
    ],
)
def test_faulty_labels_are_not_taken_for_residues(call, model, record, message):
    Path("set.txt").write_text(f">a\n{record}\n")
    assert message in call(f"train {model} set.txt -o m.yaml", 1).stderr


@pytest.mark.parametrize(
    ("options", "status", "message"),
    [
        ("-o set.3line", 2, "also an input"),
        ("-o absent/m.yaml", 1, "absent/m.yaml: cannot write"),
        ("-o m.yaml --checkpoint m.yaml", 2, "two files"),
        ("-o m.yaml --checkpoint set.3line", 1, "not a training checkpoint"),
        ("-o m.yaml --pseudocount -1", 2, "pseudocount must be 0 or more"),
        ("-o m.yaml --weight TM=lots", 2, "--weight takes"),
        ("-o m.yaml --map loaded=F", 2, "--map takes"),
        ("-o m.yaml --profiles .", 2, "--profiles needs a model with profile or network emissions"),
    ],
)
def test_train_refuses_before_it_starts(call, options, status, message):
    Path("set.3line").write_text(">a\n11\nFF\n")
    result = call(f"train casino-lf set.3line {options}", status)
    assert message in result.stderr
    assert [(path.name, path.read_text()) for path in Path().iterdir()] == [("set.3line", ">a\n11\nFF\n")]


def test_a_killed_process_resumes_to_the_same_file(call):
    call("sample -m casino-lf -n 8 -l 60 -o throws.3line")
    line = "train casino-lf throws.3line --method cml --epochs 200 -j 1 --name same -o"
    command = [sys.executable, "-m", "tmpredict", *line.split(), "killed.yaml"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, pipesize=4096) as process:
        process.stderr.raw.read(1)  # the rest of its reports fill the pipe, so it cannot finish
        process.kill()
    assert process.returncode == -signal.SIGKILL
    assert "cml 1/200" not in call(f"{line} killed.yaml").stderr
    call(f"{line} whole.yaml")
    assert Path("killed.yaml").read_text() == Path("whole.yaml").read_text()


def test_profile_emissions_train_on_real_profiles(call, data):
    Path("grammar.yaml").write_text("""
format: 1
emission: {type: profile}
labels: {B: strand, O: outside, P: periplasm}
begin: [P, O, B]
states:
  P: {label: P, emit: {}, next: [P, B, O]}
  O: {label: O, emit: {}, next: [O, B, P]}
  B: {label: B, emit: {}, next: [B, O, P]}
""")
    for name in ("barrel.3line.gz", "barrel_pssm.tar.xz"):
        Path(name).symlink_to(data / "profiles" / name)
    call(
        "train grammar.yaml barrel.3line.gz --profiles barrel_pssm.tar.xz --map I=P --map S=U -o barrel.yaml"
    )
    states = model_document(load_model("barrel.yaml"))["states"]
    assert states["B"]["emit"]["Y"] > 2 * states["P"]["emit"]["Y"]
    assert states["O"]["emit"]["D"] > 2 * states["B"]["emit"]["D"]
