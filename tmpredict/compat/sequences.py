"""FASTA by the rules of TMHMM and Phobius, so that lengths and positions come out as theirs do."""

import copy
import string
from collections.abc import Iterator, Sequence
from dataclasses import replace

from tmpredict.io.readers.folders import each_text
from tmpredict.io.readers.notes import InputNotes, Tally
from tmpredict.io.readers.sequences import ReadOptions, clean_record, read_text
from tmpredict.records import Record

NAME_WITHOUT_HEADER = "WEBSEQUENCE"

_RARE_TO_UNKNOWN = bytes.maketrans(b"JOU", b"XXX")
_NOT_LETTERS = bytes(range(256)).translate(None, string.ascii_letters.encode())


def read_letters(
    paths: Sequence[str], options: ReadOptions, notes: InputNotes, empty: Tally
) -> Iterator[Record]:
    """Records with everything but letters deleted. Those left without any go to `empty` instead."""
    # Deleting is the rule here, so the reader's notes on stray symbols and gaps are thrown away.
    reader_notes = copy.copy(notes)
    reader_notes.with_strays, reader_notes.with_gaps = Tally(), Tally()
    for path in paths:
        for text in each_text(path, notes):
            text.stem = NAME_WITHOUT_HEADER
            has_records = False
            for record in read_text(text, replace(options, format="fasta"), reader_notes):
                has_records = True
                if record.skipped_length:
                    yield record
                elif letters := record.sequence.encode().translate(_RARE_TO_UNKNOWN, _NOT_LETTERS):
                    yield clean_record(record.id, letters.decode(), record.description, options, notes)
                else:
                    empty.add(record.id)
            if not has_records:
                notes.empty_files.add(text.name)
