import io
import threading
import warnings

import pytest
from Bio import SeqIO
from Bio.Seq import Seq
from Bio.SeqFeature import SeqFeature, SimpleLocation
from Bio.SeqRecord import SeqRecord
from hypothesis import given
from hypothesis import strategies as st

from tmpredict.errors import FileError
from tmpredict.files.text import TextInput
from tmpredict.io.readers.flat_files import read_flat_file
from tmpredict.io.readers.notes import InputNotes
from tmpredict.io.readers.residues import ReadOptions
from tmpredict.records import AMINO_ACIDS

UNIPROT = """\
ID   TOY_TEST                Reviewed;          12 AA.
AC   P00000; Q00000;
DE   RecName: Full=Toy protein;
SQ   SEQUENCE   12 AA;  1400 MW;  0000000000000000 CRC64;
     MKTLLVAGWH DE
//
"""


def entry(sequence, molecule, qualifiers=(), format="genbank"):
    features = [SeqFeature(SimpleLocation(0, 6), "CDS", qualifiers=each) for each in qualifiers]
    annotations = {"molecule_type": molecule}
    record = SeqRecord(Seq(sequence), "AB1.1", "AB1", "made up", features=features, annotations=annotations)
    text = io.StringIO()
    SeqIO.write(record, text, format)
    return text.getvalue()


@pytest.mark.parametrize("format", ["genbank", "embl"])
def test_genome_gives_its_translations(files, format):
    coding = [
        {"protein_id": ["NP_1.1"], "locus_tag": ["b1"], "product": ["toy"], "translation": ["MK"]},
        {"locus_tag": ["b2"], "translation": ["MS"]},
        {"locus_tag": ["b3"], "pseudo": [None]},
        {"locus_tag": ["b4"]},
        {"translation": ["MT"]},
    ]
    records = files.read(entry("ATGAAATAA", "DNA", coding, format))
    assert [(r.id, r.sequence) for r in records] == [("NP_1.1", "MK"), ("b2", "MS"), ("AB1.1_cds5", "MT")]
    assert records[0].description == "toy"
    assert files.summary == "no translation is given for 1 coding sequence (b4); left out"


def test_nucleotide_entry_without_genes_gets_the_warning(files):
    assert files.pairs(entry("ATGC" * 5, "DNA")) == [("AB1.1", "ATGC" * 5)]
    assert "looks like nucleotides" in files.summary


def test_uniprot_text(files):
    text = "Saved from the web\n\n" + UNIPROT + "\n" + UNIPROT.replace("Toy", "Tøy") + "\n"
    assert files.pairs(text.replace("\n", "\r\n").encode("latin-1")) == [("P00000", "MKTLLVAGWHDE")] * 2


@pytest.mark.parametrize(
    "first_line",
    ["AB1; SV 1; linear; protein; PRT; SYN; 8 AA.", "AB1   STANDARD;   PRT;   8 AA.", "AB1; PRT; NR1; 1 SQ"],
)
def test_embl_protein(files, first_line):
    text = f"ID   {first_line}\nXX\nAC   AB1;\nXX\nSQ   Sequence 8 AA;\n     MKTLLVAG{8:>67}\n//\n"
    ((name, sequence),) = files.pairs(text)
    assert (name.removesuffix(".1"), sequence) == ("AB1", "MKTLLVAG")


def test_damaged_accession_gives_an_id_without_blanks(files):
    assert files.pairs(UNIPROT.replace("P00000;", "P0 0;"))[0][0] == "P0_0"


def test_uniprot_text_of_old_is_not_taken_for_embl(files):
    assert files.pairs(UNIPROT.replace("Reviewed;", "STANDARD;   PRT;")) == [("P00000", "MKTLLVAGWHDE")]


def test_threads_whose_reading_overlaps_leave_the_filters_of_warnings_alone():
    def start_reading():
        """Returns, once the thread is inside the parser, a function that lets it finish."""
        inside, may_finish = threading.Event(), threading.Event()

        def blocks():
            inside.set()
            may_finish.wait()
            yield entry("MK", "protein").replace(" 2 aa", " 3 aa").encode()  # Biopython warns of the length

        records = read_flat_file(TextInput("x", blocks()), ReadOptions(format="genbank"), InputNotes())
        thread = threading.Thread(target=sequences.extend, args=[(each.sequence for each in records)])
        thread.start()
        inside.wait()
        return lambda: (may_finish.set(), thread.join())

    sequences = []
    with warnings.catch_warnings(action="error"):
        before = list(warnings.filters)
        for finish in [start_reading(), start_reading()]:
            finish()
        assert warnings.filters == before
    assert sequences == ["MK", "MK"]


def test_pir_description_is_not_taken_for_residues(files):
    assert files.pairs(">P1;toy\nA made-up protein\nMKTL\nLV*\n>P1;two\n\nMS*\n") == [
        ("toy", "MKTLLV"),
        ("two", "MS"),
    ]


@pytest.mark.parametrize("text", [UNIPROT, entry("MKTLLVAG", "protein")], ids=["uniprot", "genbank"])
def test_cut_off_entry_is_an_error(files, text):
    with pytest.raises(FileError, match=rf"line {2 * text.count(chr(10)) - 1}: "):
        files.read(text + text[:-5])


def test_wrong_format_is_an_error(files):
    with pytest.raises(FileError, match="not genbank text: no line starts with 'LOCUS'"):
        files.read(">a\nMK\n", format="genbank")


@given(st.lists(st.text(AMINO_ACIDS, min_size=1, max_size=130), min_size=1, max_size=3))
def test_any_genbank_proteins_are_read_back(files, sequences):
    text = "".join(entry(sequence, "protein", [{"gene": ["toy"]}]) for sequence in sequences)
    assert files.pairs(text) == [("AB1.1", sequence) for sequence in sequences]
