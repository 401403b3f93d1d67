"""A3M, aligned FASTA and Stockholm. The first sequence of an alignment is its query."""

import re
import string
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from tmpredict import limits
from tmpredict.arrays import Bytes
from tmpredict.files.text import TextInput, decode
from tmpredict.io.readers.notes import InputNotes
from tmpredict.io.readers.profiles import GAP, aligned_record
from tmpredict.io.readers.residues import BLANKS, ReadOptions, check_header, split_header, to_ascii
from tmpredict.records import Record

_INSERTIONS = string.ascii_lowercase.encode() + b"."
_GAPS_AS_DASHES = bytes.maketrans(b".~_", b"---")
_ANNOTATIONS = (b"ss_pred", b"ss_conf", b"ss_dssp", b"sa_dssp", b"aa_dssp", b"aa_pred")  # HH-suite's


@dataclass(slots=True)
class _Row:
    header: bytes
    line: int
    text: bytearray = field(default_factory=bytearray)


def read_aligned_fasta(text: TextInput, options: ReadOptions, notes: InputNotes) -> Iterator[Record]:
    for rows in _fasta_alignments(text):
        yield aligned_record(*split_header(rows[0].header, notes), _matrix(text, rows), options, notes)


def read_a3m(text: TextInput, options: ReadOptions, notes: InputNotes) -> Iterator[Record]:
    """One record for each alignment, or for each chain of a ColabFold complex."""
    sizes = re.match(rb"\s*#([0-9]{1,9}(?:,[0-9]{1,9})+)\s", text.peek(4096, lines=1))
    chain_ends = np.cumsum([int(size) for size in sizes[1].split(b",")]) if sizes else None
    for rows in _fasta_alignments(text):
        if len(rows) > 1 and _is_consensus(rows[0]) and not _is_consensus(rows[1]):
            del rows[0]
        matrix = _a3m_matrix(text, rows)
        if chain_ends is None:
            yield aligned_record(*split_header(rows[0].header, notes), matrix, options, notes)
            continue
        if chain_ends[-1] != matrix.shape[1]:
            raise text.error(f"the chains have {chain_ends[-1]} residues, but the query {matrix.shape[1]}", 1)
        names = decode(rows[0].header).split()
        if len(names) != len(chain_ends):
            names = [str(101 + index) for index in range(len(chain_ends))]
        for name, chain in zip(names, np.split(matrix, chain_ends[:-1], axis=1), strict=True):
            # Without paired rows, each chain has a query of its own further down.
            first = int(np.argmax((chain != GAP).any(axis=1)))
            yield aligned_record(name, "", chain[first:], options, notes)


def read_stockholm(text: TextInput, options: ReadOptions, notes: InputNotes) -> Iterator[Record]:
    rows: dict[bytes, _Row] = {}
    descriptions: dict[bytes, bytes] = {}
    size = number = 0
    for number, line in enumerate(text.byte_lines(), 1):
        words = line.split()
        if words == [b"//"]:
            if rows:
                query = next(iter(rows))
                matrix = _matrix(text, list(rows.values()))
                header = query + b" " + descriptions.get(query, b"")
                yield aligned_record(*split_header(header, notes), matrix, options, notes)
            rows, descriptions, size = {}, {}, 0
        elif words[:1] == [b"#=GS"] and words[2:3] == [b"DE"]:
            descriptions[words[1]] = b" ".join(words[3:])
        elif words and not words[0].startswith(b"#"):
            if len(words) != 2:
                raise text.error("expected a name and its aligned sequence", number)
            rows.setdefault(words[0], _Row(words[0], number)).text += to_ascii(words[1])
            size += len(line)
            _check_size(text, len(rows), size, number)
    if rows:
        raise text.error("the alignment does not end in '//': the file seems to be cut off", number)


def _is_consensus(row: _Row) -> bool:
    """HH-suite puts a row of its own making, NAME_consensus, above the query."""
    return bool(re.match(rb"\s*\S*_consensus(\s|$)", row.header))


def _check_size(text: TextInput, rows: int, characters: int, line: int) -> None:
    if rows > limits.ALIGNMENT_ROWS:
        raise text.error(f"the alignment has more than {limits.ALIGNMENT_ROWS:,} sequences. Keep fewer", line)
    if characters > limits.ALIGNMENT_CELLS:
        cause = f"the alignment has more than {limits.ALIGNMENT_CELLS:,} characters. Keep fewer sequences"
        raise text.error(cause, line)


def _fasta_alignments(text: TextInput) -> Iterator[list[_Row]]:
    """The rows of each alignment. MMseqs2 puts a zero byte between two."""
    rows: list[_Row] = []
    row, size, has_header = None, 0, False
    for number, line in enumerate(text.byte_lines(), 1):
        if line.startswith(b"\x00") and rows:
            yield rows
            rows, row, size = [], None, 0
        line = line.strip(BLANKS)
        if line.startswith(b">"):
            check_header(line[1:], text, number)
            row, has_header = _Row(line[1:], number), True
            if not row.header.startswith(_ANNOTATIONS):
                rows.append(row)
        elif row and not line.startswith((b"#", b";")):
            row.text += to_ascii(line).translate(None, BLANKS)
        size += len(line)
        _check_size(text, len(rows), size, number)
    if rows:
        yield rows
    elif size and not has_header:
        raise text.error("this is not an alignment in FASTA style: no line starts with '>'")


def _matrix(text: TextInput, rows: list[_Row], counted: str = "columns") -> Bytes:
    query = rows[0].text.removesuffix(b"*")
    cells = bytearray()
    for row in rows:
        if len(row.text) == len(query) + 1 and row.text[-1] in b"*-":
            del row.text[-1]
        if len(row.text) != len(query):
            name = decode(b"".join(row.header.split()[:1]))
            cause = f"{name} has {len(row.text):,} {counted}, but the first sequence has {len(query):,}"
            raise text.error(
                f"{cause}: the file is cut off, or no alignment (try --input-format fasta)", row.line
            )
        cells += row.text
    return np.frombuffer(cells.translate(_GAPS_AS_DASHES), np.uint8).reshape(len(rows), len(query))


def _a3m_matrix(text: TextInput, rows: list[_Row]) -> Bytes:
    query = bytes(rows[0].text).replace(b".", b"").removesuffix(b"*")
    if query.islower():  # no column is marked, so case means nothing here
        return _matrix(text, rows)
    for row in rows:
        row.text = row.text.translate(None, _INSERTIONS)
    matched = _matrix(text, rows, "columns without its insertions")
    symbols = np.frombuffer(query, np.uint8)
    inserted = np.isin(symbols, list(_INSERTIONS))
    if not inserted.any():
        return matched
    # The query's own insertions are residues too, with nothing aligned to them.
    _check_size(text, len(rows), len(rows) * len(query), rows[0].line)
    matrix = np.full((len(rows), len(query)), GAP, np.uint8)
    matrix[:, np.flatnonzero(~inserted)[: matched.shape[1]]] = matched
    matrix[0, inserted] = symbols[inserted]
    return matrix
