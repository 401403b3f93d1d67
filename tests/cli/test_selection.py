"""Which records and columns are written, and the warnings about a table's fate."""

import csv
import json
import re
import shutil
from pathlib import Path

import pytest
import yaml
from made_up_families import CHANNEL, labelled, library_of, relative
from xopen import xopen

from tmpredict.io.writers import FORMATS, get_writer
from tmpredict.model.labels import STANDARD_LABELS
from tmpredict.pipeline import details, streaming

ROOT = Path(__file__).parents[2]
GOLDEN = ROOT / "tests/io/writers/golden"
DECODE = "decode proteins.fasta -m toy.yaml"


@pytest.fixture(autouse=True)
def inputs(tmp_path):
    for name in "proteins.fasta", "toy.yaml", "constraints.tsv":
        shutil.copy(GOLDEN / name, tmp_path)


def ids(result):
    return [line.split("\t")[0] for line in result.stdout.splitlines()[1:]]


def edit_model(edit):
    model = yaml.safe_load(Path("toy.yaml").read_text())
    edit(model)
    Path("toy.yaml").write_text(yaml.safe_dump(model, sort_keys=False))


@pytest.mark.parametrize(
    ("options", "kept"),
    [
        ("--keep TM,sp+tm", ["helical", "receptor"]),
        ("--keep BETA --keep TM", ["helical", "barrel"]),
        ("--id barrel --id nothing", ["nothing", "barrel"]),
        ("--id barrel --id helical --keep BETA", ["barrel"]),
        ("--min-confidence 0", ["helical", "soluble", "receptor", "impossible", "barrel"]),
        ("--min-p-membrane 0.9", ["helical", "receptor", "barrel"]),
        ("--min-p-membrane 0.9 --min-p-signal 0.9", ["receptor", "barrel"]),
        ("--min-p-barrel 0.5", ["barrel"]),
    ],
)
def test_a_choice_leaves_the_rows_as_they_are(call, options, kept):
    header, *rows = call(DECODE).stdout.splitlines()
    expected = [header, *(row for row in rows if row.split("\t")[0] in kept)]
    assert call(f"{DECODE} {options}").stdout.splitlines() == expected and len(expected) == len(kept) + 1


@pytest.mark.parametrize("field", ["confidence", "p_membrane"])
def test_a_minimum_is_inclusive_and_holds_across_threads(call, proteins, monkeypatch, field):
    monkeypatch.setattr(streaming, "BATCH_RECORDS", 7)
    Path("in.fasta").write_text("".join(f">{name}\n{sequence}\n" for name, sequence in proteins[:40]))
    command = "decode in.fasta -m helical -j 2"
    values = {
        each["id"]: each[field] for each in map(json.loads, call(f"{command} -f jsonl").stdout.splitlines())
    }
    least = sorted(values.values())[5]
    kept = ids(call(f"{command} --min-{field.replace('_', '-')} {least!r}"))
    assert kept == [name for name, value in values.items() if value >= least] and len(kept) < len(values)


def test_a_choice_holds_for_every_format(call, monkeypatch):
    monkeypatch.setattr(streaming, "BATCH_RECORDS", 1)
    formats = " ".join(f"-f {name}" for name in FORMATS)
    call(f"{DECODE} {formats} --keep TM,BETA --out-dir kept")
    call(f"{DECODE} {formats} --id helical --id barrel --out-dir named")
    for name in FORMATS:
        file = "predictions" + get_writer(name, STANDARD_LABELS).suffix
        text = Path("kept", file).read_text()
        assert text == Path("named", file).read_text() and "soluble" not in text


def test_the_summary_counts_the_records_that_are_not_kept(call):
    result = call(f"{DECODE} --keep TM --strict", 1)
    assert ids(result) == ["helical"] and "no prediction for 1 of 6 records" in result.stderr
    assert "leave no record" not in result.stderr
    assert "leave no record of 6" in call(f"{DECODE} --keep SP -f fasta").stderr


