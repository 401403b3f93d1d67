"""Any file of sequences, in whatever format and storage it is taken to have."""

import bz2
import gzip
import lzma
import tarfile

from scripts.fuzzers.inputs import HELICAL, SECRETED, as_file
from tmpredict.io.readers.notes import InputNotes
from tmpredict.io.readers.sequences import ReadOptions, read_records

CORE = ["text"]
_FASTA = b">a\n%b\n" % HELICAL
_ATOM = b"ATOM      2  CA  %b A   %d     -18.500  -2.300   4.100  1.00 90.00           C\n"
_ATOM_SITE = b"group_PDB label_atom_id label_comp_id label_asym_id label_seq_id Cartn_x Cartn_y Cartn_z"


def _archive() -> bytes:
    member, link = tarfile.TarInfo("a.fa"), tarfile.TarInfo("b.fa")
    member.size = len(_FASTA)
    link.type, link.linkname = tarfile.SYMTYPE, "a.fa"
    return member.tobuf() + _FASTA.ljust(512, b"\0") + link.tobuf() + bytes(1024)


SEEDS = [
    _FASTA.decode().encode("utf-16"),
    gzip.compress(_FASTA, mtime=0),
    lzma.compress(_FASTA, preset=0) + bytes(4),
    bz2.compress(_FASTA, 1) * 2,
    _archive(),
    b"%b\n%b\n" % (HELICAL, SECRETED),
    b'id,sequence,description\na,%b,"x, y"\nb,N/A,\n' % HELICAL,
    b"1\t%b\n2\t%b\n" % (HELICAL, SECRETED),
    b"a %b\nb %b\n" % (HELICAL, SECRETED),
    b">a | TM\n%b\n%b\n" % (HELICAL, b">" * 9 + b"M" * 21 + b"a" * 10),
    b"#2,2\t1,1\n>101\t102\nMKTL\n>h\nMRaa-L\n",
    b">ss_pred\nCCHH\n>q_consensus\nMKTL\n>q\nMKwT-\n\0>r\nMK\n",
    b"# STOCKHOLM 1.0\n#=GS q DE x\nq MK.TL\nh MRa-L\n//\n",
    b" A R N D C Q E G H I L K M F P S T W Y V" * 2 + b"\n 1 M " + b" -1" * 20 + b"   5" * 20 + b"\nLambda\n",
    b"ID   A_B  Reviewed;  2 AA.\nAC   P1;\nSQ   SEQUENCE 2 AA; 1 MW; 0 CRC64;\n     MK\n//\n",
    b"ID   A; SV 1; linear; protein; PRT; SYN; 2 AA.\nXX\nSQ   Sequence 2 AA;\n     MK 2\n//\n",
    b">P1;a\nx\nMK*\n",
    b"SEQRES   1 B    2  GLY MET\n" + _ATOM % (b"MET", 1) + _ATOM % (b"LYS", 2) + b"TER\nEND\n",
    b"data_x\nloop_\n%bATOM CA MET A 1 0 0 0\nATOM CA LYS A 3 9 0 0\n"
    % b"".join(b"_atom_site.%b\n" % key for key in _ATOM_SITE.split()),
]


def check(data: bytes) -> None:
    notes = InputNotes()
    for record in read_records([as_file(data)], ReadOptions(needs="profile"), notes):
        assert record.id.split() == [record.id]
        assert record.sequence.isascii() and record.sequence.isprintable()
        assert record.profile is None or len(record.profile.values) == record.length
        assert record.alignment is None or record.alignment.rows[0].tobytes().decode() == record.sequence
    notes.messages()
