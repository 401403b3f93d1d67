"""Classes of a network that only certain residues may take, such as the cysteine of a lipoprotein."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tmpredict.arrays import Bools, Bytes, Floats
from tmpredict.model.emissions.amino_acids import UNKNOWN, encode
from tmpredict.model.format.schema import InvalidKeyError, ModelSpec, unknown
from tmpredict.records import AMINO_ACIDS

# A score of -inf anywhere would cost every protein the short cut of `oapd`.
RULED_OUT = -30.0


class ResidueRules(NamedTuple):
    forbidden: dict[int, Bools]  # for a class, by symbol
    ceilings: Floats  # the same, as the highest score for [symbols, classes]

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
        ceilings = np.full((UNKNOWN + 1, len(class_names)), np.inf, np.float32)
        for emission_class, by_symbol in forbidden.items():
            ceilings[by_symbol, emission_class] = RULED_OUT
        return cls(forbidden, ceilings)

    def apply_to_symbols(self, scores: Floats, symbols: Bytes) -> None:
        """`scores` is [residues, classes], and is changed in place."""
        for emission_class, by_symbol in self.forbidden.items():
            np.copyto(scores[:, emission_class], RULED_OUT, where=by_symbol.take(symbols))
