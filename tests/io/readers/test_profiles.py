from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tmpredict import limits
from tmpredict.errors import FileError
from tmpredict.io.readers import profiles
from tmpredict.io.readers.labelled import read_labelled, with_profiles
from tmpredict.io.readers.sequences import read_records
from tmpredict.records import AMINO_ACIDS

ROWS = ["MKTL", "MR-L", "-RSL"]
A3M = ">q the query\nMKTL\n>h1\tscore\nMRaa-\nL\n>h2\n-RSgL\n"
ALIGNED = ">q the query\nMK--T-L\n>h1\nMRAA--L\n>h2\n.R..SGL\n"
STOCKHOLM = (
    "# STOCKHOLM 1.0\n#=GS q DE the query\nq  MK..\nh1 MRaa\nh2 -R..\n#=GC RF xx..\n"
    "\nq  T.L\nh1 -.L\nh2 SgL\n//\n"
)
BLAST_ORDER = "ARNDCQEGHILKMFPSTWYV"


def pssm(sequence, percentages, score_width=4, footer="\n      K   Lambda\nStandard Ungapped 0.1 0.3\n"):
    lines = ["", "Last position-specific scoring matrix computed", "   ".join(" " + BLAST_ORDER * 2)]
    for position, (residue, column) in enumerate(zip(sequence, percentages, strict=True), 1):
        scores = "".join(f"{score:{score_width}}" for score in range(-12, 8))
        shares = "".join(f"{column.get(symbol, 0):4}" for symbol in BLAST_ORDER)
        lines.append(f"{position:5} {residue}  {scores} {shares}  0.50 0.25")
    return "\n".join(lines) + "\n" + footer


def rows_of(record):
    return [row.tobytes().decode() for row in record.alignment.rows]


def frequencies(record):
    names, values = record.profile
    return [{name: value for name, value in zip(names, row, strict=True) if value} for row in values]


@pytest.mark.parametrize(
    ("text", "name", "options"),
    [
        (A3M, "x.a3m", {}),
        (A3M, "x.A3M.gz", {}),
        (A3M, "x.txt", {"format": "a3m"}),
        (A3M, "x.fasta", {"needs": "profile"}),
        ("#4\t1\n" + A3M + "\0", "x.txt", {}),
        (">ss_pred\nCHHC\n>ss_conf\n9889\n" + A3M, "x.txt", {}),
        (A3M.replace("MKTL", "MKTL*"), "x.a3m", {}),
        (">ss_pred\nCHHC\n>q_consensus\nxRxL\n" + A3M, "x.txt", {}),
        (A3M + ">nothing aligned\n--a--\n", "x.a3m", {}),
        (ALIGNED, "x.afa", {}),
        (ALIGNED.lower(), "x.a3m", {}),
        (ALIGNED, "x.fasta", {"needs": "profile"}),
        (STOCKHOLM, "x.fasta", {}),
        (STOCKHOLM.replace("\n", "\r\n"), "x.txt", {}),
    ],
    ids=range(14),
)
def test_every_format_gives_the_same_alignment(files, text, name, options):
    (record,) = files.read(text, name, **options)
    assert (record.id, record.description, record.sequence, rows_of(record)) == (
        "q",
        "the query",
        "MKTL",
        ROWS,
    )
    assert files.summary == ""


def test_weights_and_frequencies_worked_by_hand(files):
    # Column shares: (1/2, 1/2, -), (1/2, 1/4, 1/4), (1/2, -, 1/2), (1/3, 1/3, 1/3).
    means = np.array([11 / 24, 13 / 36, 13 / 36])
    query, homolog, _ = weights = means / means.sum()
    (record,) = files.read(A3M, "x.a3m")
    assert record.alignment.weights == pytest.approx(weights)
    covered = query + homolog
    expected = [
        {"M": 1},
        {"K": query, "R": 2 * homolog},
        {"T": query / covered, "S": homolog / covered},
        {"L": 1},
    ]
    assert frequencies(record) == [pytest.approx(column) for column in expected]


def test_fasta_with_dashes_stays_a_set_of_sequences(files):
    assert files.pairs(ALIGNED, "x.fasta")[:2] == [("q", "MKTL"), ("h1", "MRAAL")]


