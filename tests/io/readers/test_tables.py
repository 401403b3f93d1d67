import csv
import io

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tmpredict.errors import FileError
from tmpredict.io.readers import table
from tmpredict.io.readers.constraint_table import read_constraint_table
from tmpredict.io.readers.label_scores import with_label_scores
from tmpredict.io.readers.labelled import read_labelled
from tmpredict.io.readers.notes import InputNotes
from tmpredict.io.readers.number_tables import read_label_distances
from tmpredict.io.readers.sequences import ReadOptions, read_records
from tmpredict.model.labels import Label, LabelSet
from tmpredict.records import Record

CONSTRAINTS = "id\trange\twhere\nP1\t3-12\tin,out@0.9\nP2\tC\tout\nP1\t40\tM\n"
SAVED_FORMS = {
    "tabs": CONSTRAINTS,
    "commas": 'id,range,where\nP1,3-12,"in,out@0.9"\nP2,C,out\nP1,40,M',
    "semicolons and a decimal comma": CONSTRAINTS.replace("\t", ";").replace("0.9", "0,9"),
    "blanks": CONSTRAINTS.replace("\t", "   "),
    "byte-order mark": CONSTRAINTS.encode("utf-8-sig"),
    "UTF-16": CONSTRAINTS.replace("\n", "\r\n").encode("utf-16"),
    "en dash": CONSTRAINTS.replace("-", "–").encode("cp1252"),
    "padded quotes": '"id" , "range" , "where" \n"P1" , "3-12" , "in,out@0.9" \nP2 , C , out\nP1,40,M\n',
    "title": "Protein cterm results, 2024\t\t\nsep=;\n\n" + CONSTRAINTS,
    "header case": CONSTRAINTS.replace("id\trange\twhere", "#Protein ID\t RANGE \tWhere"),
    "empty rows and comments": CONSTRAINTS.replace("\n", "\t\n\n\t\t\n# a note\n"),
    "code fence": f"```\n{CONSTRAINTS}```\n",
    "joined tables": CONSTRAINTS.replace("P2", "id\trange\twhere\nP2"),
    "protected cells": CONSTRAINTS.replace("3-12", '="3-12"').replace("40", "'40"),
    "other columns": 'note;where;id;range\n"two\nlines";in,out@0.9;P1;3-12\n;out;>P2 a protein;C\n;M;P1;40\n',
    "start, end and weight": "id;start;end;where;weight\nP1;3;12;in,out;0,9\nP2;C;;out\nP1;40;40;M;1\n",
}
SCORES = "id\tposition\tresidue\tI\tM\na\t1\tM\t0.25\t0.75\na\t2\tK\t1\t0\nb\t1\tS\t0.5\t0.5\n"
RECORDS = [Record("a", "MK"), Record("b", "S")]
LABELS = LabelSet([Label("I", "inside"), Label("O", "outside"), Label("M", "helix")], {"loop": ["I", "O"]})


def texts(constraints):
    return list(map(str, constraints))


def scores(path, records=RECORDS, notes=None):
    joined = with_label_scores(records, path, notes)
    return [record.label_probabilities and record.label_probabilities.values.tolist() for record in joined]


@pytest.mark.parametrize("form", SAVED_FORMS)
def test_constraint_tables_as_spreadsheets_save_them(files, form):
    constraints = read_constraint_table(files.write(SAVED_FORMS[form]))
    assert texts(constraints.lookup("P1")) == ["3-12=in,out@0.9", "40=M"]
    assert texts(constraints.lookup("P2")) == ["C=out"]
    assert constraints.unmatched() == []


def test_table_of_termini(files):
    constraints = read_constraint_table(files.write("ID,N-term,C-terminus\na,in,out\nb,NA,in@0.8\nc,,\n"))
    assert texts(constraints.constraints()) == ["nterm=in", "C=out", "C=in@0.8"]
    assert constraints.constraints()[2].origin.endswith("input.txt: line 3")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("id,range,where,weights\na,C,in,0.6", ["C=in@0.6"]),
        ("id,position,side,probability\na,7,in,60%", ["7=in@0.6"]),
        ("id,N-term,C-term location\na,in,out", ["nterm=in", "C=out"]),
        ("id,Location (N-terminus)\na,in", ["nterm=in"]),
        ("id,start,end,where,cterm\na,NA,NA,NA,in\na,2,20,out,NA", ["C=in", "2-20=out"]),
        ("id,position,end,where\na,2,20,in\na,30,,out", ["2-20=in", "30=out"]),
        ("id,range,start,end,where,empty\na,2-20,2,20,in,\na,,30,31,out,", ["2-20=in", "30-31=out"]),
    ],
)
def test_usual_names_of_columns(files, text, expected):
    constraints = read_constraint_table(files.write(text))
    assert (texts(constraints.lookup("a")), constraints.warnings) == (expected, [])


