"""The shipped model `general`."""

import re
from collections import Counter
from pathlib import Path

import pytest

import tmpredict
from tmpredict.io.readers.labelled import read_labelled
from tmpredict.io.readers.sequences import read_records

EXAMPLES = {
    record.id: record.sequence
    for record in read_records([Path(__file__).parents[2] / "examples/proteins.fasta"])
}


def predicted(sequence, **options):
    return next(tmpredict.predict([sequence], "general", **options))


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("length", [20, 32, 100, 1000, 30_000])
def test_a_run_of_unknown_residues_is_no_helix_or_signal(length):
    soluble, run = EXAMPLES["soluble"], "X" * length
    for sequence in (run, run + soluble, soluble[:60] + run + soluble[60:]):
        assert predicted(sequence).type == "GLOB"


@pytest.mark.filterwarnings("ignore")
def test_a_masked_loop_leaves_the_helices_beside_it():
    whole = predicted(EXAMPLES["multipass"])
    helices = [segment for segment in whole.segments if segment.label == "M"]
    masked = whole.sequence[: helices[4].end + 2] + "X" * 300 + whole.sequence[helices[5].start - 3 :]
    assert predicted(masked).footprint == whole.footprint


def test_a_fragment_keeps_the_helices_that_it_holds():
    whole = predicted(EXAMPLES["multipass"])
    helices = [segment for segment in whole.segments if segment.label == "M"]
    fragment = predicted(whole.sequence[helices[1].end - 5 : helices[5].start + 4])
    assert fragment.n_segments == 3


def test_a_mature_protein_can_be_put_outside_without_inventing_a_helix():
    secreted = predicted(EXAMPLES["secreted"])
    mature = secreted.sequence[secreted.labels.count("S") :]
    assert predicted(mature).topology == "i"
    assert predicted(mature, nterm="out", signal=False).topology == "o"


def test_the_barrels_of_a_bacterium_are_few(data):
    records = list(read_records([data / "proteomes/ecoli_uniprot.fasta.gz"]))[::4]
    types = Counter(prediction.type for prediction in tmpredict.predict(records, "general"))
    assert 8 <= types["BETA"] <= 30
    assert 0.17 < types["TM"] / len(records) < 0.28


def test_most_mature_proteins_that_are_put_outside_get_no_helix(data):
    secreted = [each for each in read_labelled(data / "topology/deeptmhmm.3line.gz") if each.type == "SP"]
    mature = [each.record.sequence[each.labels.count("S") :] for each in secreted[::8]]
    found = [each.topology for each in tmpredict.predict(mature, "general", nterm="out", signal=False)]
    assert found.count("o") > 0.9 * len(found)


def test_the_signal_for_a_gpi_anchor_is_no_helix(data):
    yeast = read_records([data / "proteomes/yeast_uniprot.fasta.gz"])
    anchored = [record for record in yeast if re.search(r"\|GAS[1-5]_", record.id)]
    assert [each.type for each in tmpredict.predict(anchored, "general")] == ["SP"] * 5
