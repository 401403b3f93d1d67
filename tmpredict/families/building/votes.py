"""The label probabilities of a family's columns, by a vote of its labelled members."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from tmpredict.arrays import Bytes, Doubles
from tmpredict.families import columns
from tmpredict.families.building.members import GAP, Members
from tmpredict.families.building.seeds import Labelled
from tmpredict.model.annotations import REENTRANT, as_loops
from tmpredict.records import UNKNOWN_LABEL

WEAK = 1 / 30  # of a structure
BLUR = (1, 2, 3, 2, 1)  # borders are never known to the residue

_LETTERS = "MBSIOP"  # in the order of `columns`


class Votes(NamedTuple):
    labels: Bytes  # packed
    labelled: int
    structures: int


def vote(members: Members, labelled: Mapping[str, Labelled]) -> Votes:
    """`labelled` is by sequence."""
    voters = [(k, labelled[sequence]) for k, sequence in enumerate(members.sequences) if sequence in labelled]
    is_weak = np.array([protein.is_weak for _, protein in voters])
    weights = members.identities[[k for k, _ in voters]]
    # Weak labels are mostly copied among relatives, so many count for little more than a few.
    weights[is_weak] *= WEAK / np.sqrt(max(1, is_weak.sum()))

    letters = np.array([members.spread(k, as_loops(protein.labels)) for k, protein in voters])
    is_known = (letters != GAP) & (letters != ord(UNKNOWN_LABEL))
    support = _blurred(weights, is_known)
    shares = [_blurred(weights, letters == ord(letter)) / np.maximum(support, 1e-12) for letter in _LETTERS]

    # Most sets have no letter for a re-entrant loop, so only members that have one get a say on it.
    weights = weights * [REENTRANT in protein.labels for _, protein in voters]
    dips = np.array([members.spread(k, protein.labels) for k, protein in voters]) == ord(REENTRANT)
    reentrant = _blurred(weights, dips) / np.maximum(_blurred(weights, is_known), 1e-12)
    packed = columns.pack_labels(np.column_stack([*shares, reentrant]), support)
    return Votes(packed, len(voters), int((~is_weak).sum()))


def _blurred(weights: Doubles, votes: np.ndarray) -> Doubles:
    totals = np.pad(np.einsum("m,mc->c", weights, votes), len(BLUR) // 2, "edge")
    blurred: Doubles = np.convolve(totals, BLUR, "valid") / sum(BLUR)
    return blurred
