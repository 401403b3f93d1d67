"""FASTA gives the same records and warnings whether the core or the scanner reads it."""

from scripts.fuzzers.inputs import HELICAL, SECRETED
from tmpredict.files.text import TextInput
from tmpredict.io.readers.fasta import read_fasta
from tmpredict.io.readers.notes import InputNotes
from tmpredict.io.readers.residues import ReadOptions

CORE = ["text"]
SEEDS = [
    b">a x\n%b\n%b*\n>b\n; note\nmk-t 1L\n>c\n" % (HELICAL, HELICAL.lower()),
    b">a\n%b\n%b\n>b\nSequence unavailable\n>c\nMet Ser Asp\n" % (HELICAL, b"C" * 9 + b"H" * 31),
    b">a\nhuman gland\n%b\nsecond\n%b:%b\n" % (HELICAL, SECRETED, HELICAL),
    b'">a\n%b"\n>b\t%b\n>c\nORIGIN\n  1 mktllvagwh dekkllvagw de\n//\n' % (HELICAL, SECRETED),
]
_FIRST_BLOCK = b">%b\nMK\n" % (b"long " * 110)  # that a file is known by; it is never cut


def check(data: bytes) -> None:
    whole = _outcome([data])
    assert _outcome([data[start : start + 17] for start in range(0, len(data), 17)]) == whole


def _outcome(blocks: list[bytes]) -> object:
    notes = InputNotes()
    text = TextInput("input", iter([_FIRST_BLOCK, *blocks]))
    records = list(read_fasta(text, ReadOptions(format="fasta", detected=True), notes))
    return [(record.id, record.description, record.sequence) for record in records], notes.messages()
