"""The database formats that Biopython reads: GenBank, EMBL, UniProt text and PIR."""

import io
from collections.abc import Iterator
from typing import Any

from Bio import SeqIO

from tmpredict.files.text import TextInput
from tmpredict.io.readers.biopython import parsing
from tmpredict.io.readers.notes import InputNotes
from tmpredict.io.readers.residues import ReadOptions, build_record
from tmpredict.records import Record

# For each format: Biopython's name, and how an entry starts.
_FORMATS = {
    "genbank": ("genbank", "LOCUS"),
    "embl": ("embl", "ID "),
    "uniprot": ("swiss", "ID "),
    "pir": ("pir", ">"),
}


class _Lines(io.TextIOBase):
    """The text from its first entry on, as a file that knows which line it is at."""

    def __init__(self, text: TextInput, entry_start: str) -> None:
        self._lines = text.lines()
        self._entry_start = entry_start
        self.number = 0
        self.started = self.in_entry = False

    def read(self, size: int | None = -1) -> str:
        return "" if size == 0 else "".join(iter(self.readline, ""))

    def readline(self, size: int = -1) -> str:  # type: ignore[override]
        for line in self._lines:
            self.number += 1
            if line.startswith(self._entry_start):
                self.started = self.in_entry = True
            if self.in_entry and (line.strip() or self._entry_start == ">"):  # PIR's description may be blank
                self.in_entry = not line.startswith("//")
                return line + "\n"
        return ""


def read_flat_file(text: TextInput, options: ReadOptions, notes: InputNotes) -> Iterator[Record]:
    return (record for record, _ in records_and_entries(text, options, notes))


def records_and_entries(
    text: TextInput, options: ReadOptions, notes: InputNotes
) -> Iterator[tuple[Record, Any]]:
    """Each protein, with Biopython's entry that it came from."""
    parser, entry_start = _FORMATS[options.format]
    lines = _Lines(text, entry_start)
    entries = None
    while True:
        with parsing(text, options.format, lambda: lines.number):
            entries = entries or SeqIO.parse(lines, parser)
            entry = next(entries, None)
        if lines.in_entry and options.format != "pir":
            raise text.error("the entry does not end in '//': the file seems to be cut off", lines.number)
        if entry is None:
            break
        for name, sequence, description in _proteins(entry, notes):
            if not (record_id := "_".join(name.split())):
                raise text.error("the entry has no accession", lines.number)
            yield build_record(record_id, sequence.encode(), description, options, notes), entry
    if lines.number and not lines.started:
        raise text.error(f"this is not {options.format} text: no line starts with {entry_start.strip()!r}")


def _proteins(entry: Any, notes: InputNotes) -> Iterator[tuple[str, str, str]]:
    """The translations of an entry's coding sequences, or else its own sequence."""
    is_protein = entry.annotations.get("molecule_type") in ("protein", "PRT")
    coding = [] if is_protein else [feature for feature in entry.features if feature.type == "CDS"]
    if not coding:
        yield entry.id, str(entry.seq) if entry.seq.defined else "", entry.description
    for number, feature in enumerate(coding, 1):
        first = {key: values[0] for key, values in feature.qualifiers.items() if values and values[0].strip()}
        name = first.get("protein_id") or first.get("locus_tag") or first.get("gene")
        record_id = name or f"{entry.id}_cds{number}"
        if "translation" in first:
            yield record_id, first["translation"], first.get("product", "")
        elif not {"pseudo", "pseudogene"} & feature.qualifiers.keys():
            notes.untranslated.add(record_id)