@pytest.mark.parametrize(
    ("text", "unused"),
    [
        ("id,cterm,trust\na,in,0.6", "column 'trust' was"),
        ("id,cterm,where,\na,in,out,x", "columns 'where', 'column 4' were"),
        ("id,name,range,start,where\na,b,3,4,in", "columns 'name', 'start' were"),
    ],
)
def test_unused_columns_are_named(files, text, unused):
    (warning,) = read_constraint_table(files.write(text)).warnings
    assert f"input.txt: the {unused} not used" in warning


def test_name_with_blanks_matches_a_header_or_a_row_of_sequences(files):
    constraints = read_constraint_table(files.write("id,cterm\ntoy 1,in\nother 2,out\n"))
    assert [texts(constraints.lookup(name)) for name in ("toy_1", "other", "toy_2")] == [
        ["C=in"],
        ["C=out"],
        [],
    ]


def test_several_tables_are_joined(files):
    paths = files.write(CONSTRAINTS, "a.tsv"), files.write("id,nterm\nP2,in\n", "b.csv")
    assert texts(read_constraint_table(*paths).lookup("P2")) == ["C=out", "nterm=in"]


def test_ids_match_by_accession_and_the_rest_are_reported(files):
    constraints = read_constraint_table(files.write("id,cterm\nP1,in\nB_ECOLI,out\ntr|P3|C,M\nsp,in\nP,in\n"))
    found = [texts(constraints.lookup(name)) for name in ("sp|P1|A_ECOLI", "sp|P2|B_ECOLI", "P3", "P11")]
    assert found == [["C=in"], ["C=out"], ["C=M"], []]
    assert constraints.unmatched() == ["sp", "P"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Title\n\nid,range,where\n\na,12-Mar,in\n", "line 5: the range '12-Mar' looks like a date"),
        ('id,range,where,note\na,1,in,"x\ny"\nb,0,in\n', "line 4: the range '0' has position 0"),
        ("id,range,where\na,1,in@0,9\n", "line 2: the row has more cells .* Put quotes"),
        ('id,range,where\na,1,in\nb,"2,in\nc,3,in\n', "line 3: a quote is not closed"),
        ("id,range,where\n,1,in\n", "line 2: the id is missing"),
        ("id,range,where\na,,in\n", "line 2: the range is missing"),
        ("id,range,where\na,1\n", "line 2: no location"),
        ("id,cterm,weight\na,in@0.9,0.8\n", "line 2: 'in@0.9' has a weight"),
        (
            "id,range,start,end,where\na,2-9,2,20,in\n",
            "line 2: the range '2-9' differs from its start and end",
        ),
        ("id,cterm,Cterm\n", "line 1: there are 2 columns named 'cterm'"),
        ("\na\tin\n", "line 2: expected a header with the columns id, range and where"),
        ("", "expected a header .* the file is empty"),
    ],
)
def test_constraint_errors_name_file_line_and_cause(files, text, message):
    with pytest.raises(FileError, match=f"input.txt: {message}"):
        read_constraint_table(files.write(text))


def test_quoted_cell_may_cross_chunks(files, monkeypatch):
    monkeypatch.setattr(table, "_CHUNK_ROWS", 2)
    path = files.write('id,cterm,note\na,in,\nb,in,"x\ny\nz"\nc,in,\nd,in,\ne,in,\n')
    assert [each.origin[-1] for each in read_constraint_table(path).constraints()] == list("23678")


@pytest.mark.parametrize("text", ["id,cterm,note\na,out@0,9\n", "id,cterm,weight,note\na,out,0,9\n"])
def test_a_decimal_comma_without_quotes_does_not_turn_a_constraint_over(tmp_path, text):
    (tmp_path / "known.csv").write_text(text)
    with pytest.raises(FileError, match=r"line 2: '.*0,9' may be one weight"):
        read_constraint_table(tmp_path / "known.csv")


def test_two_lines_in_a_cell_are_not_one_number(files):
    with pytest.raises(FileError, match=r"line 2: '12\\n40' is not a range"):
        read_constraint_table(files.write('id,range,where\na,"12\n40",in\n'))


