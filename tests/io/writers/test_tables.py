"""Chosen columns, and the table for a spreadsheet."""

import csv
import io
import json
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st
from made_up_predictions import failed, one_of_each, predicted, written

from tmpredict.errors import UsageError
from tmpredict.families.findings import FamilyMatch, Findings
from tmpredict.io.writers import get_writer
from tmpredict.io.writers.tables import parse_fields
from tmpredict.io.writers.tsv import COLUMNS, FURTHER_COLUMNS
from tmpredict.model.labels import STANDARD_LABELS

CHANNEL = predicted(
    "IIIM" + "O" * 12,
    sequence="ACDEFGHIKLMNPQRS",
    description="a\tchannel",
    findings=Findings((FamilyMatch("kv", 2, 9, 1e-30), FamilyMatch("kir", 5, 16, 1e-5)), ((5, 9), (12, 16))),
    p_membrane=0.987654,
    p_signal=1.5e-9,
    p_barrel=0.0,
    signal_kind="tat",
    transit=(1, 2),
)


def table(format_name, fields, *predictions):
    writer = get_writer(format_name, STANDARD_LABELS, fields)
    return (writer.header() + writer.render(predictions)).decode()


def cells(text, delimiter=","):
    return list(csv.reader(io.StringIO(text), delimiter=delimiter))


@pytest.mark.parametrize(
    ("typed", "fields"),
    [
        (["type, id"], ("type", "id")),
        (["+family,description"], (*COLUMNS, "family", "description")),
        (["+family", "+id,+family,transit"], (*COLUMNS, "family", "transit")),
    ],
)
def test_fields_are_chosen_or_added(typed, fields):
    assert parse_fields(typed) == fields


@pytest.mark.parametrize("typed", ["", "+", "id,,type", "record"])
def test_what_is_no_field(typed):
    with pytest.raises(UsageError, match="unknown field"):
        parse_fields([typed])


def test_the_default_columns_are_the_same_in_every_table():
    proteins = *one_of_each(), predicted("IMO", "a b", confidence=math.nan, log_p_constraint=-2000.0)
    assert table("tsv", COLUMNS, *proteins) == written("tsv", *proteins)
    assert cells(written("csv", *proteins)) == cells(written("tsv", *proteins), "\t")


def test_the_further_columns():
    header, full, empty = cells(table("tsv", FURTHER_COLUMNS, CHANNEL, failed("empty")), "\t")
    assert dict(zip(header, full, strict=True)) == {
        "p_membrane": "0.9877",
        "p_signal": "1.5e-09",
        "p_barrel": "0",
        "signal_kind": "tat",
        "transit": "1-2",
        "reentrant": "5-9,12-16",
        "family": "kv",
        "families": "kv:2-9,kir:5-16",
        "description": "a_channel",
        "sequence": "ACDEFGHIKLMNPQRS",
        "labels": "IIIMOOOOOOOOOOOO",
        "message": "NA",
    }
    assert empty == ["NA"] * 11 + ["the reason"]


def test_jsonl_has_every_field():
    assert json.loads(written("jsonl", CHANNEL)).keys() >= {*COLUMNS, *FURTHER_COLUMNS}


@given(st.text("=+-@\uff1d\"';, \t\r\na1"))
def test_no_text_becomes_a_formula_whatever_the_delimiter(text):
    content = table("csv", ["id", "description", "length"], predicted("I", text, description=text))
    assert list(map(len, cells(content))) == [3, 3]
    for delimiter in ",;\t":
        for row in cells(content, delimiter):
            assert not any(each.lstrip().startswith(tuple("=+-@\uff1d")) for each in row)


@pytest.mark.parametrize(
    ("text", "expected"),
    [('=A1&"x"', '\'=A1&"x"'), ("a;=1", "a;'=1"), *[(same, same) for same in ('"5\', β-x"', "ID=1;gc=0.5")]],
)
def test_csv_changes_only_what_could_be_a_formula(text, expected):
    assert cells(table("csv", ["description"], predicted("I", description=text)))[1] == [expected]


def test_no_range_becomes_a_date():
    rows = cells(table("csv", ["id", "topology", "transit"], CHANNEL, predicted("M" * 21, "1-2")))
    assert rows[1:] == [["p", "i4-4o", "1..2"], ["1-2", "1..21", "NA"]]
