import re
import tracemalloc

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tmpredict import limits
from tmpredict.errors import FileError, UsageError
from tmpredict.io.readers.notes import InputNotes
from tmpredict.io.readers.sequences import clean_record, read_records, read_string
from tmpredict.records import AMINO_ACIDS

CLEAN = ">a first\nMKTLLVAGWHDE\n>b\nMSEQ\n>c third one\nMPFY\n"
RECORDS = [("a", "MKTLLVAGWHDE", "first"), ("b", "MSEQ", ""), ("c", "MPFY", "third one")]
SAME_AS_CLEAN = {
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "blank lines": "\n \n" + CLEAN.replace("\n", "\n\n"),
    "comments": "; a > b\n# two\n" + CLEAN.replace("\n", "\n;x>y\n  # z\n"),
    "title": "Proteins of strain K-12 > 100 aa\n\n" + CLEAN,
    "title as in a structure": "REMARK   1 from the lab\n" + CLEAN,
    "wrapped": CLEAN.replace("LLV", "L\nLV").replace("SE", "S\nE"),
    "lower case": CLEAN.replace("MKTLLV", "mktllv").replace("MSEQ", "mseq"),
    "numbers": CLEAN.replace("MKTLLVAGWHDE", "  1 MKTLL VAGWH 10\n 11 DE").replace("MSEQ", "1\tMS EQ"),
    "pasted from GenBank": CLEAN.replace("MSEQ", "ORIGIN      \n        1 mseq\n//"),
    "ORIGIN above bare residues": CLEAN.replace("MSEQ", "ORIGIN\nMSEQ"),
    "pasted from Markdown": f"```fasta\n{CLEAN}```\n",
    "no final newline": CLEAN.rstrip(),
    "blank before the id": CLEAN.replace(">", "> "),
    "indented": "  " + CLEAN.replace("\n", " \n  "),
    "final stops": CLEAN.replace("DE", "DE*").replace("EQ", "EQ*").replace("FY", "FY."),
    "stop on its own line": CLEAN.replace("EQ", "EQ\n*"),
    "word processor's blanks": CLEAN.replace("SE", "S\u00a0\u200bE"),
    "joined files with marks": "\ufeff" + CLEAN.replace(">b", "\ufeff>b"),
    "MMseqs2 database": CLEAN.replace("\n>", "\n\0>") + "\0",
    "coloured by grep": CLEAN.replace("LLV", "\x1b[01;31m\x1b[KLLV\x1b[m\x1b[K"),
    "DOS end mark": CLEAN + "\x1a",
}


def triples(records):
    return [(record.id, record.sequence, record.description) for record in records]


@pytest.mark.parametrize("form", SAME_AS_CLEAN)
def test_untidy_files_read_as_the_clean_one_without_a_word(files, form):
    assert triples(files.read(SAME_AS_CLEAN[form])) == RECORDS
    assert files.summary == ""


def test_sequence_without_header_is_named_after_the_file(files):
    assert files.pairs("1 mktllvagwh de\n", "my protein.fa") == [("my_protein", "MKTLLVAGWHDE")]


def test_sequence_above_the_first_header_is_kept(files):
    assert files.pairs(f"{AMINO_ACIDS}{AMINO_ACIDS.lower()}\n>b\nMS\n", "x.fa") == [
        ("x", AMINO_ACIDS * 2),
        ("b", "MS"),
    ]


@pytest.mark.parametrize("title", ["PROTEINS", "Much more than a title. " * 40], ids=["word", "page"])
def test_doubtful_title_is_reported(files, title):
    assert files.pairs(f"{title}\n>b\nMS\n") == [("b", "MS")]
    assert "taken for a title" in files.summary


@pytest.mark.parametrize(
    "text",
    ["My favourite protein\nMKTLLVAG\n", "id,length\nP1,16\n", "P12345\nQ8WZ42\n", "1 2\n"],
)
def test_text_that_is_no_sequence_is_refused(files, text):
    with pytest.raises(FileError, match=r"no FASTA header .* is not a sequence"):
        files.read(text)


def test_ids_are_never_cut_or_changed(files):
    ids = ["sp|P1|A_B", "x" * 5000, "../a;b#c>d", "β-Protéine", "007"]
    assert [record.id for record in files.read("".join(f">{name}\tz\nMK\n" for name in ids))] == ids


