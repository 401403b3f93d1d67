"""Building, storing and showing libraries."""

import shutil
from dataclasses import replace
from pathlib import Path

import msgspec
import numpy as np
import pytest
from made_up_families import CARRIER, CHANNEL, labelled, library_of, protein, relative

import tmpredict
from tmpredict.errors import FileError, TmpredictError
from tmpredict.families.building.names import made_unique
from tmpredict.families.description import consensus_labels
from tmpredict.families.library import load_library
from tmpredict.io.readers.family_sources import read_membrane_proteins
from tmpredict.io.readers.notes import InputNotes
from tmpredict.records import UNKNOWN_LABEL, Record


def uniprot_entry(sequence, features):
    lines = [
        f"ID   CHAN_MADE               Reviewed;         {len(sequence)} AA.",
        "AC   X0X000;",
        "DE   RecName: Full=Made-up channel {ECO:0000305};",
    ]
    for kind, place, *qualifiers in features:
        lines += [f"FT   {kind:<16}{place}", *(f"FT{' ' * 19}{each}" for each in qualifiers)]
    return "\n".join(
        [*lines, f"SQ   SEQUENCE   {len(sequence)} AA;  1 MW;  0 CRC64;", f"     {sequence}", "//\n"]
    )


def read_entry(tmp_path, features, length=30):
    (tmp_path / "entry.txt").write_text(uniprot_entry("ACDEFGHIKL" * (length // 10), features))
    (found,) = read_membrane_proteins([str(tmp_path / "entry.txt")], [], InputNotes(), print)
    return found


@pytest.mark.parametrize(
    ("features", "labels"),
    [
        ([("TRANSMEM", "5..10"), ("TRANSMEM", "20..25")], "1111MMMMMM222222222MMMMMM11111"),
        ([("TRANSMEM", "5..10"), ("TOPO_DOM", "11..30", '/note="Cytoplasmic"')], "OOOOMMMMMM" + "I" * 20),
        (
            [("SIGNAL", "1..4"), ("TRANSMEM", "11..20"), ("INTRAMEM", "23..26")],
            "SSSSOOOOOOMMMMMMMMMMIIRRRRIIII",
        ),
        (
            [("TRANSIT", "1..4"), ("TRANSMEM", "11..20"), ("TRANSMEM", "21..26")],
            "TTTT111111MMMMMMMMMM2MMMMM1111",
        ),
        ([("SIGNAL", "1..4"), ("TRANSMEM", "11..15", '/note="Beta stranded"')], "SSSSPPPPPPBBBBB" + "O" * 15),
        (
            [("SIGNAL", "1..?"), ("TRANSMEM", "11..20"), ("TRANSMEM", "X0X000-2:1..9")],
            "1" * 10 + "M" * 10 + "2" * 10,
        ),
        (
            [("SIGNAL", "1..4"), ("TOPO_DOM", "5..10", '/note="Cytoplasmic"'), ("TRANSMEM", "11..20")],
            "SSSS111111" + "M" * 10 + "2" * 10,
        ),
    ],
)
def test_uniprot_features_become_labels(tmp_path, features, labels):
    found = read_entry(tmp_path, features)
    assert (found.labels, found.is_weak) == (labels, True)
    assert (found.record.id, found.record.description) == ("X0X000|CHAN_MADE", "Made-up channel")


@pytest.mark.parametrize(
    ("place", "labels"),
    [
        ("?..60", UNKNOWN_LABEL * 70 + "M" * 20 + UNKNOWN_LABEL * 10),
        ("11..60", "1" * 10 + UNKNOWN_LABEL * 50 + "2" * 10 + "M" * 20 + "1" * 10),
    ],
)
def test_no_side_is_inferred_across_a_doubtful_segment(tmp_path, place, labels):
    features = [("TOPO_DOM", "1..10", '/note="Cytoplasmic"'), ("TRANSMEM", place), ("TRANSMEM", "71..90")]
    assert read_entry(tmp_path, features, 100).labels == labels


def test_segments_from_an_experiment_are_not_weak(tmp_path):
    assert not read_entry(tmp_path, [("TRANSMEM", "5..10", '/evidence="ECO:0000269|PubMed:1"')]).is_weak


@pytest.mark.skipif(not shutil.which("mmseqs"), reason="mmseqs is not installed")
def test_a_user_builds_lists_shows_and_uses_a_library(call):
    twin = relative(CARRIER[0], 1, 0.2)
    Path("lab.3line").write_text(f">my carrier\n{CARRIER[0]}\n{CARRIER[1]}\n>twin\n{twin}\n{CARRIER[1]}\n")
    features = [("TOPO_DOM", "1..20", '/note="Cytoplasmic"'), ("TRANSMEM", "21..41"), ("INTRAMEM", "56..69")]
    Path("sprot.dat").write_text(uniprot_entry(CHANNEL[0], [*features, ("TRANSMEM", "82..102")]))
    Path("more.fasta").write_text(
        "".join(f">r{seed}\n{relative(CARRIER[0], seed)}\n" for seed in range(2, 6))
    )
    call("families build lab.3line sprot.dat --sequences more.fasta -o lab.families -j 1")
    rows = [row.split("\t") for row in call("families list lab.families").stdout.splitlines()]
    assert rows[1][1:7] == ["192", "TM", "4", "6", "2", "2"]
    assert rows[2] == ["CHAN_MADE", "122", "TM", "2", "1", "1", "0", "Made-up channel"]
    shown = call("families show chan_made --families lab.families").stdout
    assert "i21-41o82-102i" in shown and "56-69" in shown
    assert len(call("families show CHAN_MADE --families lab.families --columns").stdout.splitlines()) == 123
    assert (
        "Did you mean 'CHAN_MADE'" in call("families show CHAN_MADF --families lab.families", status=2).stderr
    )
    assert (
        next(tmpredict.predict(relative(CHANNEL[0], 9, 0.2), "helical", families="lab.families")).family
        == "CHAN_MADE"
    )


@pytest.mark.parametrize(
    ("content", "output", "status", "cause"),
    [
        (">p\nMKLV\nIIMZ\n", "x.families", 1, "p has the label 'Z' at residue 4"),
        (">p\nMKLV\nIIII\n", "x.families", 1, "needs a labelled protein with a membrane segment"),
        (">p\nMKLV\nIMMO\n", "in.3line", 2, "also an input"),
        (">p\nMKLV\nIMMO\n", "-", 2, "needs a regular file"),
    ],
)
def test_a_build_that_cannot_work_says_why(call, content, output, status, cause):
    Path("in.3line").write_text(content)
    assert cause in call(f"families build in.3line -o {output}", status=status).stderr
    assert [path.name for path in Path().iterdir()] == ["in.3line"] and Path(
        "in.3line"
    ).read_text() == content


def test_a_second_library_to_list_is_not_passed_over(call, library):
    assert "not both" in call(f"families list {library} --families other.families", status=2).stderr


def test_near_copies_do_not_count_as_members():
    copies = [relative(CARRIER[0], seed, 0.03) for seed in range(10)]
    distinct = [relative(CARRIER[0], seed, 0.3) for seed in range(4)]
    assert library_of([labelled("c", *CARRIER)], copies + distinct, min_members=5).families[0].sequences == 5
    with pytest.raises(TmpredictError, match="lower --min-members"):
        library_of([labelled("c", *CARRIER)], copies, min_members=2)


def test_a_peptide_is_too_short_for_a_family():
    with pytest.raises(TmpredictError, match="15 residues or more"):
        library_of([labelled("p", "MKLLLLVK", "IIMMMMOO")])


def test_columns_that_only_the_seed_has_are_left_out_of_a_deep_family():
    parts = [relative(CARRIER[0], seed, 0.3)[40:] for seed in range(6)]
    assert library_of([labelled("c", *CARRIER)], parts).n_columns == 192
    assert library_of([labelled("c", *CARRIER)], parts, min_members=5).n_columns == pytest.approx(152, abs=3)


def test_a_structure_outvotes_weak_labels():
    wrong = CARRIER[1].replace("M", "I", 21)
    weak = [
        labelled("w", relative(CARRIER[0], seed, 0.1), wrong, is_weak=True, may_seed=False)
        for seed in range(40)
    ]
    assert consensus_labels(library_of([labelled("c", *CARRIER), *weak]), 0) == CARRIER[1]


def test_a_long_loop_parts_two_families_and_is_left_out():
    library = library_of([labelled("long", *protein("I200 M21 O10 M21 I400 M21 O300", 3))])
    assert [family.name for family in library.families] == ["long", "long~2"]
    assert np.diff(library.offsets).tolist() == [172, 141]


def test_a_family_takes_the_name_that_can_best_be_looked_up():
    others = [
        Record("sp|Q0Q000|CARR_MADE", relative(CARRIER[0], 1, 0.1), "Made-up carrier OS=None"),
        Record("Q0Q001", relative(CARRIER[0], 2), "set=tcdb tc=9.Z.99.1.1"),
    ]
    (family,) = library_of([labelled("1abc_A", *CARRIER)], others).families
    assert (family.name, family.description) == ("CARR_MADE/TC9.Z.99", "Made-up carrier")
    assert library_of([labelled("clone7", *CARRIER)], others[:1]).families[0].name == "clone7"
    assert made_unique(["a", "a", "a~2", "a"]) == ["a", "a~3", "a~2", "a~4"]


def test_a_library_does_not_depend_on_the_order_of_its_input_or_on_threads(library, tmp_path):
    others = [relative(sequence, seed) for sequence, _ in (CARRIER, CHANNEL) for seed in range(8)]
    library_of([labelled("channel", *CHANNEL), labelled("carrier", *CARRIER)], others[::-1], threads=2).save(
        tmp_path / "l"
    )
    assert (tmp_path / "l").read_bytes() == library.read_bytes()


def test_which_of_two_labellings_of_a_sequence_counts_does_not_depend_on_their_order():
    flipped = CARRIER[1].translate(str.maketrans("IO", "OI"))
    twins = [labelled("a", *CARRIER), labelled("b", CARRIER[0], flipped)]
    one, other = library_of(twins), library_of(twins[::-1])
    assert one.families == other.families and consensus_labels(one, 0) == consensus_labels(other, 0)


def test_damaged_files_are_refused(library, tmp_path):
    good, content, path = load_library(library), library.read_bytes(), tmp_path / "bad.families"

    def refusal():
        with pytest.raises(FileError) as caught:
            load_library(path)
        return str(caught.value)

    for damaged in content[:-1], content[:40], b"", b"\x80\x04cos\nsystem\n":
        path.write_bytes(damaged)
        assert "not a file of protein families, or a damaged one" in refusal()
    path.write_bytes(content.replace(b'"format":"1"', b'"format":"2"'))
    assert "of format 1, not '2'" in refusal()
    for name, array in good.arrays.items():
        replace(
            good, arrays=good.arrays | {name: array[:-1].repeat(200 if name == "prototype_scores" else 1, 0)}
        ).save(path)
        assert "damaged" in refusal()
        replace(good, arrays={key: value for key, value in good.arrays.items() if key != name}).save(path)
        assert "lacks an array" in refusal()
    replace(good, families=[msgspec.structs.replace(each, name="a\tb") for each in good.families]).save(path)
    assert "not one word" in refusal()
