"""How roles become the words of TMHMM, Phobius and DeepTMHMM."""

import numpy as np
import pytest
from Bio.SeqUtils.ProtParamData import kd as kyte_doolittle
from hypothesis import given
from hypothesis import strategies as st
from made_up_predictions import SIGNAL_PEPTIDE, predicted, written

from tmpredict.io.writers.regions import helical_regions, regions
from tmpredict.io.writers.signal_core import most_hydrophobic
from tmpredict.model.labels import STANDARD_LABELS, Label, LabelSet
from tmpredict.records import AMINO_ACIDS

# Symbols that mislead, two labels for one role, and a label without a role.
ODD_LABELS = LabelSet(
    [
        Label("M", "cytosol", "inside"),
        Label("i", "span", "helix"),
        Label("o", "short loop", "outside"),
        Label("O", "long loop", "outside"),
        Label("r", "re-entrant"),
    ]
)


def short_fields(prediction):
    return dict(field.split("=") for field in written("tmhmm-short", prediction).split()[1:])


@pytest.mark.parametrize(
    ("labels", "tmhmm", "phobius"),
    [
        ("IIMMMOO", "i3-5o", "1  0 i3-5o"),
        ("IIII", "i", "0  0 i"),
        ("S" * 22 + "OO", "o", "0  Y n4-15c22/23o"),
        ("S" * 22, "o", "0  Y n4-15c22/23o"),
        ("S" * 22 + "OOMMMI", "o25-27i", "1  Y n4-15c22/23o25-27i"),
        ("S" * 22 + "MMMI", "o23-25i", "1  Y n4-15c22/23o23-25i"),
        ("S" * 22 + "PBBOBBP", "o", "0  Y n4-15c22/23o"),
        ("IIBBOBBII", "o", "0  0 o"),
        ("IMMPBBOBBP", "i2-3o", "1  0 i2-3o"),
        ("MMOOMM", "i1-2o5-6i", "2  0 i1-2o5-6i"),
        ("MMM", "o1-3i", "1  0 o1-3i"),
        ("IISSIMO", "i6-6o", "1  0 i6-6o"),
    ],
)
def test_topologies(labels, tmhmm, phobius):
    assert short_fields(predicted(labels))["Topology"] == tmhmm
    assert written("phobius-short", predicted(labels)).splitlines()[1] == "p".ljust(32) + phobius


def test_roles_count_and_symbols_do_not():
    protein = predicted("rMrrMiiooOOriiM", label_set=ODD_LABELS)
    assert short_fields(protein)["Topology"] == "i6-7o13-14i"
    assert [row.split("\t")[1:4] for row in written("deeptmhmm-gff3", protein).splitlines()[3:]] == [
        ["inside", "1", "5"],
        ["TMhelix", "6", "7"],
        ["outside", "8", "12"],
        ["TMhelix", "13", "14"],
        ["inside", "15", "15"],
    ]


def test_plp_adds_up_the_labels_of_one_side():
    posteriors = np.array([[0.5, 0.125, 0.25, 0.125, 0]], np.float32)
    assert written("tmhmm-plp", predicted("M", label_set=ODD_LABELS, posteriors=posteriors)) == (
        "# p\n# AA\tinside\tmembr\toutside\n1 M\t0.50000\t0.12500\t0.375\n"
    )


def test_a_signal_peptide_is_no_helix_but_its_core_counts_as_membrane():
    receptor = predicted("S" * 22 + "O" * 48 + "M" * 20 + "I" * 10)
    fields = short_fields(receptor)
    assert (fields["PredHel"], fields["First60"], fields["ExpAA"]) == ("1", "12.00", "32.00")
    assert "N-in:        0.00000\n# p POSSIBLE N-term signal sequence\n" in written("tmhmm-long", receptor)
    membrane = [float(row.split("\t")[2]) for row in written("tmhmm-plp", receptor).splitlines()[2:]]
    assert np.flatnonzero(membrane).tolist() == [*range(3, 15), *range(70, 90)]


@pytest.mark.parametrize(("in_first_60", "warned"), [(10, False), (11, True)])
def test_the_signal_warning_needs_more_than_ten(in_first_60, warned):
    protein = predicted("I" * (60 - in_first_60) + "M" * 20 + "O")
    assert ("POSSIBLE" in written("tmhmm-long", protein)) == warned


def test_strands_are_not_counted_as_helix_residues():
    assert short_fields(predicted("PBBBBOBBBBP"))["ExpAA"] == "0.00"


def test_deeptmhmm_names_a_barrel_and_counts_its_strands():
    lines = written("deeptmhmm-gff3", predicted("SSPBBOBBP")).splitlines()
    assert lines[2] == "# p Number of predicted TMRs: 2"
    names = [line.split("\t")[1] for line in lines[3:]]
    assert names == ["signal", "periplasm", "Beta sheet", "outside", "Beta sheet", "periplasm"]


def test_start_and_end_never_fuse():
    rows = written("tmhmm-long", predicted("I" * 100_000 + "M" * 20 + "O")).splitlines()
    assert rows[-2].split()[2:] == ["TMhelix", "100001", "100020"]


@given(st.text(STANDARD_LABELS.symbols, min_size=1, max_size=12))
def test_regions_tile_any_labelling_and_keep_every_helix(labels):
    protein = predicted(labels)
    for found in (
        regions(protein),
        *(helical_regions(protein, signal=role) for role in ("signal", "outside")),
    ):
        assert [region.first for region in found] == [1] + [region.last + 1 for region in found[:-1]]
        assert found[-1].last == len(labels)
        assert [region[1:] for region in found if region.role == "helix"] == [
            run[1:] for run in protein.runs if run[0] == "M"
        ]
    assert written("phobius-long", protein).count("SIGNAL") == labels.startswith("S")
    assert len(written("phobius-short", protein).splitlines()[1].split()) == 4


@given(st.text(AMINO_ACIDS + "X", min_size=17, max_size=45))
def test_the_core_is_the_most_hydrophobic_allowed_stretch(peptide):
    def hydropathy(first, last):
        return sum(kyte_doolittle.get(residue, 0) for residue in peptide[first - 1 : last])

    allowed = [(first, last) for last in range(len(peptide) - 4) for first in range(2, last - 9)]
    core = most_hydrophobic(peptide)
    assert core in allowed
    assert hydropathy(*core) == pytest.approx(max(hydropathy(*stretch) for stretch in allowed))


@pytest.mark.parametrize(("length", "core"), [(1, (1, 1)), (3, (2, 2)), (13, (2, 12)), (15, (2, 12))])
def test_the_core_of_a_short_signal_peptide(length, core):
    assert most_hydrophobic(SIGNAL_PEPTIDE[:length]) == core
