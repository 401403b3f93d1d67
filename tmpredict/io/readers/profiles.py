"""From aligned rows to a record: the query's columns, sequence weights and symbol frequencies."""

from collections.abc import Iterator

import numpy as np

from tmpredict.arrays import Bytes, Doubles, Longs
from tmpredict.io.readers.notes import InputNotes
from tmpredict.io.readers.residues import ReadOptions, build_record, spelling_of
from tmpredict.records import Alignment, Columns, Record

GAP = ord("-")
_CHUNK_CELLS = 1 << 20  # bounds the temporary arrays of a deep alignment


def aligned_record(
    record_id: str, description: str, rows: Bytes, options: ReadOptions, notes: InputNotes
) -> Record:
    """The record of the first row. Gaps are "-"; the columns in which it has one are left out."""
    rows = rows[:, rows[0] != GAP]
    # Digits in a row hold a column, so they must not be dropped as position numbers.
    spelling = spelling_of(options.alphabet)
    symbols = np.frombuffer(bytearray(spelling.symbols), np.uint8)
    symbols[list(spelling.ignored)] = ord("?")
    rows = symbols[rows]
    record = build_record(record_id, rows[0].tobytes(), description, options, notes)
    if record.sequence:
        rows = rows[:, : record.length]
        rows = np.ascontiguousarray(rows[(rows != GAP).any(axis=1)])
        weights = position_based_weights(rows, options.alphabet)
        record.alignment = Alignment(rows, weights)
        record.profile = to_profile(_counts(rows, weights, options.alphabet), options.alphabet)
    return record


def position_based_weights(rows: Bytes, alphabet: str) -> Doubles:
    """Henikoff and Henikoff's (1994) weights, summing to 1.

    Each column shares one unit equally among its distinct symbols, and each symbol's share among the rows
    that have it. A row's weight is its mean over the columns that it covers, so a fragment is not penalised.
    """
    counts = _counts(rows, np.ones(len(rows)), alphabet)
    sharers = counts * np.count_nonzero(counts, axis=1)[:, None]
    shares = np.zeros((len(counts), len(alphabet) + 1))
    np.divide(1, sharers, out=shares[:, :-1], where=sharers > 0)
    weights = np.empty(len(rows))
    for chunk, cells in _cell_chunks(rows, alphabet):
        earned = shares.ravel()[cells]
        weights[chunk] = earned.sum(axis=1) / np.maximum(np.count_nonzero(earned, axis=1), 1)
    return weights / weights.sum() if weights.any() else np.full(len(rows), 1 / len(rows))


def to_profile(counts: Doubles, alphabet: str) -> Columns:
    """Frequencies. A position without any known symbol is uniform."""
    counts = np.where(counts.any(axis=1, keepdims=True), counts, 1.0)
    return Columns(tuple(alphabet), counts / counts.sum(axis=1, keepdims=True))


def _counts(rows: Bytes, weights: Doubles, alphabet: str) -> Doubles:
    """The weight of each symbol in each column, [columns, symbols]."""
    width = rows.shape[1]
    counts = np.zeros(width * (len(alphabet) + 1))
    for chunk, cells in _cell_chunks(rows, alphabet):
        counts += np.bincount(cells.ravel(), np.repeat(weights[chunk], width), len(counts))
    return counts.reshape(width, -1)[:, :-1]


def _cell_chunks(rows: Bytes, alphabet: str) -> Iterator[tuple[slice, Longs]]:
    """Rows as indices into a flat [columns, symbols + 1] table, whose last symbol is a gap or unknown."""
    codes = np.full(256, len(alphabet), np.int64)
    codes[list(alphabet.encode())] = np.arange(len(alphabet))
    offsets = np.arange(rows.shape[1]) * (len(alphabet) + 1)
    step = max(1, _CHUNK_CELLS // rows.shape[1])
    for start in range(0, len(rows), step):
        chunk = slice(start, start + step)
        yield chunk, codes[rows[chunk]] + offsets
