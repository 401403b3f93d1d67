"""Records that hold more than residues."""

import re

import pytest
from hypothesis import given
from hypothesis import strategies as st
from reader_samples import BOTH, HELICAL, SECRETED

from tmpredict.errors import FileError
from tmpredict.io.readers.notes import InputNotes
from tmpredict.io.readers.sequences import clean_record
from tmpredict.records import AMINO_ACIDS

STRUCTURE = "C" * 9 + "H" * 21 + "CCCEEEECCC"


def read_between_others(files, body, **options):
    """The records of a header `a` and this text. It is not the first, so that the core sees it too."""
    first, *records, last = files.read(f">first\n{SECRETED}\n>a\n{body}\n>last\n{SECRETED}\n", **options)
    assert first.sequence == last.sequence == SECRETED
    return records


def pairs(records):
    return [(record.id, record.sequence) for record in records]


@pytest.mark.parametrize(
    "body",
    [
        f"{HELICAL}\n{STRUCTURE}",
        f"{HELICAL}*\n{STRUCTURE}",
        f"{HELICAL}\n{STRUCTURE.replace('C', '-')}",
        f"{HELICAL}\n{STRUCTURE.replace('C', ' ')}",
        f"{HELICAL}\n{STRUCTURE}\n{'9876543210' * 4}",
        f"{HELICAL[:25]}\n{HELICAL[25:]}\n{STRUCTURE[:25]}\n{STRUCTURE[25:]}",
        f"{HELICAL[:25]}\n{STRUCTURE[:25]}\n\n{HELICAL[25:]}\n{STRUCTURE[25:]}",
        f"{HELICAL}\n{'i' * 40}",
        f"{HELICAL}\n{'H' * 40}",
        f"{HELICAL}\n{'-' * 9}{'M' * 21}{'-' * 10}",
        f"{HELICAL}\n{'I' * 9}{'M' * 21}{'O' * 10}",
    ],
    ids=range(11),
)
def test_lines_of_labels_are_left_out(files, body):
    assert pairs(read_between_others(files, body)) == [("a", HELICAL)]
    assert files.summary == "lines of labels below the sequence were left out of 1 record (a)"


@pytest.mark.parametrize(
    "words",
    [
        "human pituitary gland",
        "signal peptide here",
        "[Mus musculus]",
        "PE=1 SV=2",
        "Length: 40 aa",
        "subunit",
    ],
)
def test_rest_of_a_wrapped_header_is_left_out(files, words):
    assert pairs(read_between_others(files, f"; comment\n{words}\n{HELICAL}")) == [("a", HELICAL)]
    assert "words was left out in 1 place (line 5 of input.txt)" in files.summary


def test_footer_of_a_page_does_not_part_a_protein(files):
    body = f"{HELICAL}\n{HELICAL}\nPage 3 of 10\n{HELICAL[5:]}"
    assert pairs(read_between_others(files, body)) == [("a", HELICAL * 2 + HELICAL[5:])]
    assert "left out in 1 place (line 6 of input.txt)" in files.summary


@pytest.mark.parametrize("header", ["second", "LacY", "seq2", "SECOND", "sp|P1|X_Y Toy OS=Homo", "WP_1.1"])
@pytest.mark.parametrize("block_bytes", [7, 1 << 18])
def test_header_without_its_mark_starts_a_record(files, header, block_bytes):
    records = read_between_others(files, f"{HELICAL}\n{header}\n{SECRETED}", block_bytes=block_bytes)
    assert pairs(records) == [("a", HELICAL), (header.split()[0], SECRETED)]
    assert "header without '>' in 1 place (line 5 of input.txt)" in files.summary


@pytest.mark.parametrize(
    ("body", "warning"),
    [
        (f"kinase\n{HELICAL}", "may be words or labels .*line 4 "),
        (f"{HELICAL}\nsecond {SECRETED}", "may be words or labels .*line 5 "),
        (f"{HELICAL}\n{STRUCTURE[:-2]}", "may be words or labels .*line 5 "),
        (STRUCTURE, "may be words or labels .*line 4 "),
        (f"{HELICAL}\n{HELICAL[:25]}\nEND", "may be words or labels .*line 6 "),
        (f"{HELICAL}\n{HELICAL[:25]}\nThanks", "may be words or labels .*line 6 "),
        (f"{HELICAL}\nSTOP", "may be words or labels .*line 5 "),
        (f"{HELICAL}\nGFP\n{SECRETED}", "second protein may start.*line 6 "),
        (f"{HELICAL}\n{SECRETED}", "second protein may start.*line 5 "),
    ],
    ids=range(9),
)
def test_what_is_in_doubt_is_kept_and_its_line_named(files, body, warning):
    assert pairs(read_between_others(files, body)) == [("a", "".join(body.upper().split()))]
    assert re.search(warning, files.summary)


