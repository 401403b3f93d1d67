"""`tmpredict evaluate` and `tmpredict crossvalidate`."""

import json
from pathlib import Path

import pytest
import yaml

from tmpredict.cli import training_options

RECIPES = Path(__file__).parents[2] / "scripts/recipes"

# A made-up protein, with a helix that no model can miss.
SEQUENCE = "MKRKRSKRTK" + "LIVALLILAVLLIAFVLLAIV" + "SDENSPEDGN"
LABELS = "I" * 10 + "M" * 21 + "O" * 10


@pytest.fixture
def call(call):
    Path("truth").write_text(f">a\n{SEQUENCE}\n{LABELS}\n>b\nMKDESTK\nIIIIIII\n")
    return call


def groups(result):
    return {name: own["groups"] for name, own in json.loads(result.stdout)["predictors"].items()}


@pytest.mark.parametrize(
    ("peer", "correct", "within_5"),
    [
        ("pytmhmm", {"TM": 165, "SP+TM": 0, "BETA": 0, "SP": 0, "GLOB": 1580}, 64),
        ("hmm-tm", {"TM": 183}, 79),
        ("phobius", {"TM": 196, "SP+TM": 70, "BETA": 0, "SP": 738, "GLOB": 1468}, 93),
        ("pred-tmbb2", {"BETA": 19}, None),
    ],
)
def test_known_figures_of_other_predictors(call, data, peer, correct, within_5):
    Path("data").symlink_to(data)
    files = f"data/topology/deeptmhmm.3line.gz -p data/peer_predictions/{peer}.deeptmhmm.3line.gz"
    (found,) = groups(call(f"evaluate {files} -f json --bootstrap 0")).values()
    assert {kind: found[kind]["correct"]["count"] for kind in correct} == correct
    assert within_5 is None or found["TM"]["correct_borders"]["count"] == within_5


def test_a_model_scores_as_the_file_of_its_predictions_does(call):
    call("decode truth -m helical -d pv -f 3line -o ours")
    found = groups(call("evaluate truth -p ours -m helical -d pv -d viterbi -f json"))
    assert list(found) == ["ours", "helical pv", "helical viterbi"]
    assert found["ours"] == found["helical pv"]
    assert found["ours"]["all"]["correct"]["count"] == 2


def test_a_models_own_letters_are_read_by_their_roles(call):
    call("models convert helical -o model.json")
    text = Path("model.json").read_text().replace('"label": "M"', '"label": "h"')
    document = json.loads(text)
    document["labels"]["h"] = document["labels"].pop("M")
    Path("model.json").write_text(json.dumps(document))
    assert (
        groups(call("evaluate truth -m model.json -f json"))["model.json oapd"]["TM"]["correct"]["count"] == 1
    )


def test_renamed_and_missing_proteins(call):
    Path("theirs").write_text(f">seq1\n{SEQUENCE}\n{LABELS.lower().replace('m', 'M')}\n")
    assert "a has the label 'i'" in call("evaluate truth -p theirs", status=1).stderr
    result = call("evaluate truth -p theirs --map i=I --map o=O")
    assert "no prediction for 1 protein (b)" in result.stderr
    assert "TM 100.0% (2.5-100.0) 1/1" in " ".join(result.stdout.split())


@pytest.mark.parametrize(
    ("theirs", "line", "status", "message"),
    [
        (">a\nMK\nII\n", "truth -p theirs", 1, "theirs: a has 2 residues here, but 41 in the truth"),
        (">z\nMK\nII\n", "truth -p theirs", 1, "no protein has the id or the sequence"),
        (">z\nMK\nUU\n", "theirs -p truth", 1, "no record has a known label"),
        ("", "truth -p truth -d pv", 2, "give one with -m"),
        ("", "truth -p truth -o truth", 2, "also an input"),
        ("", "truth -m helical -m casino-lf", 2, "evaluate them apart"),
        ("", "truth -m helical -d viterby", 2, "Did you mean 'viterbi'?"),
    ],
)
def test_refusals(call, theirs, line, status, message):
    Path("theirs").write_text(theirs)
    assert message in call(f"evaluate {line}", status).stderr