def test_measured_termini(data):
    constraints = texts(read_constraint_table(data / "cterm" / "ecoli_cterm.tsv").constraints())
    assert (constraints.count("C=in"), constraints.count("C=out")) == (468, 130)


dialects = st.fixed_dictionaries(
    {
        "delimiter": st.sampled_from(",;\t"),
        "quoting": st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
        "lineterminator": st.sampled_from(["\n", "\r\n", "\r", "\n\n"]),
    }
)
names = st.text('aB1|,;"é', min_size=1, max_size=6).map("p{}".format)


def saved(rows, dialect):
    text = io.StringIO()
    csv.writer(text, **dialect).writerows(rows)
    return text.getvalue()


@given(
    rows=st.dictionaries(names, st.sampled_from(["7=in", "3-12=in,M@0.5", "9-C=not-out"]), max_size=5),
    order=st.permutations(range(3)),
    dialect=dialects,
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
)
def test_any_saved_constraint_table_is_read_back(files, rows, order, dialect, encoding):
    cells = [("id", "range", "where"), *((name, *text.split("=")) for name, text in rows.items())]
    text = saved([[row[index] for index in order] for row in cells], dialect)
    constraints = read_constraint_table(files.write(text.encode(encoding)))
    assert {name: str(*constraints.lookup(name)) for name in constraints.unmatched()} == rows


@pytest.mark.parametrize(
    "text",
    [
        SCORES,
        SCORES.replace("\t", ";").replace(".", ","),
        SCORES.replace("b\t1", "empty\tNA\tNA\tNA\tNA\nb\t1"),
        SCORES.replace("b\t1", "a\t3\t*\t1\t0\nb\t1").replace("K", "X"),
        "ID,I,M\nb,.5,5e-1\na,25%,75%\na,1,0\n",
    ],
    ids=["ours", "decimal commas", "a record without a result", "a scored stop", "bare and out of order"],
)
def test_label_scores(files, text):
    records = [RECORDS[0], Record("empty", ""), RECORDS[1]]
    assert scores(files.write(text), records) == [[[0.25, 0.75], [1, 0]], None, [[0.5, 0.5]]]


def test_our_own_posteriors_are_scores(run, tmp_path):
    (tmp_path / "in.fa").write_text('>a\nMKRKLLIVAAGFLLIVAAGFLLIVGSDE\n>empty\n>β\nM*K"E\n>a\nMSEQ\n')
    run("decode", "in.fa", "-f", "posteriors", "-o", "scores.tsv")
    rows = [line.split("\t") for line in (tmp_path / "scores.tsv").read_text().splitlines()[1:]]
    written = [list(map(float, row[3:])) for row in rows if row[0] != "empty"]
    first, empty, odd, repeated = scores(tmp_path / "scores.tsv", read_records([tmp_path / "in.fa"]))
    assert (first + odd + repeated, empty) == (written, None)


def test_scores_of_a_repeated_id_go_in_order_and_unused_ones_are_reported(files):
    notes = InputNotes()
    path = files.write("id,position,I\nx,1,0\nP1,1,0.1\nP1,1,0.2\ny,1,0\n")
    assert scores(path, [Record("sp|P1|A", "M")] * 2, notes) == [[[0.1]], [[0.2]]]
    assert notes.messages() == ["the scores match no record for 2 ids (x, y)"]


def test_scores_in_input_order_are_streamed(files):
    rows = "".join(f"p{number}\t0.5\n" for number in range(3 * table._CHUNK_ROWS))
    joined = with_label_scores([Record("p0", "M")], files.write(f"id\tI\n{rows}late\tmistake\n"))
    assert next(joined).label_probabilities.names == ("I",)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("b\t", "c\t", "there are no scores for b"),
        ("a\t2\tK\t1\t0\n", "", "line 2: a has 1 rows of scores, but 2 residues"),
        ("K", "R", "line 3: residue 2 of a is R here, but K in the sequence"),
        ("K", "ß", "line 3: residue 2 of a is ß here"),
        ("K", "Lys", "line 3: the residue 'Lys' is not one character"),
        ("a\t2", "a\t3", "line 3: expected position 2 of a, not '3'"),
        ("0.25", "high", "line 2: 'high' is not a number, in the column 'I'"),
        ("K\t1", "K\t1,000", "line 3: '1,000' has a comma, in a table with points"),
        ("0.25", "-1.4", "line 2: the scores of residue 1 of a are not probabilities"),
        ("0.25", "NA", "line 2: the scores of residue 1 of a are not probabilities"),
        ("I\tM", "I\tI", "line 1: more than one column is named 'I'"),
        ("id", "who", "line 1: expected a header with id"),
    ],
)
def test_score_errors(files, old, new, message):
    with pytest.raises(FileError, match=f"input.txt: {message}"):
        scores(files.write(SCORES.replace(old, new)))


