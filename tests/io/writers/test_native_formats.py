import io
import json
import math
import pickle
import subprocess
import sys
from decimal import Decimal

import numpy as np
import pytest
from Bio import SeqIO
from hypothesis import given
from hypothesis import strategies as st
from made_up_predictions import failed, one_of_each, predicted, written

from tmpredict.constraints.verdicts import Verdict
from tmpredict.errors import UsageError
from tmpredict.families.findings import FamilyMatch, Findings
from tmpredict.io.readers.labelled import read_labelled
from tmpredict.io.writers import FORMATS, get_writer
from tmpredict.io.writers.base import probability_from_log
from tmpredict.model.labels import STANDARD_LABELS, Label, LabelSet

DICE = LabelSet([Label("F", "fair"), Label("L", "loaded")])


def strict_json(line):
    return json.loads(line, parse_float=Decimal, parse_constant=pytest.fail)


@pytest.mark.parametrize("name", FORMATS)
def test_a_file_is_the_same_however_it_is_cut_into_batches(name):
    writer = pickle.loads(pickle.dumps(get_writer(name, STANDARD_LABELS)))
    proteins = one_of_each()
    assert writer.separator.join(writer.render([each]) for each in proteins) == writer.render(proteins)
    assert writer.render([]) == b""


@pytest.mark.parametrize("name", FORMATS)
@pytest.mark.parametrize("status", ["empty", "too-long", "infeasible", "out-of-range"])
def test_a_record_without_a_result_is_never_dropped(name, status):
    assert "lost_protein" in written(name, failed(status, "lost_protein"))


@pytest.mark.parametrize("name", FORMATS)
def test_no_id_or_description_adds_a_line_or_a_field(name):
    awkward = "a\tb\nc\rd e\x0b\x1b\x85\u2028\udcffé"
    plain = written(name, predicted("IMO", "x", description="x"), failed("empty", "x"))
    text = written(name, predicted("IMO", awkward, description=awkward), failed("empty", awkward))
    assert [line.count("\t") for line in text.splitlines()] == [
        line.count("\t") for line in plain.splitlines()
    ]


def test_formats_can_share_a_directory():
    assert len({get_writer(name, STANDARD_LABELS).suffix for name in FORMATS}) == len(FORMATS)


def test_a_misspelt_format_gets_a_hint():
    with pytest.raises(UsageError, match="Did you mean 'tmhmm-short'"):
        get_writer("tmhmm_short", STANDARD_LABELS)


def test_only_the_writer_asked_for_is_imported():
    program = (
        "import sys; from tmpredict.io.writers import get_writer; get_writer('tsv', None);"
        "print(*sorted(name for name in sys.modules if '.writers.' in name))"
    )
    modules = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    assert modules == ["tmpredict.io.writers.base", "tmpredict.io.writers.tsv"]


def test_tsv_rows():
    proteins = [
        predicted("IIMMMO", "a", confidence=0.123456, log_p_constraint=math.log(0.25)),
        predicted("III", "b", confidence=math.nan),
        failed("infeasible", "c"),
        failed("too-long", "d"),
    ]
    assert [line.split("\t") for line in written("tsv", *proteins).splitlines()[1:]] == [
        ["a", "6", "TM", "1", "i3-5o", "in", "out", "0.1235", "0.25", "ok"],
        ["b", "3", "GLOB", "0", "i", "in", "in", "NA", "NA", "ok"],
        ["c", "4", *["NA"] * 6, "0", "infeasible"],
        ["d", "2000000", *["NA"] * 7, "too-long"],
    ]


@given(st.floats(-2e6, 0) | st.floats(-760, -700))
def test_a_probability_keeps_four_digits_however_small(log_p):
    assert float(Decimal(probability_from_log(log_p)).ln()) == pytest.approx(log_p, abs=5.1e-4)


def test_a_mantissa_that_rounds_to_ten_is_carried():
    assert probability_from_log(-400 * math.log(10) - 1e-6) == "1e-400"


@pytest.mark.skipif(sys.platform != "linux", reason="needs the range of numbers of GNU sort")
def test_sort_orders_tiny_probabilities():
    logs = [-math.inf, -5000.0, -800.0, -745.5, -708.5, -707.5, -500.0, -12.0, -0.5, 0.0]
    column = [probability_from_log(value) + "\n" for value in logs]
    shuffled = "".join(column[1::2] + column[::2])
    ordered = subprocess.check_output(["sort", "-gs"], input=shuffled, text=True, env={"LC_ALL": "C"})
    assert ordered == "".join(column)


@pytest.mark.parametrize("name", ["tsv", "segments", "posteriors"])
def test_every_row_of_a_table_has_every_column(name):
    assert len({line.count("\t") for line in written(name, *one_of_each()).splitlines()}) == 1


