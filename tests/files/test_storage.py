"""Encodings, compression, pipes, directories, archives, and files that are no text."""

import bz2
import gzip
import io
import lzma
import os
import random
import sys
import tarfile
import zipfile

import pytest
from Bio import bgzf
from hypothesis import given
from hypothesis import strategies as st
from xopen import xopen

from tmpredict import limits
from tmpredict.errors import FileError
from tmpredict.io.readers.notes import InputNotes
from tmpredict.io.readers.sequences import read_records
from tmpredict.records import AMINO_ACIDS

FASTA = ">protéine 5 µg\nMKTLLVAG\n>b\nMSEQ\n"
PAIRS = [("protéine", "MKTLLVAG"), ("b", "MSEQ")]
LONG = (">a\n" + "".join(random.Random(0).choices(AMINO_ACIDS, k=3000))).encode()


def zstd(content):
    buffer = io.BytesIO()
    with xopen(buffer, "wb", format="zst", threads=0) as file:
        file.write(content)
    return buffer.getvalue()


def tar(members):
    """A member is its content, or the type and target of a link."""
    buffer = io.BytesIO()
    with tarfile.open(fileobj=buffer, mode="w") as archive:
        for name, content in members.items():
            entry = tarfile.TarInfo(name)
            if isinstance(content, tuple):
                entry.type, entry.linkname = content
                content = b""
            entry.size = len(content)
            archive.addfile(entry, io.BytesIO(content))
    return buffer.getvalue()


def zipped(member):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr(member, "text")
    return buffer.getvalue()


def pairs(records):
    return [(record.id, record.sequence) for record in records]


compressors = pytest.mark.parametrize(
    "compress", [gzip.compress, bz2.compress, lzma.compress, zstd], ids=["gz", "bz2", "xz", "zst"]
)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "latin-1"])
def test_encodings(files, encoding):
    assert files.pairs(FASTA.encode(encoding)) == PAIRS
    assert files.read(gzip.compress(FASTA.encode(encoding)))[0].description == "5 µg"


def test_windows_punctuation_in_a_header(files):
    assert files.read(">a 5’ end\nMK\n".encode("cp1252"))[0].description == "5’ end"


def test_one_legacy_byte_does_not_spoil_utf8(files):
    assert files.read(b">\xe9" + "β".encode() + b"\nMK\n")[0].id == "éβ"


def test_cut_off_utf16_is_refused(files):
    with pytest.raises(FileError, match="UTF-16 text is cut off"):
        files.read(FASTA.encode("utf-16")[:-1])


@compressors
def test_compression_is_known_by_content(files, monkeypatch, compress):
    packed = compress(FASTA.encode())
    assert files.pairs(packed, "plain.fasta") == PAIRS
    assert files.pairs(packed + packed, block_bytes=3) == PAIRS * 2
    assert files.pairs(gzip.compress(packed)) == PAIRS
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(packed)))
    assert pairs(read_records([])) == PAIRS


def test_plain_file_with_a_compressed_name(files):
    assert files.pairs(FASTA, "unpacked.fasta.gz") == PAIRS


def test_gzip_needs_no_isal(files, monkeypatch):
    monkeypatch.setitem(sys.modules, "isal.igzip", None)
    assert files.pairs(gzip.compress(FASTA.encode())) == PAIRS