@pytest.mark.parametrize(
    ("text", "columns", "values"),
    [
        ("x,y\n1,2\n-3e1,NA\n", ("x", "y"), [[1, 2], [-30, np.nan]]),
        ("Run 7 of 9\nx  y\n 1,5  2\n", ("x", "y"), [[1.5, 2]]),
        ("Signal;;\n\nx;y;\n1,5;−2;\n", ("x", "y"), [[1.5, -2]]),
        ("Signal\nhydropathy index\n1,5\n2\n", ("hydropathy index",), [[1.5], [2]]),
        (",x\n0,7\n1,8\n", ("x",), [[7], [8]]),
    ],
)
def test_tables_of_numbers(files, text, columns, values):
    (record,) = files.read(text, "trace.csv", needs="measurements")
    assert (record.id, record.sequence, record.measurements.names) == ("trace", "X" * len(values), columns)
    np.testing.assert_array_equal(record.measurements.values, values)


@pytest.mark.parametrize("text", ["1\t2\n3\t4\n", ">a\nMKT\n"])
def test_numbers_need_a_header(files, text):
    with pytest.raises(FileError, match="line 1: expected a header that names the columns"):
        files.read(text, needs="measurements")


def test_labelled_numbers(files):
    options = ReadOptions(needs="measurements")
    (example,) = read_labelled(files.write("id,residue,x,label\na,m,1,I\na,k,2,M\n"), options)
    assert (example.record.sequence, example.labels, example.record.measurements.names) == (
        "MK",
        "IM",
        ("x",),
    )
    with pytest.raises(FileError, match="no column named 'label'"):
        read_labelled(files.write("x\n1\n"), options)


@given(
    tracks=st.lists(
        st.tuples(names, st.lists(st.floats(0, 1), min_size=1, max_size=6)), min_size=1, max_size=4
    ),
    dialect=dialects,
    chunk_rows=st.integers(1, 8),
)
def test_any_saved_numbers_are_read_back(files, tracks, dialect, chunk_rows):
    rows = [(name, position, value) for name, values in tracks for position, value in enumerate(values, 1)]
    text = saved([("id", "position", "I"), *rows], dialect)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(table, "_CHUNK_ROWS", chunk_rows)
        records = files.read(text, needs="measurements", max_length=4)
        joined = scores(files.write(text), [Record(name, "M" * len(values)) for name, values in tracks])
    assert joined == [[[value] for value in values] for _, values in tracks]
    for record, (name, values) in zip(records, tracks, strict=True):
        assert (record.id, record.length) == (name, len(values))
        assert (record.measurements and record.measurements.values[:, 0].tolist()) == (
            values if len(values) <= 4 else None
        )


@pytest.mark.parametrize(
    "text",
    [
        ",I,O,M\nI,0,1,3\nO,1,0,3\nM,3,3,0\n",
        "Distances\n   I  O  M\nI  0  1  3\nO  1  0  3\nM  3  3  0\n",
        "label\thelix\nloop\t3\n",
        ";I;O;M\nI;0\nO;1;0\nM;3;3,0;0\n",
    ],
    ids=["full", "no corner", "groups and defaults", "triangle"],
)
def test_label_distances(files, text):
    assert read_label_distances(files.write(text), LABELS).tolist() == [[0, 1, 3], [1, 0, 3], [3, 3, 0]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (",I,Q\nI,0,1\n", "line 1: unknown label 'Q'"),
        (",I\nI,0\nQ,1\n", "line 3: unknown label 'Q'"),
        (",I\nM,0.5\n", "line 2: '0.5' is not a whole number"),
        (",I\nM,-1\n", "line 2: '-1' is not a whole number"),
    ],
)
def test_distance_errors(files, text, message):
    with pytest.raises(FileError, match=message):
        read_label_distances(files.write(text), LABELS)


@given(st.lists(st.integers(0, 9), min_size=9, max_size=9), dialects)
def test_any_distances_are_read_back(files, numbers, dialect):
    matrix = np.reshape(numbers, (3, 3)).tolist()
    rows = [["", *"IOM"], *([symbol, *row] for symbol, row in zip("IOM", matrix, strict=True))]
    assert read_label_distances(files.write(saved(rows, dialect)), LABELS).tolist() == matrix