def test_empty_headers_get_names(files):
    assert files.pairs(">\nMK\n> \nMS\n") == [("unnamed_1", "MK"), ("unnamed_2", "MS")]
    assert "2 records" in files.summary


def test_repeated_ids_are_kept_and_counted(files):
    assert files.pairs(">a\nMK\n>a\nMS\n>b\nM\n>a\nMT\n") == [
        ("a", "MK"),
        ("a", "MS"),
        ("b", "M"),
        ("a", "MT"),
    ]
    assert files.summary == "repeated id in 2 records (a); all are kept"


def test_the_search_for_repeats_has_a_cap_and_says_so(files, monkeypatch):
    monkeypatch.setattr(limits, "TRACKED_IDS", 2)
    files.read("".join(f">{name}\nM\n" for name in "abcca"))
    assert "1 record (a)" in files.summary
    assert "first 2 ids" in files.summary


def test_ambiguous_residues_keep_their_position_silently(files):
    assert files.pairs(">a\nMXBZJUOK\n") == [("a", "MXBZJUOK")]
    assert files.summary == ""


def test_stray_symbols_keep_their_position_and_are_counted(files):
    assert files.pairs('>a\nM\n>b\nM*K.T/Lé"#V*\n>c\nM\n')[1] == ("b", "M*K.T/L???V")
    assert files.summary == "6 stray symbols (* . / ?) read as unknown residues in 1 record (b)"


def test_gaps_are_removed_and_counted(files):
    assert files.pairs(">a\nM-K–T\n>b\nMS--Q\n") == [("a", "MKT"), ("b", "MSQ")]
    assert files.summary.startswith("4 gaps (-) removed from 2 records (a, b)")


def test_ligature_from_a_pdf_is_two_residues(files):
    assert files.pairs(">a\nmk\ufb02v\n") == [("a", "MKFLV")]


@pytest.mark.parametrize("block_bytes", [1, 2, 1 << 18])
def test_odd_characters_read_the_same_wherever_a_block_ends(files, block_bytes):
    text = ">a\nM\x1eK\x1b[32mTe\u0301L\n"
    assert files.pairs(text, block_bytes=block_bytes) == [("a", "M?KT?L")]


def test_empty_records_are_kept(files):
    assert files.pairs(">a\n>b\n*\n>c\nMK\n>d") == [("a", ""), ("b", ""), ("c", "MK"), ("d", "")]


@pytest.mark.parametrize("text", ["", " \n\n", "\ufeff", "# nothing\n"])
def test_empty_file_gives_a_warning(files, text):
    assert files.read(text) == []
    assert files.summary.startswith("no sequences in 1 file")


def test_dna_is_read_with_a_warning(files):
    assert len(files.read(">dna\natgrcgtacgttagcnnngat\n>ala\n" + "A" * 30 + "\n>p\nACGT" + AMINO_ACIDS)) == 3
    assert files.summary == "the sequence looks like nucleotides in 1 record (dna); translate it first"


def test_header_joined_to_a_sequence_starts_a_record(files):
    assert files.pairs(">a\nMKT>b x\nMS\n") == [("a", "MKT"), ("b", "MS")]
    assert "middle of a line in 1 record (b)" in files.summary


@pytest.mark.parametrize(
    ("alphabet", "typed", "sequence"),
    [
        ("123456", "16 25\n3", "16253"),
        ("aAb", "aAB", "aAb"),
        ("A-*", "a-*", "A-*"),
        ("A?", "A ?", "A?"),
        ("A/", "A\n//", "A//"),
    ],
)
def test_symbols_of_the_alphabet_are_residues(files, alphabet, typed, sequence):
    assert files.pairs(f">r\n{typed}\n" * 3, alphabet=alphabet) == [("r", sequence)] * 3
    assert files.pairs(typed, alphabet=alphabet) == [("input", sequence)]


def test_length_limit_counts_residues_only(files):
    records = files.read(">a\nMKTL*\n>b\nMKTLV\n>c\nM-K T1L\n>d\nMKT**V\n", max_length=4)
    assert [(r.sequence, r.skipped_length) for r in records] == [
        ("MKTL", None),
        ("", 5),
        ("MKTL", None),
        ("", 6),
    ]


