"""Classes of a network that only certain residues may take, such as the cysteine of a lipoprotein."""

from collections.abc import Sequence

import numpy as np

from tmpredict.arrays import Floats
from tmpredict.model.emissions.amino_acids import UNKNOWN, encode
from tmpredict.model.format.schema import InvalidKeyError, ModelSpec, unknown
from tmpredict.records import AMINO_ACIDS

# A score of -inf anywhere would cost every protein the short cut of `oapd`.
RULED_OUT = -30.0


def residue_ceilings(spec: ModelSpec, class_names: Sequence[str]) -> Floats | None:
    """The highest score for [symbols, classes]. None if the model has no such rule."""
    if not spec.emission.residues:
        return None
    ceilings = np.full((UNKNOWN + 1, len(class_names)), np.inf, np.float32)
    for name, residues in spec.emission.residues.items():
        if name not in class_names:
            raise unknown("emission.residues", "emission class", name, class_names)
        if not residues or not set(residues) <= set(AMINO_ACIDS):
            raise InvalidKeyError(f"emission.residues.{name}", f"expected letters from {AMINO_ACIDS}")
        by_symbol = ceilings[:, class_names.index(name)]
        by_symbol[:] = RULED_OUT
        by_symbol[encode(residues.encode())] = np.inf
    return ceilings
