"""What DeepTMHMM, DeepTMHMM2 and TMbed write, as labels and as scores."""

import re
from pathlib import Path

import pytest
from reader_samples import HELICAL

from tmpredict.errors import FileError
from tmpredict.io.readers import three_lines
from tmpredict.io.readers.label_scores import with_label_scores
from tmpredict.io.readers.labelled import read_labelled
from tmpredict.io.readers.sequences import ReadOptions, read_records
from tmpredict.records import Record

TMBED_HEADER = ">a toy\r\nAA\tPRD\tP(B)\tP(H)\tP(S)\tP(i)\tP(o)\r\n"
TMBED = TMBED_HEADER + "M\ti\t0.00\t0.10\t0.00\t0.90\t0.00\r\nK\tH\t0\t1\t0\t0\t0\r\n"
DEEPTMHMM = """\
# a
#AA,Beta,Periplasm,Membrane,Inside,Outside,Signal
0 M,0.0,0.0,0.1,0.9,0.0,0.0
1 K,0,0,1,0,0,0e-05
"""


def spread(footprint):
    """Forty labels, in runs of equal length but for the last."""
    return "".join(label * (40 // len(footprint)) for label in footprint).ljust(40, footprint[-1])


def three_line(*footprints):
    return "".join(f">p{n} | any\n{HELICAL}\n{spread(each)}\n" for n, each in enumerate(footprints))


@pytest.mark.parametrize(
    "ours_by_theirs",
    [
        {".H.h.": "IMOMI", ".h.": "OMI", ".": "I", "S.": "SO", "S.h.": "SOMI", "S.B.b.": "SPBOBP"},
        {".H.H.": "IMUMO"},
        {"iHoHi": "IMOMI", "o": "O", "SiBoBi": "SPBOBP"},
        {"1B2U": "PBOU", "1H2": "IMO"},
        {"AMaRa": "IMORO", "P": "I", "Sh": "SO", "3M4": "IMO", "EFEMe": "IIIMO", "tMT": "OMI"},
        {">NMn": "TIMO", "SDBdBD": "SPBOBP", "yBYBy": "PBOBP", "yMY": "OMI"},
        {"H": "I", "Sa": "SO"},
        {">I": "TI", "OFMI": "OOMI"},
        {"1M2": "1M2", "TIRI": "TIRI", "1B2": "1B2", "P": "P", "T": "T"},
        {"CHCEC": "CHCEC", "H": "H"},
        {"FLF": "FLF", "L": "L"},
    ],
    ids=[
        *("TMbed", "TMbed at odds", "TMbed with sides", "TMbed's sets"),
        *("DeepTMHMM2", "outer membranes", "soluble", "simplified", "ours", "secondary structure", "casino"),
    ],
)
def test_labels_come_in_our_letters(files, ours_by_theirs):
    examples = read_labelled(files.write(three_line(*ours_by_theirs)))
    assert [example.labels for example in examples] == list(map(spread, ours_by_theirs.values()))


@pytest.mark.parametrize("footprint", [".H.", "ohi", "1H2", ".", "AMa", ">N", "E"])
def test_their_labels_are_not_residues(files, footprint):
    assert files.pairs(three_line(footprint, footprint)) == [("p0", HELICAL), ("p1", HELICAL)]
    assert files.summary == ""


def test_their_letters_may_first_show_late_in_a_file(files, monkeypatch):
    monkeypatch.setattr(three_lines, "_HEAD_BYTES", 100)
    assert read_labelled(files.write(three_line("IMO", "I", ">I")))[-1].labels == spread("TI")


def test_a_model_s_own_labels_stay(files):
    path = files.write(three_line("iHo"))
    assert read_labelled(path, ReadOptions(labels="iHo"))[0].labels == spread("iHo")
    assert read_labelled(path, optional_labels="iHo")[0].labels == spread("iHo")


def test_tmbed_s_table_has_sequence_and_labels(files, monkeypatch):
    monkeypatch.setattr(three_lines, "_HEAD_BYTES", len(TMBED_HEADER) - 1)  # it ends inside a row
    (example,) = read_labelled(files.write(TMBED))
    assert (example.record.sequence, example.labels) == ("MK", "IM")
    assert files.pairs(TMBED * 2) == [("a", "MK")] * 2


def test_gff_is_refused_with_advice(files):
    with pytest.raises(FileError, match=r"give predicted_topologies\.3line"):
        read_labelled(files.write("##gff-version 3\na\tinside\t1\t8\t\t\t\t\n"))


def nonzero_scores(path, names="a"):
    return [
        [{name: value for name, value in zip(names, row, strict=True) if value} for row in values]
        for record in with_label_scores([Record(name, "MK") for name in names], path)
        for names, values in [record.label_probabilities]
    ]


SCORES = [{"helix": 0.1, "inside": 0.9}, {"helix": 1}]


@pytest.mark.parametrize(
    "text",
    [
        TMBED,
        f"```\n{DEEPTMHMM}```\n".replace("#AA,Beta", "# Source: x\n#aa,BETA"),
        DEEPTMHMM.replace(",", ";").replace(".", ",").replace("# a", "# a;;;"),
    ],
    ids=range(3),
)
def test_their_tables_are_scores(files, text):
    assert nonzero_scores(files.write(text.replace("a", "b", 1) + text), "ab") == [SCORES] * 2


def test_folder_of_deeptmhmm_is_scores(files):
    files.write(three_line("I"), "results/predicted_topologies.3line")
    files.write(b"\x89PNG", "results/plot.png")
    files.write(DEEPTMHMM.removeprefix("# a\n"), "results/b_probs.csv")
    assert nonzero_scores(files.write(DEEPTMHMM, "results/a_probs.csv").parent, "ba") == [SCORES] * 2


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (DEEPTMHMM.replace("1 K", "2 K"), "line 4: expected residue 2 of a, not '2 K'"),
        (DEEPTMHMM.replace("1 K", "1 R"), "line 4: residue 2 of a is R here"),
        (DEEPTMHMM.replace("0.9", "high"), "line 3: 'high' is not a number"),
        (TMBED[:-6], "line 4: the row has 5 cells, but the header 7"),
        (three_line("iHo"), "this holds no probabilities. Give .* --out-format 2 or 3"),
    ],
    ids=range(5),
)
def test_faults_in_their_scores(files, text, message):
    with pytest.raises(FileError, match=message):
        nonzero_scores(files.write(text))