def test_a_secretome_is_one_command(call):
    result = call(f"{DECODE} --keep SP,SP+TM -f mature-fasta")
    assert (
        result.stdout == ">receptor removed=1-16\nDDDLLLLLLLLKK\n" and "none is removed" not in result.stderr
    )
    assert "none is removed" in call("decode proteins.fasta -m helical -f mature-fasta").stderr


@pytest.mark.parametrize("command", ["decode", "alternatives --top 1", "score --topology i"])
def test_an_id_may_be_an_accession_or_an_entry_name(call, command):
    Path("in.fasta").write_text(">sp|P1|A_B\nKK\n>sp|P2|C_D\nKK\n>P11\nKK\n>sp|P1|A_B\nKKK\n")
    assert ids(call(f"{command} in.fasta -m toy.yaml --id P1 --id C_D")) == [
        "sp|P1|A_B",
        "sp|P2|C_D",
        "sp|P1|A_B",
    ]


def test_records_that_an_id_leaves_out_cause_no_warning(call):
    assert not call("constrain proteins.fasta -m toy.yaml --constraints constraints.tsv --id helical").stderr
    call(f"{DECODE} --id helical --id receptor -f posteriors -o scores.tsv")
    result = call(f"{DECODE} --scores scores.tsv --id receptor")
    assert ids(result) == ["receptor"] and not result.stderr


def test_shards_share_out_the_named_records(call):
    parts = [ids(call(f"{DECODE} --id helical --id barrel --shard {part}/2")) for part in (1, 2)]
    assert parts == [["helical"], ["barrel"]]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--id helical --id ghost", "no record is named ghost"),
        ("--id helical,barrel", "give --id once for each"),
        ("--keep BETTA", "Did you mean 'BETA'?"),
        ("--keep SP,BETA -m helical", "the model helical predicts no BETA or SP"),
        ("--keep GLOB -m casino-lf", "predicts no GLOB"),
        ("--min-p-signal 0.5 -m helical", "has no signal label, so no p_signal"),
        ("--min-confidence 90", "90 is not a probability"),
        ("--min-confidence nan", "nan is not a probability"),
        ("--fields +p_membrain", "Did you mean 'p_membrane'?"),
        ("--fields id -f gff3", "columns of tsv and csv"),
    ],
)
def test_wrong_usage(call, options, message):
    assert message in call(f"{DECODE} {options} -o out", 2).stderr
    assert not Path("out").exists()


def test_fields_go_to_the_tables_among_the_formats(call):
    call(f"{DECODE} --id receptor --fields type,p_signal -f tsv -f csv -f 3line --out-dir .")
    assert Path("predictions.tsv").read_text() == "type\tp_signal\nSP+TM\t1\n"
    assert Path("predictions.csv").read_text() == '"type","p_signal"\n"SP+TM","1"\n'
    assert "neither is written" in call(f"{DECODE} --fields id --show", 2).stderr


@pytest.mark.parametrize("options", ["--fields signal_kind", "-f gff3"])
def test_the_kind_of_signal_is_worked_out_where_it_is_written(call, options):
    edit_model(lambda model: model["states"]["n"].update(feature="tat"))
    assert "tat\n" in call(f"{DECODE} --id receptor {options}").stdout


@pytest.mark.parametrize("options", ["", "-f csv", "-f gff3", "-f fasta --keep TM --min-confidence 0.5"])
def test_other_outputs_pay_for_no_further_pass(call, monkeypatch, options):
    monkeypatch.setattr(details, "add_type_probabilities", lambda *_: pytest.fail("a further pass"))
    assert "helical" in call(f"{DECODE} {options}").stdout


