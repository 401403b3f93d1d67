"""Residues as small numbers, for the network and the search for families."""

from collections.abc import Sequence

import numpy as np

from tmpredict.arrays import Bytes
from tmpredict.records import AMINO_ACIDS, Record

UNKNOWN = len(AMINO_ACIDS)
LETTERS = np.frombuffer(f"{AMINO_ACIDS}X".encode(), np.uint8)  # by symbol

_READ_AS = {"U": "C", "O": "K", "J": "L"}
_SYMBOLS = bytes(
    AMINO_ACIDS.find(_READ_AS.get(letter, letter)) % (UNKNOWN + 1)
    for letter in bytes(range(256)).upper().decode("latin-1")
)


def encode(text: bytes) -> Bytes:
    """Residues as indices into AMINO_ACIDS; any other byte is UNKNOWN."""
    return np.frombuffer(text.translate(_SYMBOLS), np.uint8)


def encode_records(records: Sequence[Record]) -> Bytes:
    """Their sequences, end to end."""
    return encode("".join([record.sequence for record in records]).encode("ascii", "replace"))
