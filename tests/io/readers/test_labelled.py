import pytest
from hypothesis import given
from hypothesis import strategies as st

from tmpredict.errors import FileError
from tmpredict.io.readers.labelled import read_labelled, with_profiles
from tmpredict.io.readers.sequences import ReadOptions
from tmpredict.model.labels import PROTEIN_TYPES
from tmpredict.records import AMINO_ACIDS

SET = ">a | SP+TM | fold=2\nMKTL\nSOMI\n>sp|P1|B\nMS\nUI\n"


def fields(examples):
    return [(record.id, record.sequence, labels, kind, fold) for record, labels, kind, fold in examples]


@pytest.mark.parametrize(
    "text",
    [
        SET,
        ("My set\n\n" + SET.replace("\n", " \r\n\r\n")).encode("utf-16"),
        SET.replace("MKTL\nSOMI", "mk\ntl\n# labels\nSO\nMI"),
        SET.replace("MKTL\nSOMI", "MK-TL*\nSOOMII"),
        SET.replace("MKTL", "MKTL*"),
        SET.replace("SP+TM | fold=2", "sp+tm|Fold = 2"),
    ],
    ids=["clean", "from Windows", "wrapped", "labelled gap and stop", "unlabelled stop", "header"],
)
def test_forms_of_a_labelled_set(files, text):
    expected = [("a", "MKTL", "SOMI", "SP+TM", 2), ("sp|P1|B", "MS", "UI", None, None)]
    assert fields(read_labelled(files.write(text))) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (SET[:-2], "line 4: sp.P1.B has 2 residues, but 1 labels"),
        (">a\nMK1TL\nIIIMM\n", "line 1: a has 4 residues, but 5 labels"),
        (">a\nMKTL\n>b\nMS\n", "line 1: a has no line of labels"),
        (SET.replace("=2", "=two"), "line 1: the fold of a is 'two'"),
        (">a\nMKTLV\nIIIII\n", "a has 5 residues; the limit is 4"),
        ("", "there are no labelled records"),
    ],
)
def test_errors_name_the_record(files, text, message):
    with pytest.raises(FileError, match=message):
        read_labelled(files.write(text), ReadOptions(max_length=4))


@pytest.mark.parametrize(
    ("header", "sequence", "labels", "alphabet"),
    [
        ("a | TM", "MKTL", "IMMO", AMINO_ACIDS),
        ("a", AMINO_ACIDS, "I" * 5 + "M" * 15, AMINO_ACIDS),
        ("a", "1626", "FFLL", "123456"),
    ],
)
def test_labels_are_not_taken_for_residues_in_prediction(files, header, sequence, labels, alphabet):
    assert files.pairs(f">{header}\n{sequence}\n{labels}\n", alphabet=alphabet) == [("a", sequence)]


def test_two_equal_lines_of_fasta_are_not_taken_for_labels(files):
    assert files.pairs(f">a\n{AMINO_ACIDS}\n{'SP' * 10}\n") == [("a", AMINO_ACIDS + "SP" * 10)]


def test_line_of_gaps_in_an_alignment_is_not_taken_for_labels(files):
    assert files.pairs(f">a\n.{AMINO_ACIDS}\n{'.' * 21}\n>b\nMS\n") == [("a", f".{AMINO_ACIDS}"), ("b", "MS")]


def test_profiles_are_found_by_id_or_accession(files):
    examples = read_labelled(files.write(SET + ">c\nM\nI\n"))
    files.write(">q\nMKXL\n>h\nMR-L\n", "profiles/a.a3m")
    files.write(b"\0\1\2\3", "profiles/unrelated.bin")
    folder = files.write(">101\nMS\n", "profiles/P1.a3m").parent
    joined = with_profiles(examples, folder)
    assert fields(joined) == fields(examples)
    assert [record.alignment and len(record.alignment.rows) for record, *_ in joined] == [2, 1, None]


@pytest.mark.parametrize(
    ("name", "query", "message"),
    [
        ("a.a3m", "MKT", "a.a3m: the profile has 3 positions, but a has 4"),
        ("a.a3m", "MKSL", "a.a3m: residue 3 is S here, but T in a"),
        ("other.a3m", "MKTL", "no profile is named after a record"),
    ],
)
def test_wrong_profiles_are_refused(files, tmp_path, name, query, message):
    (tmp_path / name).write_text(f">q\n{query}\n")
    with pytest.raises(FileError, match=message):
        with_profiles(read_labelled(files.write(SET)), tmp_path)


@given(
    st.lists(
        st.tuples(
            st.text("ab|_.1", min_size=1, max_size=6),
            st.lists(st.tuples(st.sampled_from(AMINO_ACIDS), st.sampled_from("IOMU")), min_size=1),
            st.sampled_from(PROTEIN_TYPES),
            st.integers(0, 9),
        ),
        min_size=1,
        max_size=4,
    )
)
def test_any_set_is_read_back(files, drawn):
    examples = [
        (name, *map("".join, zip(*pairs, strict=True)), kind, fold) for name, pairs, kind, fold in drawn
    ]
    text = "".join(">{0} | {3} | fold={4}\n{1}\n{2}\n".format(*example) for example in examples)
    assert fields(read_labelled(files.write(text))) == examples
    assert files.pairs(text) == [example[:2] for example in examples]