def test_nor_do_families(call, monkeypatch):
    monkeypatch.setattr(details, "add_type_probabilities", lambda *_: pytest.fail("a further pass"))
    library_of([labelled("channel", *CHANNEL)], [relative(CHANNEL[0], k) for k in range(8)]).save(
        "f.families"
    )
    Path("q.fasta").write_text(f">q\n{relative(CHANNEL[0], 99, 0.2)}\n")
    result = call("decode q.fasta -m helical --families f.families --fields family,families,reentrant")
    assert re.fullmatch(r"channel\tchannel:\d+-\d+\t56-69", result.stdout.splitlines()[1])


@pytest.mark.parametrize("command", ["decode", "decode -f segments", "alternatives --top 1"])
def test_tsv_keeps_an_id_that_a_spreadsheet_misreads_and_points_to_csv(call, command):
    Path("in.fasta").write_text('>=1+1\nKK\n>plain =x\nKK\n>"open\nKK\n')
    result = call(f"{command} in.fasta -m toy.yaml")
    assert ids(result) == ["=1+1", "plain", '"open']
    assert '2 records (=1+1, "open)' in result.stderr and "-f csv" in result.stderr


def test_only_text_that_is_written_to_tsv_gets_that_warning(call):
    Path("in.fasta").write_text(">=1+1 =x\nKK\n>plain @x\nKK\n")
    command = "decode in.fasta -m toy.yaml"
    assert "2 records (=1+1, plain)" in call(f"{command} --fields +description").stderr
    for options in "--fields length", "-f jsonl", "-f tmhmm-short":
        assert not call(f"{command} {options}").stderr
    result = call(f"{command} -f csv --fields id,description")
    assert list(csv.reader(result.stdout.splitlines()))[1:] == [["'=1+1", "'=x"], ["plain", "'@x"]]
    assert not result.stderr


@pytest.mark.parametrize(
    ("command", "name", "advice"),
    [
        ("decode", "x.csv", "-f csv"),
        ("decode", "x.XLSX", "-f csv"),
        ("decode", "x.gff3.gz", "-f gff3"),
        ("decode", "x.html", "see -f"),
        ("alternatives", "x.json", "-f jsonl"),
        ("alternatives", "x.csv", "see -f"),
        ("decode", "x.csv.tsv", None),
        ("decode", "csv", None),
        ("decode -f tsv", "x.csv", None),
        ("alternatives -f tsv", "x.csv", None),
    ],
)
def test_a_name_that_promises_another_format_gets_tsv_and_a_warning(call, command, name, advice):
    command = f"{command} proteins.fasta -m toy.yaml --id helical"
    warning = call(f"{command} -o {name}").stderr
    assert f"{name} will hold TSV" in warning and advice in warning if advice else not warning
    with xopen(name) as file:
        assert file.read() == call(command).stdout


def trinotate_accepts(text):
    """The rules of its loader, for the records that it reads."""
    for record in text.split("//\n"):
        if re.search("predicted TMRs: [1-9]", record):
            names = " ".join(re.findall(r"(?m)^[^#\t\n]+\t([^\t]+)", record))
            if re.search(r"Beta sheet|periplasm|(?<!side )TMhelix|(inside|outside) (TMhelix )?\1", names):
                return False
    return True


def test_the_recipe_for_trinotate_rules_out_barrels_and_leading_helices(call):
    edit_model(lambda model: model["begin"].update(out=0.1, outward=0.1))
    with open("proteins.fasta", "a") as file:
        file.write(">leading\nLLLLLLLLLDDD\n")
    for name in "barrel", "leading":
        assert not trinotate_accepts(call(f"{DECODE} -f deeptmhmm-gff3 --id {name}").stdout)
    [recipe] = re.findall(
        r"(?m)^tmpredict (.*TMRs\.gff3)$", (ROOT / "docs/guide/replacing-a-tool.md").read_text()
    )
    call(f"{recipe} -m toy.yaml")
    text = Path("TMRs.gff3").read_text()
    assert trinotate_accepts(text) and re.findall(r"(\w+) Length", text) == ["helical", "receptor", "leading"]