def test_segments_hold_the_mean_posterior():
    posteriors = np.array([[0.5, 0.5], [1, 0], [0.125, 0.875]], np.float32)
    assert written("segments", predicted("FFL", label_set=DICE, posteriors=posteriors)) == (
        "id\tstart\tend\tlabel\tname\tprobability\np\t1\t2\tF\tfair\t0.7500\np\t3\t3\tL\tloaded\t0.8750\n"
    )


def gff3_features(prediction):
    rows = (line.split("\t") for line in written("gff3", prediction).splitlines()[2:])
    return [(term, f"{start}-{end}", attributes) for _, _, term, start, end, *_, attributes in rows]


@pytest.mark.parametrize(("labels", "name"), [("III", "inside"), ("OOO", "outside")])
def test_gff3_gives_a_soluble_protein_no_compartment(labels, name):
    assert gff3_features(predicted(labels)) == [("extramembrane_polypeptide_region", "1-3", f"Name={name}")]


def test_gff3_places_a_secreted_protein_and_names_its_kind_of_signal():
    assert gff3_features(predicted("SSO", signal_kind="lipo")) == [
        ("signal_peptide", "1-2", "Name=signal;signal_kind=lipo"),
        ("non_cytoplasmic_polypeptide_region", "3-3", "Name=outside"),
    ]


def test_gff3_of_a_mitochondrial_channel():
    findings = Findings((FamilyMatch("a;b", 2, 11, 1e-30),), ((6, 10),))
    assert gff3_features(predicted("IIIMOOOOOOO", findings=findings, transit=(1, 2))) == [
        ("extramembrane_polypeptide_region", "1-3", "Name=inside"),
        ("transmembrane_helix", "4-4", "Name=helix"),
        ("non_cytoplasmic_polypeptide_region", "5-11", "Name=outside"),
        ("transit_peptide", "1-2", "Name=transit"),
        ("membrane_peptide_loop", "6-10", "Name=reentrant"),
        ("protein_hmm_match", "2-11", "Name=a%3Bb"),
    ]


def test_fasta_reads_back():
    proteins = [predicted("I" * length, f"p{length}", description="a > b") for length in (1, 60, 61, 130)]
    text = written("fasta", *proteins)
    assert [(each.description, each.seq) for each in SeqIO.parse(io.StringIO(text), "fasta")] == [
        (f"{each.id} a > b", each.sequence) for each in proteins
    ]
    assert max(map(len, text.splitlines())) == 60 and "\n\n" not in text


@pytest.mark.parametrize(
    ("labels", "entry"),
    [
        ("SSOMI", ">p x removed=1-2\nDEF\n"),
        ("IIMOO", ">p x\nACDEF\n"),
        ("IISSO", ">p x\nACDEF\n"),
        ("SSSSS", ">p x removed=1-5\n"),
    ],
)
def test_mature_fasta_removes_a_leading_signal_peptide_only(labels, entry):
    assert written("mature-fasta", predicted(labels, "p", "ACDEF", "x", transit=(1, 2))) == entry


def test_mature_fasta_removes_every_part_of_a_signal_peptide():
    parts = LabelSet([*(Label(symbol, symbol, "signal") for symbol in "nhc"), Label("O", "out", "outside")])
    assert written("mature-fasta", predicted("nhcOO", "p", "ACDEF", label_set=parts)).endswith("1-3\nEF\n")


def test_3line_reads_back(tmp_path):
    proteins = one_of_each()
    path = tmp_path / "out.3line"
    path.write_text(written("3line", *proteins))
    assert len(path.read_text().splitlines()) == 3 * len(proteins)
    assert [
        (each.record.id, each.record.sequence, each.labels, each.type) for each in read_labelled(path)
    ] == [(each.id, each.sequence, each.labels, each.type) for each in proteins if each.status == "ok"]


def test_jsonl_is_strict_json_at_full_precision():
    tiny = predicted("IMO", "a\tb", confidence=math.nan, log_likelihood=-1 / 3, log_p_constraint=-2000.0)
    first, second = map(strict_json, written("jsonl", tiny, failed("infeasible")).splitlines())
    assert list(first)[:10] == written("tsv", tiny).splitlines()[0].split("\t")
    assert (first["id"], first["confidence"], float(first["log_likelihood"])) == ("a\tb", None, -1 / 3)
    assert first["p_constraint"] == Decimal("2.577e-869")
    assert first["segments"][1] == {"start": 2, "end": 2, "label": "M", "name": "helix", "probability": 1}
    assert (second["p_constraint"], second["log_p_constraint"], second["labels"]) == (0, None, None)
    assert (second["status"], second["message"], second["segments"]) == ("infeasible", "the reason", [])


@pytest.mark.parametrize("name", FORMATS)
def test_a_model_without_membranes_is_written_or_refused_at_once(name):
    if name.startswith(("tmhmm", "phobius", "deeptmhmm")):
        with pytest.raises(UsageError, match="no label of this model has the role 'helix' or 'strand'"):
            get_writer(name, DICE)
    else:
        assert "rolls" in written(
            name, predicted("FFL", "rolls", "126", label_set=DICE, verdicts=(Verdict("1", "F"),))
        )
