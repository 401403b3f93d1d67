"""Classes of a network that only certain residues may take, such as the cysteine of a lipoprotein."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tmpredict.arrays import Bools, Bytes, Floats
from tmpredict.model.emissions.amino_acids import UNKNOWN, encode, encode_records
from tmpredict.model.format.schema import InvalidKeyError, ModelSpec, unknown
from tmpredict.records import AMINO_ACIDS, Record

# A score of -inf anywhere would cost every protein the short cut of `oapd`.
RULED_OUT = -30.0


class ResidueRules(NamedTuple):
    forbidden: dict[int, Bools]  # for a class, by symbol

    @classmethod
    def of(cls, spec: ModelSpec, class_names: Sequence[str]) -> "ResidueRules":
        forbidden = {}
        for name, residues in (spec.emission.residues or {}).items():
            if name not in class_names:
                raise unknown("emission.residues", "emission class", name, class_names)
            if not residues or not set(residues) <= set(AMINO_ACIDS):
                raise InvalidKeyError(f"emission.residues.{name}", f"expected letters from {AMINO_ACIDS}")
            forbidden[class_names.index(name)] = by_symbol = np.ones(UNKNOWN + 1, np.bool_)
            by_symbol[encode(residues.encode())] = False
        return cls(forbidden)

    def apply(self, scores: Floats, records: Sequence[Record]) -> None:
        if self.forbidden:
            self.apply_to_symbols(scores, encode_records(records))

    def apply_to_symbols(self, scores: Floats, symbols: Bytes) -> None:
        """`scores` is [residues, classes], and is changed in place."""
        for emission_class, by_symbol in self.forbidden.items():
            column = scores[:, emission_class]
            np.minimum(
                column, np.where(by_symbol, RULED_OUT, np.inf).astype(np.float32).take(symbols), out=column
            )
