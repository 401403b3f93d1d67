"""Sequences in tables, lists and workbooks."""

import datetime

import pytest
from reader_samples import BOTH, HELICAL, SECRETED, workbook

from tmpredict import limits
from tmpredict.errors import FileError
from tmpredict.io.readers.constraint_table import read_constraint_table
from tmpredict.io.readers.label_scores import with_label_scores
from tmpredict.records import Record

A, B = HELICAL, SECRETED
TABLES = {
    "commas": f"id,sequence\na,{A}\nb,{B}\n",
    "UniProt": f"Entry\tEntry Name\tLength\tSequence\na\tA_TOY\t40\t{A}\nb\tB_TOY\t44\t{B}\n",
    "no header": f"a;{A}\nb;{B}\n",
    "id last": f"{A}\ta\n{B}\tb\n",
    "blanks": f"a  {A}\nb  {B}\n",
    "title and gaps": f"Targets, 2024;;\n\nNo.;Gene;AA sequence\n1;a;{A}\n;;\n2;b;{B.lower()}*\n",
    "pandas": f",name,seq\n0,a,{A}\n1,b,{B}\n",
    "wrapped cells": f'id,sequence\na,"{A[:30]}\n{A[30:]}"\nb,"{B[:10]} {B[10:20]} {B[20:]}"\n',
    "FASTA in cells": f'sequence,note\n">a x\n{A}",one\n">b\n{B}",two\n',
    "headers in cells": f'">a","{A}"\n">b","{B}"\n',
    "DNA beside": f"id,sequence,protein\na,{'ATGC' * 9},{A}\nb,{'ATGC' * 9},{B}\n",
    "Markdown": f"| id | sequence |\n|---|:--|\n| a | {A} |\n| b | {B} |\n",
    "UTF-16": f"id\tsequence\r\na\t{A}\r\nb\t{B}\r\n".encode("utf-16"),
    "workbook": workbook(one=[[], ["", "ID", "Sequence"], ["", "a", A], ["", "b", B]]),
    "FASTA down a sheet": workbook(one=[[">a"], [A[:20]], [A[20:]], [f'>b "two"\n{B}']]),
}


@pytest.mark.parametrize("form", TABLES)
def test_a_record_for_each_row(files, form):
    assert files.pairs(TABLES[form]) == BOTH
    assert files.summary == ""


def test_cells_follow_the_rules_of_records(files):
    text = f"id,sequence,description\nmy toy,MK,one\nb,N/A,\nc,,\n,{A}:{B},\nsp|P1|X two,Met Ser,\n"
    assert [(record.id, record.sequence, record.description) for record in files.read(text)] == [
        ("my_toy", "MK", "one"),
        ("b", "", ""),
        ("c", "", ""),
        ("input_5_1", A, ""),
        ("input_5_2", B, ""),
        ("sp|P1|X", "MS", "two"),
    ]


def test_first_rows_without_a_header_are_kept_though_short_or_repeated(files):
    rows = [("p", "MKTLL"), ("p", "MKTLL"), *BOTH, ("c", A)]
    assert files.pairs("".join(f"{name},{sequence}\n" for name, sequence in rows)) == rows


def test_measurements_are_no_ids(files):
    assert files.pairs(f"length,mass,sequence\n40,4.4,{A}\n") == [("input_2", A)]


def test_guesses_about_columns_are_reported(files):
    assert files.pairs(f"clone,heavy,light\nx,{A},{B}\n") == [("x", A)]
    assert "names of the columns in 1 place (line 1 of input.txt)" in files.summary
    assert "and not 1 column (light)" in files.summary


def test_fault_in_a_table_names_its_line(files):
    with pytest.raises(FileError, match="line 3: the row has more cells"):
        files.read(f"id,sequence\na,{A}\nb,c,{B}\n")


@pytest.mark.parametrize(
    "text",
    [
        f"1\t{A}\n41\t{B}\n",
        f"{A} 40\n{B} 84\n",
        f"{A[:20]} {A[20:]}\n{B[:20]} {B[20:]}\n",
        f"{A[:8]} {A[8:]}{B}",
    ],
    ids=["numbers before", "numbers after", "blocks", "one blank"],
)
def test_one_spaced_sequence_is_no_table(files, text):
    assert files.pairs(text) == [("input", A + B)]


@pytest.mark.parametrize(
    "lines", [[A, B], [B, A], [A[1:], B[30:], B[1:]], [A[1:] + "*", A[2:] + "*"]], ids=range(4)
)
def test_a_protein_on_each_line(files, lines):
    assert files.pairs("\n".join(lines)) == [
        (f"input_{n}", line.strip("*")) for n, line in enumerate(lines, 1)
    ]
    assert files.summary.startswith("each line was taken for a protein")


