"""What odd input does to rows, warnings and the exit status."""

import gzip
from pathlib import Path


def test_odd_records_get_rows_and_one_summary(run):
    text = f">é\nMK*T-L\n>empty\n>long\n{'M' * 31}\n>é\n{'ACGT' * 5}\n"
    result = run("decode", "--max-length", 30, stdin=gzip.compress(text.encode("latin-1")))
    rows = [line.split("\t") for line in result.stdout.splitlines()[1:]]
    assert [(row[0], row[1], row[-1]) for row in rows] == [
        ("é", "5", "ok"),
        ("empty", "0", "empty"),
        ("long", "31", "too-long"),
        ("é", "20", "ok"),
    ]
    for warning in ("repeated id", "1 stray symbol", "1 gap", "looks like nucleotides"):
        assert result.stderr.count(warning) == 1


def test_notice_and_unused_column_are_named(call):
    Path("in.fa").write_text(">a\nSequence unavailable\n>b\nMKTLLVAG\n")
    Path("known.csv").write_text("id,cterm,trust\nb,in,0.6\n")
    messages = call("constrain in.fa -m helical --constraints known.csv").stderr
    assert "a: empty: no residues, only the words 'Sequence unavailable'" in messages
    assert "known.csv: the column 'trust' was not used" in messages


def test_empty_file_gives_the_header_and_a_warning(run):
    result = run("decode", stdin="")
    assert [line.split("\t")[0] for line in result.stdout.splitlines()] == ["id"]
    assert "no sequences in 1 file (stdin)" in result.stderr


def test_wrong_kind_of_file_is_exit_status_1(run):
    assert "stdin: this seems to be FASTQ" in run("decode", stdin="@read\nACGT\n+\nIIII\n", status=1).stderr