@compressors
def test_cut_off_stream_is_an_error_wherever_it_ends(files, compress):
    packed = compress(LONG)
    for size in (6, 11, len(packed) // 2, len(packed) - 5, len(packed) - 1):
        with pytest.raises(FileError, match=r"input.txt: the compressed data .* is cut off"):
            files.read(packed[:size])


@pytest.mark.parametrize("compress", [gzip.compress, bz2.compress, lzma.compress])
def test_damaged_stream_is_an_error(files, compress):
    packed = bytearray(compress(LONG))
    packed[len(packed) // 2] ^= 0x55
    with pytest.raises(FileError, match=r"input.txt: the compressed data .* is (damaged|cut off)"):
        files.read(bytes(packed))


@compressors
def test_later_stream_that_is_damaged_or_cut_off_is_an_error(files, compress):
    packed = compress(LONG + b"\n")
    for later in (
        b"?" + packed[1:],
        packed[:4] + bytes(20) + packed[24:],
        packed[:3],
        packed[:-1],
        b">b\nMK\n",
    ):
        with pytest.raises(FileError, match=r"input.txt: the compressed data .* is (damaged|cut off)"):
            files.read(packed + later)


@pytest.mark.parametrize("block_bytes", [3, 1 << 18])
def test_xz_streams_may_be_padded(files, block_bytes):
    packed = lzma.compress(FASTA.encode())
    assert files.pairs(packed + bytes(4) + packed + bytes(1024), block_bytes=block_bytes) == PAIRS * 2


def test_bgzf_needs_its_last_block(files, tmp_path):
    with bgzf.BgzfWriter(tmp_path / "a.gz") as file:
        file.write(LONG + LONG[3:] * 30 + b"\n")
    with open(tmp_path / "a.gz", "rb") as file:
        _, *later_starts = (start for start, *_ in bgzf.BgzfBlocks(file))
    packed = (tmp_path / "a.gz").read_bytes()
    assert [record.length for record in files.read(packed * 2 + gzip.compress(LONG))] == [
        93_000,
        93_000,
        3000,
    ]
    assert len(later_starts) == 2
    for start in later_starts:
        with pytest.raises(FileError, match=r"input.txt: the compressed data \(BGZF\) is cut off"):
            files.read(packed[:start], block_bytes=1000)


@pytest.mark.parametrize("tail", [gzip.compress(LONG), bytes(100)], ids=["gzip", "zeros"])
def test_binary_data_after_text_is_an_error(files, tail):
    with pytest.raises(FileError, match="binary data after the header 'a'"):
        files.read(LONG + LONG[2:] + tail)


def test_records_from_a_pipe_do_not_wait_for_its_end(monkeypatch):
    reading, writing = os.pipe()
    os.set_blocking(reading, False)  # so that reading too far looks like the end, and does not hang
    with open(reading) as stdin, open(writing, "wb", buffering=0) as pipe:
        monkeypatch.setattr(sys, "stdin", stdin)
        records = read_records(["-"])
        pipe.write(b">a\nMK\n>b\nMS")
        assert next(records).sequence == "MK"
        pipe.write(b"EQ\n>c\n")
        assert next(records).sequence == "MSEQ"


def test_bare_sequence_on_standard_input(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(b"mktllvag")))
    assert pairs(read_records(["-"])) == [("stdin", "MKTLLVAG")]


def test_directory_is_its_visible_files_by_name(files):
    for name in ("b.fa", "a.fa", ".hidden"):
        path = files.write("MK", f"folder/{name}")
    assert pairs(read_records([path.parent, path.parent / "a.fa"])) == [("a", "MK"), ("b", "MK"), ("a", "MK")]


def test_directory_without_files_gives_a_warning(tmp_path):
    notes = InputNotes()
    (tmp_path / "deeper").mkdir()
    assert list(read_records([tmp_path], notes=notes)) == []
    assert notes.messages() == [
        f"no sequences in {notes.empty_files.describe('file')}",
        f"only the top of a directory is read, and not {notes.skipped_folders.describe('folder')}",
    ]


def test_progress_counts_stored_bytes(files):
    files.read(packed := gzip.compress(LONG))
    assert files.notes.bytes_read == len(packed)


def test_archive_is_its_members(files):
    archive = tar({"x/b.fa": b"MK", "x/._b.fa": b"\0\5\26\7", "a.fa.gz": gzip.compress(b"MS")})
    assert files.pairs(lzma.compress(archive)) == [("b", "MK"), ("a", "MS")]


def test_cut_off_archive_is_an_error(files):
    with pytest.raises(FileError, match="tar archive is cut off"):
        files.read(tar({"a.fa": LONG})[:2000])
    with pytest.raises(FileError, match="cut off"):
        files.read(gzip.compress(tar({"a.fa": LONG}))[:-4])


@pytest.mark.parametrize(
    "damage",
    [
        lambda archive: archive[:1024] + b"?" + archive[1025:],
        lambda archive: archive[:1024] + bytes(512) + archive[1536:],
        lambda archive: archive[:1100],
        lambda archive: archive[:1024],
    ],
    ids=["changed", "zeroed", "cut inside", "cut before"],
)
def test_damaged_later_header_of_an_archive_is_an_error(files, damage):
    with pytest.raises(FileError, match=r"tar archive is cut off or damaged: .* at byte 1,"):
        files.read(damage(tar({"a.fa": b"MK", "b.fa": b"MS"})))


def test_joined_archives_are_both_read(files):
    assert files.pairs(tar({"a.fa": b"MK"}) + tar({"b.fa": b"MS"})) == [("a", "MK"), ("b", "MS")]


def test_links_in_an_archive_are_followed(files, monkeypatch):
    members = {
        "./x/early.fa": (tarfile.SYMTYPE, "../hard.fa"),
        "./a.fa": b"MK",
        "./hard.fa": (tarfile.LNKTYPE, "./a.fa"),
        "./x": (tarfile.DIRTYPE, ""),
        "./latest": (tarfile.SYMTYPE, "x"),
    }
    assert files.pairs(gzip.compress(tar(members))) == [("a", "MK"), ("early", "MK"), ("hard", "MK")]
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(tar(members))))
    with pytest.raises(FileError, match=r"x/early.fa is a link to a.fa, which cannot be followed in a pipe"):
        list(read_records(["-"]))


