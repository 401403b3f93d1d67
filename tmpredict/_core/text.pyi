"""The parts of reading and writing that visit every residue. Those that format numbers release the GIL.

Digits are those of printf. A string among `parts` is copied as it is. `columns` has a letter for each
label: "i" inside, "M" membrane, "o" outside, or "s" for signal, which is membrane within the signal
peptide's core and outside elsewhere.
"""

from collections.abc import Sequence
from typing import TypeAlias

from tmpredict.arrays import Bytes, Floats, Ints

# Posteriors [residues, labels], and the first and last position of the signal peptide's core (0, 0 for none).
_Track: TypeAlias = tuple[Floats, int, int]

def clean_records(
    block: bytes, start: int, spelling: bytes, stop: bytes, max_length: int
) -> tuple[list[tuple[bytes, str]], int, int]:
    """The header and sequence of each FASTA record from the ">" at `start` on, up to one that is incomplete,
    too long, unevenly wrapped, perhaps not residues, or has a byte that `spelling` turns to 0; where that one
    starts; and the lines read."""

def codes(text: bytes, table: bytes) -> Ints:
    """The entry of `table` for each byte."""

def spelled(indices: Bytes, symbols: str) -> str:
    """The symbol of each index."""

def runs(labelling: str, symbols: str) -> list[tuple[str, int, int]]:
    """Each stretch of one of these ASCII symbols, with its first and last position (1-based)."""

def posterior_rows(parts: Sequence[str | tuple[str, str, Floats]]) -> bytes:
    """The rows of each (id, sequence, posteriors), to six decimals."""

def tmhmm_sums(tracks: Sequence[_Track], columns: str) -> list[tuple[float, float, float]]:
    """ExpAA, First60 and the probability of N-in, from posteriors rounded to five decimals."""

def plp_rows(parts: Sequence[str | tuple[str, _Track]], columns: str) -> bytes:
    """The rows of a .plp file for each (sequence, track)."""
