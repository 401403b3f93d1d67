"""Other people's parsers read our files, records without a result included."""

import io
import shutil
import subprocess
from urllib.parse import unquote

import pytest
from BCBio import GFF
from made_up_predictions import one_of_each, predicted, written

from tmpredict.families.findings import FamilyMatch, Findings
from tmpredict.io.writers import gff3
from tmpredict.model.labels import Label, LabelSet

PREDICTED = ["helical", "soluble", "secreted", "receptor", "barrel"]
HELICES = [("helical", 12, 32), ("helical", 41, 60), ("receptor", 71, 90)]
AWKWARD = ">a b;c=d,e&f%20\tg#é~"


def parsed(analysis, format_name):
    parser = getattr(pytest.importorskip("predectorutils.analyses"), analysis)
    records = list(parser.from_file(io.StringIO(written(format_name, *one_of_each()))))
    assert [record.name for record in records] == PREDICTED
    return records


def features(records, kind):
    found = (feature for record in records for feature in record.as_gff())
    return [(feature.seqid, feature.start + 1, feature.end) for feature in found if feature.type == kind]


def test_predectorutils_reads_tmhmm_short():
    records = parsed("TMHMM", "tmhmm-short")
    assert [(each.pred_hel, each.first_60) for each in records] == [
        (2, 41),
        (0, 0),
        (0, 12),
        (1, 12),
        (0, 12),
    ]
    assert features(records, "transmembrane_polypeptide_region") == HELICES


def test_predectorutils_reads_phobius_short():
    records = parsed("Phobius", "phobius-short")
    assert features(records, "transmembrane_polypeptide_region") == HELICES
    assert features(records, "signal_peptide") == [(name, 1, 22) for name in PREDICTED[2:]]


def test_predectorutils_reads_3line():
    strands = [("barrel", 27, 34), ("barrel", 41, 48)]
    assert features(parsed("DeepTMHMM", "3line"), "transmembrane_polypeptide_region") == HELICES + strands


def test_bioperl_reads_tmhmm_long():
    perl = ["perl", "-MBio::Tools::Tmhmm", "-le"]
    if not shutil.which("perl") or subprocess.run([*perl, "1"], capture_output=True).returncode:
        pytest.skip("BioPerl is not installed")
    program = """$parser = Bio::Tools::Tmhmm->new(-fh => \\*STDIN);
        print join " ", $_->seq_id, $_->start, $_->end while $_ = $parser->next_result"""
    found = subprocess.check_output([*perl, program], input=written("tmhmm-long", *one_of_each()), text=True)
    assert found.splitlines() == [f"{name} {first} {last}" for name, first, last in HELICES]


def test_bcbio_reads_gff3():
    text = written("gff3", *one_of_each(), predicted("IMO", AWKWARD, description=AWKWARD))
    records = {unquote(record.id): record.features for record in GFF.parse(io.StringIO(text))}
    assert set(records) == {*PREDICTED, "impossible", "huge", AWKWARD}
    assert records[AWKWARD][0].qualifiers["Note"] == [AWKWARD]
    assert records["impossible"][0].qualifiers["status"] == ["infeasible"]
    whole = records["helical"][0].qualifiers
    assert (whole["score"], whole["topology"]) == (["0.75"], ["i12-32o41-60i"])
    assert [
        (name, feature.location.start + 1, feature.location.end)
        for name in PREDICTED
        for feature in records[name]
        if feature.type == "transmembrane_helix"
    ] == HELICES


@pytest.mark.skipif(not shutil.which("gt"), reason="GenomeTools is not installed")
def test_genometools_finds_gff3_valid_and_its_terms_in_the_sequence_ontology(tmp_path):
    repeated = predicted("IMO", AWKWARD, description=AWKWARD, log_p_constraint=-2000.0, confidence=1e-9)
    no_roles = predicted("F", label_set=LabelSet([Label("F", "a;b")]))
    findings = Findings((FamilyMatch(AWKWARD, 2, 9, 1e-30),), ((4, 9),))
    detailed = predicted("IIMOOOOOO", findings=findings, transit=(1, 2)), predicted("SO", signal_kind="tat")
    text = written("gff3", *one_of_each(), repeated, repeated, *detailed)
    text += written("gff3", no_roles).partition("\n")[2]
    others = gff3.PROTEIN_TERM, gff3.UNPLACED_TERM, gff3.TRANSIT_TERM, gff3.REENTRANT_TERM, gff3.FAMILY_TERM
    assert all(f"\t{term}\t" in text for term in (*others, *gff3.TERMS.values()))
    (tmp_path / "out.gff3").write_text(text)
    command = ["gt", "gff3validator", "-typecheck", "so", tmp_path / "out.gff3"]
    result = subprocess.run(command, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