def test_lines_that_may_be_wrapped_are_joined_unless_told_otherwise(files):
    text = f"{B[1:]}\n{A[1:]}\n"
    assert files.pairs(text) == [("input", B[1:] + A[1:])]
    assert "line 2 of input.txt" in files.summary
    assert [sequence for _, sequence in files.pairs(text, format="lines")] == [B[1:], A[1:]]
    assert [sequence for _, sequence in files.pairs(f"sequence\n{text}", "x.csv")] == [B[1:], A[1:]]
    assert files.pairs(f"{A}{B[:20]}\n{A}\n") == [("input", A + B[:20] + A)]
    assert files.summary == ""


@pytest.mark.parametrize("missing", ["NA", "n/a", "?"])
def test_missing_value_does_not_join_the_proteins_of_a_list(files, missing):
    assert files.pairs(f"{A}\n{missing}\n{B}\n") == [("input_1", A), ("input_2", ""), ("input_3", B)]


def test_last_line_of_a_wrapped_sequence_is_no_missing_value(files):
    assert files.pairs(f"{A}\n{A}\nNA\n") == [("input", f"{A}{A}NA")]


@pytest.mark.parametrize("error", ["#REF!", "#NAME?", "#DIV/0!"])
def test_error_of_a_formula_is_no_protein(files, error):
    (record,) = files.read(f"id,sequence\na,{error}\n")
    assert (record.id, record.length, record.text) == ("a", 0, error)


def test_names_between_lines_are_not_proteins(files):
    assert files.pairs(f"Alpha\n{A}\nsecond\n{B}\n") == [("input", A), ("second", B)]


def test_each_visible_sheet_with_sequences_is_read(files):
    sheets = {
        "notes": [["Notes"]],
        "one": [["id", "seq"], [7, A]],
        "empty": [],
        "two": [["b", B]],
        "old": [["c", A]],
    }
    assert files.pairs(workbook(lambda *sheets: sheets[-1].hide(), **sheets), "x.xlsx") == [
        ("7", A),
        ("b", B),
    ]
    assert files.summary == "no sequences were found in 1 sheet (x.xlsx[notes])"


def test_constraints_in_a_workbook(files):
    rows = [["id", "range", "where", "weight"], ["a", 12, "in", 0.9], ["", "20-30", "M"]]

    def merge(notes, sheet):
        sheet.merge_range("A2:A3", "a")
        sheet.merge_range("D2:D3", 0.9)

    table = read_constraint_table(files.write(workbook(merge, notes=[["Notes"]], known=rows), "x.xlsx"))
    assert list(map(str, table.lookup("a"))) == ["12=in@0.9", "20-30=M@0.9"]
    assert "x.xlsx[notes] was not used" in table.warnings[0]


def test_range_that_excel_made_a_date(files):
    rows = [[], ["id", "range", "where"], ["a", datetime.date(2024, 3, 12), "in"]]
    with pytest.raises(FileError, match=r"x.xlsx\[known\]: line 3: the range '2024-03-12' looks like a date"):
        read_constraint_table(files.write(workbook(known=rows), "x.xlsx"))


def test_failed_formula_is_not_an_empty_weight(files):
    rows = [["id", "cterm", "weight"], ["a", "in"]]
    content = workbook(lambda sheet: sheet.write_formula("C2", "=1/0", None, "#DIV/0!"), known=rows)
    with pytest.raises(FileError, match="line 2: the weight '#DIV/0!' is not a number"):
        read_constraint_table(files.write(content))


def test_other_tables_need_a_workbook_of_one_sheet(files):
    rows = [["id", "I"], ["a", 0.25]]
    (record,) = with_label_scores([Record("a", "M")], files.write(workbook(one=rows)))
    assert record.label_probabilities.values.tolist() == [[0.25]]
    with pytest.raises(FileError, match="the workbook has 2 sheets"):
        list(with_label_scores([Record("a", "M")], files.write(workbook(one=rows, two=rows))))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (workbook(one=[["id", "mass"], ["a", 3]]), "no sheet of the workbook has a column of sequences"),
        (TABLES["workbook"][:2000], "the workbook is damaged"),
        (
            workbook(lambda sheet: sheet.write("XFD1048576", 1), one=[["a", A]]),
            "the workbook is .* too large",
        ),
    ],
    ids=["no sequences", "cut off", "a far cell"],
)
def test_wrong_workbooks(files, content, message):
    with pytest.raises(FileError, match=f"x.xlsx: {message}"):
        files.read(content, "x.xlsx")


@pytest.mark.parametrize(("limit", "verb"), [(1000, "has"), (len(TABLES["workbook"]), "unpacks to")])
def test_size_limit_of_a_workbook(files, monkeypatch, limit, verb):
    monkeypatch.setattr(limits, "WORKBOOK_BYTES", limit)
    with pytest.raises(FileError, match=f"{verb} more than {limit:,} bytes"):
        files.read(TABLES["workbook"])
