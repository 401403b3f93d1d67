"""Whatever is cut from a good file or typed into it, a reader gives a sound result or a FileError."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tmpredict.errors import FileError
from tmpredict.io.readers.constraint_table import read_constraint_table
from tmpredict.io.readers.label_scores import with_label_scores
from tmpredict.io.readers.labelled import read_labelled
from tmpredict.io.readers.number_tables import read_label_distances
from tmpredict.model.labels import STANDARD_LABELS
from tmpredict.records import Record

PSSM_ROW = " -1" * 20 + "   5" * 20 + "  0.50 0.25\n"
SEQUENCE_FILES = {
    "fasta": ">a x\nMKTL\nLV*\n>b\nMS\n",
    "3line": ">a | TM | fold=1\nMKTL\nIMMO\n",
    "a3m": "#2,2\t1,1\n>101\t102\nMKTL\n>h\nMRaa-L\n",
    "aligned-fasta": ">q\nMK-TL\n>h\nMRA-L\n",
    "stockholm": "# STOCKHOLM 1.0\n#=GS q DE x\nq MK.TL\nh MRa-L\n//\n",
    "pssm": " ".join("ARNDCQEGHILKMFPSTWYV" * 2) + f"\n 1 M {PSSM_ROW} 2 K {PSSM_ROW}",
    "uniprot": "ID   A_B  Reviewed;  2 AA.\nAC   P1;\nSQ   SEQUENCE 2 AA; 1 MW; 0 CRC64;\n     MK\n//\n",
    "genbank": f"LOCUS       A{' ' * 26}2 aa{' ' * 12}linear   UNK 01-JAN-1980\nORIGIN\n        1 mk\n//\n",
    "pir": ">P1;a\nx\nMK*\n",
    "numbers": "id,position,residue,x\na,1,M,0.5\na,2,K,NA\n",
}
TYPED = [*'\n\n\t ,;>#"-.*09aX\0é@|', "//", "NA", "inf", ""]


@st.composite
def damaged(draw, text):
    for _ in range(draw(st.integers(1, 3))):
        start = draw(st.integers(0, len(text)))
        text = (
            text[:start]
            + draw(st.sampled_from(TYPED))
            + text[start + draw(st.sampled_from([0, 1, 4, 999])) :]
        )
    return text


def unless_refused(read):
    try:
        return read()
    except FileError as error:
        assert error.path.endswith("input.txt")
        return []


@pytest.mark.parametrize("format", SEQUENCE_FILES)
def test_the_samples_are_good(files, format):
    assert files.read(SEQUENCE_FILES[format], format=format)[0].sequence.startswith("MK")


@pytest.mark.parametrize("format", SEQUENCE_FILES)
@given(source=st.data(), detect=st.booleans())
def test_sequence_files(files, format, source, detect):
    text = source.draw(damaged(SEQUENCE_FILES[format]))
    for record in unless_refused(
        lambda: files.read(text, format="auto" if detect else format, needs="profile")
    ):
        assert record.id
        assert record.sequence.isascii()
        if record.profile:
            np.testing.assert_allclose(record.profile.values.sum(axis=1), np.ones(record.length), rtol=1e-12)
        if record.alignment:
            assert record.alignment.rows[0].tobytes().decode() == record.sequence
            assert record.alignment.weights.sum() == pytest.approx(1)
        if record.measurements:
            assert len(record.measurements.values) == record.length


@given(damaged(SEQUENCE_FILES["3line"]))
def test_labelled_sets(files, text):
    for example in unless_refused(lambda: read_labelled(files.write(text))):
        assert len(example.labels) == len(example.record.sequence)


@given(damaged("id,range,where,cterm\na,3-12,in@0.9,out\n"))
def test_constraint_tables(files, text):
    for constraint in unless_refused(lambda: read_constraint_table(files.write(text)).constraints()):
        assert constraint.where
        assert 0 <= constraint.weight <= 1


@given(damaged("id,position,residue,I\na,1,M,0.5\na,2,K,1\n"))
def test_scores(files, text):
    for record in unless_refused(lambda: list(with_label_scores([Record("a", "MK")], files.write(text)))):
        assert len(record.label_probabilities.values) == 2
        assert record.label_probabilities.values.min() >= 0


@given(damaged(",I,M\nI,0,2\nM,2,0\n"))
def test_distances(files, text):
    for row in unless_refused(lambda: read_label_distances(files.write(text), STANDARD_LABELS)):
        assert row.min() >= 0