@pytest.mark.parametrize("text", [">a\nMKT\n>b\nMST\n", ">a\nM-KT\n>b\nMS\n", ">a\nmkt\n>b\nms\n"])
def test_plain_sequences_for_a_profile_model_are_reported(files, text):
    assert [record.profile for record in files.read(text, needs="profile")] == [None, None]
    assert "expects a profile, but got a single sequence for 2 records" in files.summary


def test_insertions_of_the_query_are_residues(files):
    (record,) = files.read(">q\nMKwT-\n>h\nMRSL\n", "x.a3m")
    assert (record.sequence, rows_of(record)) == ("MKWT", ["MKWT", "MR-S"])


@pytest.mark.parametrize("below", ["", ">b_consensus\nMS\n"])
def test_consensus_is_the_query_where_there_is_no_other(files, below):
    assert files.pairs(f">a_consensus\nMK\n{below}", "x.a3m") == [("a_consensus", "MK")]


def test_several_alignments_in_a_file(files):
    assert files.pairs(STOCKHOLM * 2) == files.pairs(f"{A3M}\0{A3M}\0", "x.a3m") == [("q", "MKTL")] * 2


@pytest.mark.parametrize("paired", [">101\t102\nMKTSE\n", ""])
def test_complex_gives_a_record_for_each_chain(files, paired):
    records = files.read(f"#3,2\t1,1\n{paired}>101\nMKT--\n>h\nMRaT--\n>102\n---SE\n")
    assert [(record.id, set(rows_of(record))) for record in records] == [
        ("101", {"MKT", "MRT"}),
        ("102", {"SE"}),
    ]


def test_numbered_queries_of_several_files_take_the_file_names(files):
    paths = [files.write("#2\t1\n>101\nMK\n", f"colab/{name}.a3m") for name in ("one", "two")]
    assert [record.id for record in read_records([paths[0].parent])] == ["one", "two"]
    assert [record.id for record in read_records(paths[:1])] == ["101"]


@pytest.mark.parametrize("score_width", [3, 4])
def test_pssm(files, score_width):
    text = pssm("MKX", [{"M": 66, "L": 33}, {}, {}], score_width)
    (record,) = files.read(text, "P1.fasta.pssm")
    assert (record.id, record.sequence, record.alignment) == ("P1", "MKX", None)
    expected = [{"M": 2 / 3, "L": 1 / 3}, {"K": 1}, dict.fromkeys(AMINO_ACIDS, 0.05)]
    assert frequencies(record) == [pytest.approx(column) for column in expected]
    assert files.summary == ""


def test_pssm_without_its_footer_is_reported(files):
    assert files.pairs(pssm("MK", [{}, {}], footer="")) == [("input", "MK")]
    assert "cut off" in files.summary


@pytest.mark.parametrize("text", [STOCKHOLM, pssm("MKTL", [{}] * 4)], ids=["stockholm", "pssm"])
def test_length_limit(files, text):
    (record,) = files.read(text, max_length=3)
    assert (record.skipped_length, record.profile) == (4, None)


@pytest.mark.parametrize(
    ("limit", "unit"), [("ALIGNMENT_CELLS", "characters"), ("ALIGNMENT_ROWS", "sequences")]
)
def test_size_limits(files, monkeypatch, limit, unit):
    monkeypatch.setattr(limits, limit, 2)
    for text in (A3M, STOCKHOLM):
        with pytest.raises(FileError, match=f"more than 2 {unit}"):
            files.read(text, "x.a3m")


@pytest.mark.parametrize(
    ("text", "input_format", "message"),
    [
        (A3M[:-2], "a3m", "line 6: h2 has 3 columns without its insertions, but the first sequence has 4"),
        (A3M, "aligned-fasta", "line 3: h1 has 6 columns"),
        ("MKT\n", "a3m", "no line starts with '>'"),
        ("#3,2\t1,1\n" + A3M, "auto", "line 1: the chains have 5 residues, but the query 4"),
        (STOCKHOLM[:-3], "auto", "line 10: the alignment does not end in '//'"),
        (STOCKHOLM.replace("h2 SgL", "h2"), "auto", "line 10: expected a name and its aligned sequence"),
        (pssm("MK", [{}, {}], footer="")[:-40], "auto", "line 5: expected 20 scores and then 20 percentages"),
        (pssm("MK", [{}, {}]).replace("2 K", "3 K"), "auto", "line 5: expected position 2, not 3"),
        (pssm("M", [{}]) * 2, "auto", "line 11: expected position 2, not 1. A file holds one matrix"),
        (A3M, "pssm", "expected a PSI-BLAST matrix"),
    ],
    ids=range(10),
)
def test_errors_name_the_line_and_the_cause(files, text, input_format, message):
    with pytest.raises(FileError, match=message):
        files.read(text, format=input_format)