@pytest.mark.parametrize(
    "notice",
    [
        "Sequence unavailable",
        "SEQUENCE UNAVAILABLE",
        "To be determined",
        "nan",
        "None",
        "N/A",
        "n/a",
        "P12345",
    ],
)
def test_notice_is_an_empty_record(files, notice):
    (record,) = read_between_others(files, notice)
    assert (record.id, record.length, record.text) == ("a", 0, notice)


@pytest.mark.parametrize(
    ("body", "sequence"),
    [
        ("Met Ser Asp Glu\nLys Xaa", "MSDEKX"),
        ("MetSerAspGluLysArgTer", "MSDEKR"),
        ("H-Met-Ser-Asp-OH", "MSD"),
        ("MET SER ASP", "MSD"),
        ("METSERASPGLULYS", "MSDEK"),
        ("Met Ser Asp Glu Lys\n1               5", "MSDEK"),
        ("Met Ser Asp Gul Lys", "MSD?K"),
        ("ALAALAALA", "ALAALAALA"),
        ("MKT LLV AGW", "MKTLLVAGW"),
    ],
)
def test_three_letter_code(files, body, sequence):
    assert pairs(read_between_others(files, body)) == [("a", sequence)]
    assert files.pairs(body) == [("input", sequence)]


def test_chains_of_a_complex_are_records(files):
    records = read_between_others(files, f"{HELICAL}:{SECRETED[:9]}\n{SECRETED[9:]}")
    assert pairs(records) == [("a_1", HELICAL), ("a_2", SECRETED)]
    assert files.summary.startswith("chains joined by ':'")


@pytest.mark.parametrize(
    "text",
    [f'">a\n{HELICAL}"\n">b\n{SECRETED}"\n', f'>a\n{HELICAL}\n">b one, ""two"""\n"{SECRETED}"\n'],
    ids=["a record a cell", "a line a cell"],
)
def test_quotes_of_a_spreadsheet(files, text):
    assert files.pairs(text) == BOTH
    assert files.summary == ""


@pytest.mark.parametrize("layout", [">{}\t{}", ">{} a toy {}", ">{},{},note"])
def test_sequence_in_the_line_of_its_header(files, layout):
    assert files.pairs("\n".join(layout.format(*pair) for pair in BOTH)) == BOTH
    assert files.summary == "the sequence was taken from the header's line in 2 records (a, b)"


def test_long_word_of_a_header_is_no_sequence(files):
    assert files.pairs(">a PHOSPHORIBOSYLTRANSFERASE, methylenetetrahydrate\n") == [("a", "")]


@pytest.mark.parametrize("text", ["hello", "lacY\nompA\nsecY\n"])
def test_names_alone_are_refused(files, text):
    with pytest.raises(FileError, match="is not a sequence"):
        files.read(text)


def test_given_format_takes_every_letter_and_warns(files):
    records = read_between_others(files, f"{HELICAL}\nsecond\n{SECRETED}", format="fasta")
    assert pairs(records) == [("a", f"{HELICAL}SECOND{SECRETED}")]
    assert files.summary == "what may not be one protein was read as one in 1 record (a)"
    notes = InputNotes()
    assert clean_record("a", "Met Ser Asp", notes=notes).sequence == "METSERASP"
    assert notes.messages() == [files.summary]


@given(
    stretches=st.lists(
        st.tuples(st.text(AMINO_ACIDS, min_size=1, max_size=40), st.booleans(), st.integers(1, 3)), max_size=6
    ),
    width=st.sampled_from([60, 70, 80, 999]),
    end=st.sampled_from(["", " "]),
)
def test_soft_masked_sequence_passes_in_silence(files, stretches, width, end):
    typed = SECRETED + "".join(
        (text.lower() if masked else text) * times for text, masked, times in stretches
    )
    body = f"{end}\n".join(re.findall(f".{{1,{width}}}", typed))
    assert pairs(read_between_others(files, body)) == [("a", typed.upper())]
    assert files.summary == ""


@pytest.mark.parametrize("tail", ["S" * 40, "E" * 20 + "S" * 20, "q" * 40, "HHHHHH", "gcu", "END", "SP" * 20])
def test_low_complexity_is_not_taken_for_labels_or_words(files, tail):
    assert pairs(read_between_others(files, f"{HELICAL}\n{tail}")) == [("a", HELICAL + tail.upper())]
    assert files.summary == ""