def test_crossvalidate_never_trains_on_a_test_cluster(call, monkeypatch):
    call("sample -m casino-lf -n 12 --length 200 -o throws")
    Path("clusters").write_text("id,cluster\n" + "".join(f"sample_{n + 1},{n // 2}\n" for n in range(12)))
    trained_on, train = [], training_options.train

    def spy(model, examples, *others):
        trained_on.append({example.record.id for example in examples})
        return train(model, examples, *others)

    monkeypatch.setattr(training_options, "train", spy)
    options = "--clusters clusters --folds 3 --save-clusters table --save-predictions out -d pv -d viterbi"
    found = groups(call(f"crossvalidate casino-lf throws {options} -f json"))

    rows = [line.split("\t") for line in Path("table").read_text().splitlines()[1:]]
    assert all(one[2] == other[2] for one, other in zip(rows[::2], rows[1::2], strict=True))
    assert trained_on == [{name for name, _, fold in rows if fold != str(test)} for test in range(3)]
    assert 0.7 < found["pv"]["all"]["accuracy"]["value"] < 0.95
    assert groups(call("evaluate throws -p out -f json"))["out"] == found["pv"]


def test_crossvalidate_takes_folds_from_headers_and_warns_of_a_trained_start(call):
    Path("data").write_text("".join(f">p{n} | TM | fold={n % 2}\n{SEQUENCE}\n{LABELS}\n" for n in range(4)))
    Path("clusters").write_text("id cluster\np0 x\np1 x\np2 y\np3 z\n")
    messages = call("crossvalidate helical data --clusters clusters --iterations 1").stderr
    assert "already trained" in messages
    assert "fold 1: 2 to test, 1 to train on, 1 homologs left out" in messages


def test_crossvalidate_maps_the_truth_only_where_it_has_no_meaning(call):
    secreted = f">s\n{SEQUENCE}\n{'S' * 31 + 'I' * 10}\n"
    Path("data").write_text(f">a\n{SEQUENCE}\n{LABELS.replace('I', 'i')}\n{secreted}")
    Path("clusters").write_text("id cluster\na x\ns y\n")
    options = "--clusters clusters --folds 2 --iterations 1 --map i=I --map S=I -f json"
    assert {"TM", "SP"} <= set(groups(call(f"crossvalidate helical data {options}"))["oapd"])


def test_labels_that_a_model_lacks_do_not_pass_for_wrong_predictions(call):
    Path("throws").write_text("".join(f">{n}\n{'23456' * 8}\n{'f' * 40}\n" for n in range(4)))
    assert "the labels f, which the model never predicts" in call("evaluate throws -m casino-lf").stderr
    found = groups(call("crossvalidate casino-lf throws --map f=F -f json"))
    assert found["oapd"]["all"]["accuracy"]["value"] == 1


def test_a_grammar_is_not_measured_as_if_it_were_trained(call):
    Path("grammar.yaml").symlink_to(RECIPES / "helical.grammar.yaml")
    assert "leaves numbers to `tmpredict train`" in call("evaluate truth -m grammar.yaml").stderr


def test_crossvalidate_trains_a_network_for_each_fold(call):
    pytest.importorskip("torch")
    document = yaml.safe_load((RECIPES / "general.grammar.yaml").read_text())
    document["emission"]["settings"] = {"channels": 16, "dilations": [1], "epoch_steps": 1}
    Path("grammar.json").write_text(json.dumps(document))
    Path("clusters").write_text("id cluster\na x\nb y\n")
    result = call("crossvalidate grammar.json truth --clusters clusters --folds 2 --epochs 1 -d pv -f json")
    assert result.stderr.count("1 to test, 1 to train on") == result.stderr.count("log-likelihood") == 2
    assert "no prediction" not in result.stderr
    assert groups(result)["pv"]["all"]["q2"]["total"] == len(SEQUENCE) + 7