def test_commands_take_tmbed_s_output(call):
    labels = "i" * 9 + "H" * 21 + "o" * 10
    rows = (
        f"{residue}\t{label}\t0\t{label == 'H':d}\t0\t{label == 'i':d}\t{label == 'o':d}\n"
        for residue, label in zip(HELICAL, labels, strict=True)
    )
    Path("table.pred").write_text(TMBED_HEADER + "".join(rows))
    Path("dots.pred").write_text(f">a\n{HELICAL}\n{re.sub('[io]', '.', labels)}\n")
    Path("ours.3line").write_text(f">a\n{HELICAL}\n{labels.upper().replace('H', 'M')}\n")
    assert "\ti10-30o\t" in call("decode dots.pred -m helical --scores table.pred").stdout
    scored = call("score -m helical ours.3line").stdout
    assert scored.endswith("\tok\n")
    evaluated = call("evaluate ours.3line -p ours.3line -f json").stdout
    for name in ("table.pred", "dots.pred"):
        assert call(f"score -m helical {name}").stdout == scored
        assert call(f"evaluate ours.3line -p {name} -f json").stdout == evaluated.replace("ours.3line", name)


def test_real_output_of_tmbed(data):
    folder = data / "peer_outputs"
    records = list(read_records([folder / "tmbed.fasta"]))
    directed, sided, table = (read_labelled(folder / f"tmbed.format{number}.pred") for number in (0, 1, 3))
    for record, *examples in zip(records, directed, sided, table, strict=True):
        assert {example.record.sequence for example in examples} == {record.sequence}
        assert len({re.sub("[IOPU]", ".", example.labels) for example in examples}) == 1
    assert re.fullmatch("O+(B+P+B+O+)+B+U+(B+P+B+O+)+B+P+", directed[0].labels)
    scored = with_label_scores(records, folder / "tmbed.format3.pred")
    assert [len(each.label_probabilities.values) for each in scored] == [each.length for each in records]