def reference_weights(rows):
    shares = [[] for _ in rows]
    for column in zip(*rows, strict=True):
        counts = Counter(symbol for symbol in column if symbol in AMINO_ACIDS)
        for share, symbol in zip(shares, column, strict=True):
            if symbol in counts:
                share.append(1 / (len(counts) * counts[symbol]))
    means = np.array([np.mean(share) if share else 0 for share in shares])
    return means / means.sum()


@st.composite
def alignments(draw):
    query = draw(st.text("ACDE", min_size=1, max_size=10))
    row = st.text("ACDEX-", min_size=len(query), max_size=len(query)).filter(lambda text: text.strip("-"))
    return [query, *draw(st.lists(row, max_size=6))]


@given(rows=alignments(), insertion=st.text("acd", max_size=3), cut=st.integers(0, 10))
def test_any_alignment_matches_the_reference_in_each_format(files, rows, insertion, cut):
    a3m = [rows[0], *(row[:cut] + insertion + row[cut:] for row in rows[1:])]
    padded = [rows[0][:cut] + "." * len(insertion) + rows[0][cut:], *a3m[1:]]
    texts = {
        "a3m": "".join(f">s\n{row}\n" for row in a3m),
        "aligned-fasta": "".join(f">s\n{row}\n" for row in padded),
        "stockholm": "".join(f"s{number} {row}\n" for number, row in enumerate(padded)) + "//",
    }
    weights = reference_weights(rows)
    counts = np.einsum("r,rcs->cs", weights, np.array(list(map(list, rows)))[..., None] == list(AMINO_ACIDS))
    for input_format, text in texts.items():
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(profiles, "_CHUNK_CELLS", 16)
            (record,) = files.read(text, format=input_format)
        assert rows_of(record) == rows
        np.testing.assert_allclose(record.alignment.weights, weights, rtol=1e-12)
        np.testing.assert_allclose(record.profile.values, counts / counts.sum(axis=1)[:, None], rtol=1e-12)


residues = st.sampled_from(AMINO_ACIDS)


@given(st.lists(st.tuples(residues, st.dictionaries(residues, st.integers(1, 100), min_size=1)), min_size=1))
def test_any_pssm_gives_its_percentages(files, columns):
    sequence, percentages = zip(*columns, strict=True)
    (record,) = files.read(pssm(sequence, percentages))
    assert record.sequence == "".join(sequence)
    for found, given_column in zip(frequencies(record), percentages, strict=True):
        total = sum(given_column.values())
        assert found == pytest.approx({symbol: share / total for symbol, share in given_column.items()})


@pytest.mark.parametrize(
    ("name", "length", "depth"),
    [("colabfold.a3m", 420, 300), ("pfam_luxc.sto", 396, 13), ("psiblast.pssm", 182, 0)],
)
def test_real_files(data, name, length, depth):
    (record,) = read_records([data / "alignments" / name])
    assert record.profile.values.sum(axis=1) == pytest.approx(np.ones(length))
    assert (len(record.alignment.rows) if record.alignment else 0) == depth


def test_real_archives_give_profiles_that_agree(data):
    examples = read_labelled(data / "profiles" / "barrel.3line.gz")
    a3m, pssms = (
        np.concatenate([example.record.profile.values for example in with_profiles(examples, archive)])
        for archive in (data / "profiles" / "barrel_a3m.tar.xz", data / "profiles" / "barrel_pssm.tar.xz")
    )
    assert np.corrcoef(a3m.ravel(), pssms.ravel())[0, 1] > 0.7