@pytest.mark.parametrize("target", ["../outside.fa", "b.fa"])
def test_link_to_no_member_is_an_error(files, target):
    with pytest.raises(FileError, match=f"b.fa is a link to {target}, which the archive does not hold"):
        files.read(tar({"a.fa": b"MK", "b.fa": (tarfile.SYMTYPE, target)}))


def test_indexes_beside_sequences_are_passed_over(files):
    members = {
        "p.faa": b">a\nMK\n",
        "p.faa.fai": b"a\t2\t3\t2\t3\n",
        "p.faa.pin": bytes(9),
        "~$p.xlsx": bytes(9),
    }
    assert files.pairs(tar(members)) == [("a", "MK")]
    for name, content in (members | {"p.faa.pdb": bytes(9)}).items():
        path = files.write(content, f"indexed/{name}")
    assert pairs(read_records([path.parent])) == [("a", "MK")]


def test_missing_file_is_named(tmp_path):
    with pytest.raises(FileError, match=r"absent.fa: cannot be read: No such file"):
        list(read_records([tmp_path / "absent.fa"]))


def test_endless_line_is_refused(files, monkeypatch):
    monkeypatch.setattr(limits, "LINE_LENGTH", 1000)
    with pytest.raises(FileError, match="line 2: the line is longer than 1,000"):
        files.read(LONG, "query.a3m")


@pytest.mark.parametrize(
    ("content", "kind"),
    [
        (b"@read1\nACGT\n+\n>III\n", "FASTQ"),
        (gzip.compress(b"@read1 x\nACGT\n+read1\nIIII\n"), "FASTQ"),
        (b"@long\n" + b"ACGT" * 20_000 + b"\n+\n>III", "FASTQ"),
        (zipped("word/document.xml"), "a Word document"),
        (zipped("a.fasta"), "a zip archive"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(600), "a Word or Excel file"),
        (b"{\\rtf1\\ansi\n>a\\\nMKT}", "a rich text"),
        (b"%PDF-1.7\n", "a PDF"),
        (b"<!DOCTYPE html>\n<html>404</html>", "a web page"),
        (b'<?xml version="1.0"?>\n<uniprot/>', "XML"),
        (b"CLUSTAL W (1.83)\n\na MKT\n", "a Clustal alignment"),
        (b"##gff-version 3\n##FASTA\n>contig\nACGT\n", "GFF"),
        (b" 2 12\na         MKTLLVAGWHDE\nb         MKTLLVAGWHDE\n", "a PHYLIP alignment"),
        (b"PileUp\n\n MSF: 12  Type: P\n", "an MSF alignment"),
        (b"toy\t40\t5\t40\t41\n", "the index"),
        (random.Random(1).randbytes(2000), "binary data"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_other_kinds_of_file_are_named(files, content, kind):
    for input_format in ("auto", "fasta"):
        with pytest.raises(FileError, match=f"input.txt: this seems to be {kind}"):
            files.read(content, format=input_format)


@given(
    start=st.sampled_from(
        [b"", b">", b"\x1f\x8b\x08", b"BZh9", b"\xff\xfe", b"\xfd7zXZ\0", b"\x28\xb5\x2f\xfd"]
    ),
    rest=st.binary(max_size=200),
)
def test_any_bytes_give_records_or_a_file_error(files, start, rest):
    try:
        records = files.read(start + rest)
    except FileError as error:
        assert error.path.endswith("input.txt")
    else:
        assert all(record.id.split() == [record.id] and record.sequence.isascii() for record in records)
