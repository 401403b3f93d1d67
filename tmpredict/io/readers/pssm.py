"""PSI-BLAST's ASCII PSSM. The profile is its observed percentages, not its log-odds scores."""

import re
from collections.abc import Iterator

import numpy as np

from tmpredict.files.text import TextInput
from tmpredict.io.readers.notes import InputNotes
from tmpredict.io.readers.profiles import to_profile
from tmpredict.io.readers.residues import ReadOptions, build_record
from tmpredict.records import AMINO_ACIDS, Record

_SYMBOLS = len(AMINO_ACIDS)
_ROW = re.compile(rb"\s*([0-9]{1,9})\s+([A-Za-z*])\s(.*)")
_ROW_OF_SCORES = re.compile(rb"(?:\s*-[0-9]+|\s+[0-9]+){20}((?:\s+[0-9]{1,3}){20})(?![.0-9])")


def read_pssm(text: TextInput, options: ReadOptions, notes: InputNotes) -> Iterator[Record]:
    order = ""
    residues = bytearray()
    percentages: list[bytes] = []
    length = number = 0
    complete = False
    for number, line in enumerate(text.byte_lines(), 1):
        if row := _ROW.match(line) if order else None:
            length += 1
            if int(row[1]) != length:
                hint = ". A file holds one matrix" * (int(row[1]) == 1)
                raise text.error(f"expected position {length}, not {int(row[1])}{hint}", number)
            # Old releases print scores three wide, so that they can touch: -9-10.
            scores = _ROW_OF_SCORES.match(b" " + row[3])
            if not scores:
                raise text.error("expected 20 scores and then 20 percentages", number)
            if length <= options.max_length:
                residues += row[2]
                percentages.append(scores[1])
        elif not order:
            letters = b"".join(line.split()).decode("latin-1")
            if sorted(letters[-_SYMBOLS:]) == sorted(AMINO_ACIDS):
                order = letters[-_SYMBOLS:]
        elif line.strip()[:1].isdigit() and not complete:
            raise text.error("expected a position, a residue, 20 scores and 20 percentages", number)
        elif b"Lambda" in line:
            complete = True
    if not length:
        if number:
            raise text.error("expected a PSI-BLAST matrix, as psiblast -out_ascii_pssm writes it")
        return
    if not complete:
        notes.unfinished.add(text.name)
    if length > options.max_length:
        yield Record(text.record_name, "", skipped_length=length)
        return
    record = build_record(text.record_name, bytes(residues), "", options, notes)
    observed = np.array(b" ".join(percentages).split(), float).reshape(length, _SYMBOLS)[: record.length]
    counts = observed[:, [order.index(symbol) for symbol in AMINO_ACIDS]]
    # Where no homolog is aligned the percentages are all 0, and only the query's residue is known.
    query = np.frombuffer(record.sequence.upper().encode(), np.uint8)[:, None] == list(AMINO_ACIDS.encode())
    if record.sequence:
        record.profile = to_profile(np.where(counts.any(axis=1, keepdims=True), counts, query), AMINO_ACIDS)
    yield record
