import pytest
from drawn_proteins import SHAPES, drawn

from tmpredict.errors import UsageError
from tmpredict.io.readers.written_topology import parse_topology
from tmpredict.model.labels import STANDARD_LABELS
from tmpredict.model.loading import load_model

SPELLINGS = {
    "IIMMMOOMMMII": [
        "i3-5o8-10i",
        "Topology=i3-5o8-10i",
        "I 3\u20135 O 8\u201310 I",
        "i3-5o8-10",
        "3-5, 8-10, N-in",
        "in: 3..5; 8 - 10",
        "3-5,8-10 inside",
        "helices 3-5 and 8-10 (C-terminus cytoplasmic).",
        "TM1: 3-5, TM2: 8-10, Nin-Cin",
        "nterm=in 3-5 8-10",
    ],
    "OOMMMIIIIIII": ["o3-5i", "3-5i", "3-5 C-in", "periplasm 3-5"],
    "MMMMOOOOMMMM": ["1-4o9-12", "i1-4o9-12i"],
    "IIMMMIIMMMOO": ["i3-5i8-10o"],
    "OOOOOOOOOOOO": ["o", "N-out"],
    "SSSSOOOOOOOO": ["s4/5o", "n2-3c4/5o", "signal peptide 1-4"],
    "SSSSOOMMMIII": ["s4/5o7-9i", "SP 1-4, 7-9"],
    "SSPBBOOBBPPP": ["s2/3p4-5o8-9p", "signal 1-2, strands 4-5, 8-9", "s2/3 barrel i4-5o8-9i"],
}


@pytest.mark.parametrize(("text", "labels"), [(text, key) for key in SPELLINGS for text in SPELLINGS[key]])
def test_spellings(text, labels):
    assert parse_topology(text, STANDARD_LABELS).labelling(12) == labels


@pytest.mark.parametrize("name", sorted(SHAPES.keys() - {"no grammar", "one residue"}))
def test_the_field_of_a_prediction_gives_its_labels_back(name):
    prediction = drawn(SHAPES[name])
    assert (
        parse_topology(prediction.topology, STANDARD_LABELS).labelling(prediction.length) == prediction.labels
    )


def test_the_model_decides_what_a_segment_is():
    assert parse_topology("i2-3o", load_model("barrel").labels).labelling(4) == "PBBO"
    with pytest.raises(UsageError, match="no label with the role 'signal'"):
        parse_topology("s4/5o", load_model("helical").labels)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "names no side"),
        ("3-5, 8-10", "names no side"),
        ("3-5 in", "write N-in or C-in"),
        ("i5-3o", "5-3 ends before it starts"),
        ("i0-3o", "the first residue is 1"),
        ("i3-5o6-9i", "with a residue between them"),
        ("i8-9o3-5i", "must be in order"),
        ("s4/5o3-9i", "3-9 starts before 5"),
        ("3-5, 8-10, N-in, C-out", "do not fit its number of segments"),
        ("i3-5, N-out", "loop 1 is given two sides"),
        ("i3-5x", "cannot read 'x'"),
        ("in 3 5", "cannot read '3'"),
        ("i3-5-7o", "cannot read '7o'"),
        ("s4/5 s6/7", "cannot read 's6/7'"),
        ("i3-" + "9" * 5000, "cannot read"),
        ("i3-13o", "reaches residue 13, but the protein has 12"),
    ],
    ids=lambda value: value[:20],
)
def test_refusals(text, cause):
    with pytest.raises(UsageError, match=cause):
        parse_topology(text, STANDARD_LABELS).labelling(12)
