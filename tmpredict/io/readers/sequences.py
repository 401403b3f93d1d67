"""Records from any input: files, directories, archives, standard input and strings."""

import os
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from importlib import import_module

from tmpredict.errors import unknown_name
from tmpredict.files import PathLike
from tmpredict.files.text import TextInput, text_of
from tmpredict.io.readers.detection import detect_format
from tmpredict.io.readers.fasta import entry_records
from tmpredict.io.readers.folders import each_text
from tmpredict.io.readers.notes import InputNotes
from tmpredict.io.readers.residues import (
    DEFAULT_OPTIONS,
    Entry,
    ReadOptions,
    looks_like_nucleotides,
    spelling_of,
    to_ascii,
)
from tmpredict.records import Record

__all__ = ["INPUT_FORMATS", "ReadOptions", "clean_record", "read_records", "read_string", "read_text"]

# Imported when needed, so that plain FASTA pays for no other reader.
_READERS = {
    "fasta": "fasta:read_fasta",
    "3line": "three_lines:read_without_labels",
    "genbank": "flat_files:read_flat_file",
    "embl": "flat_files:read_flat_file",
    "uniprot": "flat_files:read_flat_file",
    "pir": "flat_files:read_flat_file",
    "pssm": "pssm:read_pssm",
    "a3m": "alignments:read_a3m",
    "stockholm": "alignments:read_stockholm",
    "aligned-fasta": "alignments:read_aligned_fasta",
    "table": "sequence_tables:read_sequence_table",
    "lines": "sequence_tables:read_sequence_lines",
    "pdb": "structures:read_structure",
    "mmcif": "structures:read_structure",
    "numbers": "number_tables:read_measurements",
}
INPUT_FORMATS = ("auto", *_READERS)
_NO_FILE = text_of("", "sequence")


def read_records(
    paths: Sequence[PathLike], options: ReadOptions = DEFAULT_OPTIONS, notes: InputNotes | None = None
) -> Iterator[Record]:
    """The records of each path in turn, as they arrive. No path, or "-", is standard input."""
    notes = notes or InputNotes()
    for path in paths or ["-"]:
        has_files = False
        for text in each_text(path, notes):
            has_files, has_records = True, False
            among_others = len(paths) > 1 or (path != "-" and text.name != os.fspath(path))
            for record in read_text(text, options, notes):
                has_records = True
                if among_others and record.alignment is not None and re.fullmatch("1[0-9][0-9]", record.id):
                    # ColabFold calls every query 101, which would not tell the files apart.
                    record.id = text.record_name + f"_{record.id}" * (record.id != "101")
                yield _noted(record, options, notes)
            if not has_records:
                notes.empty_files.add(text.name)
        if not has_files:
            notes.empty_files.add(os.fspath(path))


def read_string(
    text: str, options: ReadOptions = DEFAULT_OPTIONS, notes: InputNotes | None = None
) -> Iterator[Record]:
    """The records in a string that holds what a file would."""
    notes = notes or InputNotes()
    for record in read_text(text_of(text, "sequence"), options, notes):
        yield _noted(record, options, notes)


def read_text(text: TextInput, options: ReadOptions, notes: InputNotes) -> Iterator[Record]:
    """The records of one open file."""
    if options.format not in INPUT_FORMATS:
        raise unknown_name("input format", options.format, INPUT_FORMATS)
    if (sheets := text.sheets()) is not None:
        return _read_sheets(text, sheets, options, notes)
    options = replace(options, format=detect_format(text, options), detected=options.format == "auto")
    module, _, function = _READERS[options.format].partition(":")
    records: Iterator[Record] = getattr(import_module(f"tmpredict.io.readers.{module}"), function)(
        text, options, notes
    )
    return records


def _read_sheets(
    workbook: TextInput, sheets: list[TextInput], options: ReadOptions, notes: InputNotes
) -> Iterator[Record]:
    from tmpredict.io.readers.sequence_tables import holds_sequences

    is_chosen = options.format != "auto" or options.needs == "measurements"
    wanted = [sheet for sheet in sheets if is_chosen or holds_sequences(sheet)]
    if sheets and not wanted:
        raise workbook.error(
            "no sheet of the workbook has a column of sequences. Name that column 'sequence'"
        )
    for sheet in sheets:
        if sheet in wanted:
            yield from read_text(sheet, options, notes)
        else:
            notes.skipped_sheets.add(os.path.basename(sheet.name))


def clean_record(
    id: str,
    text: str,
    description: str = "",
    options: ReadOptions = DEFAULT_OPTIONS,
    notes: InputNotes | None = None,
) -> Record:
    """A record from a sequence in a string, by the rules of --input-format fasta."""
    notes = notes or InputNotes()
    entry = Entry(id, description, to_ascii(text.encode(errors="replace")), _NO_FILE, 1)
    return _noted(next(entry_records(entry, replace(options, format="fasta"), notes)), options, notes)


def _noted(record: Record, options: ReadOptions, notes: InputNotes) -> Record:
    notes.see_id(record.id)
    if looks_like_nucleotides(record.sequence) and spelling_of(options.alphabet).is_protein:
        notes.nucleotides.add(record.id)
    if options.needs == "profile" and record.profile is None and record.sequence:
        notes.without_profile.add(record.id)
    return record