def peak_memory(action):
    tracemalloc.start()
    try:
        return action(), tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def test_too_long_record_is_not_held(files):
    path = files.write(b">big\n" + b"MKTLLVAGWH" * 2_000_000 + b"\n>next\nMK\n")
    (big, following), peak = peak_memory(lambda: list(read_records([path])))
    assert (big.sequence, big.length, following.sequence) == ("", 20_000_000, "MK")
    assert peak < 5_000_000


def test_too_long_header_is_refused_and_not_held(files):
    path = files.write(b">a\nMK\n>clean\nMK\n\nMK\n>odd\nM-K\n>" + b"x" * 20_000_000 + b"\nMK\n")

    def refusal():
        with pytest.raises(FileError, match="line 9: the header is longer than 1,000,000 characters"):
            list(read_records([path]))

    assert peak_memory(refusal)[1] < 5_000_000


def test_strings_follow_the_rules_of_files():
    notes = InputNotes()
    assert clean_record("a", "1 mk-t\n/L*", "", notes=notes).sequence == "MKT/L"
    assert len(notes.messages()) == 2
    assert triples(read_string(SAME_AS_CLEAN["indented"])) == RECORDS


def test_misspelt_format_gets_a_hint(files):
    with pytest.raises(UsageError, match="Did you mean 'fasta'"):
        files.read(CLEAN, format="fatsa")


@pytest.mark.parametrize(
    ("name", "count"),
    [
        ("ecoli_uniprot.fasta.gz", 4402),
        ("ecoli_ncbi.faa.gz", 4298),
        ("yeast_uniprot.fasta.gz", 6059),
        ("yeast_sgd.fasta.gz", 6034),
        ("human_subset.fasta.gz", 5416),
        ("prodigal.faa.gz", 2100),
    ],
)
def test_proteomes_read_as_biopython_reads_them(data, name, count):
    from Bio.SeqIO.FastaIO import SimpleFastaParser
    from xopen import xopen

    path = data / "proteomes" / name
    with xopen(path, threads=0) as file:
        expected = [(title.split()[0], sequence.rstrip("*")) for title, sequence in SimpleFastaParser(file)]
    expected = [(name, "" if sequence == "N/A" else sequence) for name, sequence in expected]
    assert [(record.id, record.sequence) for record in read_records([path])] == expected
    assert len(expected) == count


words = st.text(st.characters(categories=("L", "N", "P", "S")), min_size=1, max_size=8)


@given(
    records=st.lists(
        st.tuples(words, st.text(AMINO_ACIDS + "XU", max_size=150), words), min_size=1, max_size=8
    ),
    width=st.integers(1, 70),
    newline=st.sampled_from(["\n", "\r\n", "\r", " \n\n", "\n; note\n"]),
    spell=st.sampled_from([str.upper, str.lower]),
    stop=st.sampled_from(["", "*", "."]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-32"]),
    block_bytes=st.integers(1, 700),
)
def test_any_layout_gives_the_records_back(
    files, records, width, newline, spell, stop, encoding, block_bytes
):
    lines = []
    for name, sequence, description in records:
        lines += [f">{name} {description}", *re.findall(f".{{1,{width}}}", spell(sequence) + stop)]
    content = newline.join(lines).encode(encoding)
    assert triples(files.read(content, block_bytes=block_bytes, format="fasta")) == records


@given(
    text=st.lists(st.sampled_from([*">\n\r;# t*.-1é", "MK", "\n>", "\n>a\nM"]), min_size=10).map("".join),
    block_bytes=st.integers(1, 9),
    limit=st.integers(1, 9),
)
def test_where_blocks_end_makes_no_difference(files, text, block_bytes, limit):
    """Small blocks go through the scanner, and large ones through the fast path.

    The long header fills the first block, which is never small.
    """

    def outcome(**options):
        records = files.read(f">{'long ' * 110}\nM\n{text}", max_length=limit, format="fasta", **options)
        return triples(records), [record.length for record in records], files.summary

    assert outcome(block_bytes=block_bytes) == outcome()
