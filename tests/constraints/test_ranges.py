import pytest
from hypothesis import given
from hypothesis import strategies as st

from tmpredict.constraints.ranges import (
    LAST,
    Constraint,
    parse_constraint,
    parse_fix,
    parse_hmmtop,
    parse_phobius,
)
from tmpredict.errors import FileError, UsageError
from tmpredict.model.labels import Label, LabelSet

LABELS = LabelSet(
    [Label("I", "inside"), Label("O", "outside"), Label("M", "helix"), Label("P", "not-sure")],
    {"in": ["I"], "out": ["O", "P"]},
)


@pytest.mark.parametrize(
    ("text", "span"),
    [
        ("12", (12, 12)),
        ("40-55", (40, 55)),
        ("200-C", (200, 300)),
        ("N-10", (1, 10)),
        ("N", (1, 1)),
        ("c", (300, 300)),
        ("N-C", (1, 300)),
        (" 40 – 55 ", (40, 55)),
        ("3..12", (3, 12)),
        ("１２－１５", (12, 15)),
        ("12.0", (12, 12)),
        ("C-terminus", (300, 300)),
        ("400-C", (400, 400)),
    ],
)
def test_ranges(text, span):
    assert parse_constraint(text, "in").span(300) == span


@pytest.mark.parametrize(
    ("where", "weights"),
    [
        ("M", [0, 0, 1, 0]),
        ("Helix", [0, 0, 1, 0]),
        ("OUT", [0, 1, 0, 1]),
        ("in, helix", [1, 0, 1, 0]),
        ("not-out", [1, 0, 1, 0]),
        ("Not–in,M", [0, 1, 0, 1]),
        ("not-sure", [0, 0, 0, 1]),
        ("in@0.9", [0.9, 0.1, 0.1, 0.1]),
        ("not-in @ 0,75", [0.25, 0.75, 0.75, 0.75]),
        ("in@80%", [0.8, 0.2, 0.2, 0.2]),
        ("in@0", [0, 1, 1, 1]),
    ],
)
def test_weights(where, weights):
    assert parse_constraint("1", where).label_weights(LABELS) == pytest.approx(weights, abs=1e-15)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("55-40=in", "ends before it starts"),
        ("C-10=in", "ends before it starts"),
        ("0-5=in", "the first residue is 1"),
        ("-5=in", "is not a range"),
        ("1,200=in", "thousands separators"),
        ("2.000=in", "thousands separators"),
        ("=in", "is not a range"),
        ("9" * 5000 + "=in", "is not a range"),
        ("5=", "no location"),
        ("5=in@1.5", "not a number from 0 to 1"),
        ("5=in@nan", "not a number from 0 to 1"),
        ("5=in@", "not a number from 0 to 1"),
        ("40-55", "is not RANGE=WHERE"),
        ("1-10-X", "PART one of I i H o O"),
        ("X_1-10", "LABEL one of i M o O"),
    ],
    ids=lambda text: text[:20],
)
def test_mistakes_are_wrong_usage(text, cause):
    with pytest.raises(UsageError, match=f"^--fix: .*{cause}"):
        parse_fix(text)


@pytest.mark.parametrize(
    "text",
    ["12-Mar", "Mar-12", "Oct-25", "12. Mär", "2024-03-12", "3/12/2024", "12.03.2024", "2024-03-12 00:00:00"],
)
def test_dates_are_named(text):
    with pytest.raises(UsageError, match="looks like a date"):
        parse_constraint(text, "in")


def test_unknown_label_names_its_origin():
    with pytest.raises(UsageError, match=r"^--cterm: unknown label 'insde'. Did you mean 'inside'"):
        parse_constraint("C", "not-insde", "--cterm").label_weights(LABELS)
    with pytest.raises(FileError, match=r"^t.tsv: line 3: unknown label 'x'"):
        parse_constraint("C", "in,x", "t.tsv: line 3").label_weights(LABELS)


@pytest.mark.parametrize(
    ("text", "ours"),
    [
        ("1-10-I", "1-10=in"),
        ("2-3-i", "2-3=in"),
        ("5-25-H", "5-25=membrane"),
        ("70-E-O", "70-C=out"),
        ("E-E-o", "C=out"),
    ],
)
def test_hmmtop_spelling(text, ours):
    assert str(parse_hmmtop(text)) == str(parse_fix(text)) == ours


def test_phobius_spelling():
    constraints = parse_phobius("M_55-40 i_12 o_100 O_100 n_1 i_C")
    assert list(map(str, constraints)) == ["40-55=membrane", "12=in", "100=out", "1=signal", "C=in"]
    assert str(parse_fix("M_40-55")) == "40-55=membrane"


@given(
    ends=st.lists(st.integers(1, 10**7), max_size=2),
    symbols=st.sets(st.sampled_from("IOMP"), min_size=1),
    negated=st.booleans(),
    weight=st.floats(0, 1),
)
def test_any_constraint_survives_printing_and_weighs_its_labels(ends, symbols, negated, weight):
    start, end = [*sorted(ends), LAST, LAST][:2]
    constraint = Constraint(start, end, "not-" * negated + ",".join(sorted(symbols)), weight, "--fix")
    assert parse_fix(str(constraint)) == constraint
    expected = [weight if (symbol in symbols) != negated else 1 - weight for symbol in "IOMP"]
    assert constraint.label_weights(LABELS).tolist() == expected


@given(st.lists(st.sampled_from([*"019NCE-–=@,._ IM%²", "in", "not-", "=in"]), max_size=8).map("".join))
def test_any_text_gives_a_sound_constraint_or_a_usage_error(text):
    try:
        constraint = parse_fix(text)
        weights = constraint.label_weights(LABELS)
    except UsageError as error:
        assert str(error).startswith("--fix: ")
    else:
        start, end = constraint.span(50)
        assert 1 <= start <= end
        assert 0 <= weights.min() <= weights.max() <= 1
