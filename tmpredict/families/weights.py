"""How far matches are trusted, and the weights that they put on labels.

Every weight is finite, so a match rules nothing out. `scripts/recipes/families_trust.py` fits the numbers, by
conditional likelihood, on proteins whose relatives were kept out of both the library and the network.
"""

from typing import NamedTuple

import numpy as np

from tmpredict.arrays import Floats, Longs
from tmpredict.families.evidence import Evidence
from tmpredict.model.labels import Role

LEAST_AGREEMENT = 0.5  # members that are split worse than three to one say nothing of the side


class Trust(NamedTuple):
    # The log-odds that a residue's column is to be believed.
    base: float = -0.649
    significance: float = 0.092  # for each doubling
    local_score: float = 0.235
    support: float = 0.636
    coverage: float = 0.704
    # Log weights for each residue, at full trust. "a_in_b" is for label a, in a column of label b.
    helix: float = 0.553
    helix_agreed: float = 0.521
    helix_in_flank: float = -1.251
    helix_in_loop: float = -0.643
    helix_in_strand: float = -0.117
    helix_in_signal: float = -0.08
    helix_in_reentrant: float = -0.024
    strand: float = 0.597
    strand_agreed: float = 0.216
    strand_in_loop: float = -0.309
    signal: float = -0.078
    signal_in_helix: float = -0.077
    side: float = 0.524
    barrel_side: float = 0.439


FITTED = Trust()


class Vote(NamedTuple):
    """The matches that lie on a residue share its vote, each by the square of its significance."""

    residues: Longs  # those with any match, in order
    slot: Longs  # for each entry of the evidence, its place among them
    share: Floats

    @classmethod
    def of(cls, evidence: Evidence, n_residues: int) -> "Vote":
        is_matched = np.zeros(n_residues, np.bool_)
        is_matched[evidence.residue] = True
        slot = (is_matched.cumsum() - 1)[evidence.residue]
        strength = evidence.significance**2
        return cls(
            np.flatnonzero(is_matched),
            slot,
            (strength / np.bincount(slot, strength)[slot]).astype(np.float32),
        )

    def mean(self, by_entry: Floats) -> Floats:
        return np.bincount(self.slot, self.share * by_entry, len(self.residues)).astype(np.float32)


def log_weights(evidence: Evidence, vote: Vote, trust: Trust = FITTED) -> dict[Role, Floats]:
    """For each of `vote.residues`."""
    helix, strand, signal, inside, outside, periplasm, reentrant = evidence.probabilities
    loop = np.maximum(1 - helix - strand - signal, 0)
    flank = loop * evidence.near_helix
    believed = _belief(evidence, trust)

    def mean(by_entry: Floats) -> Floats:
        return vote.mean(believed * by_entry)

    side = mean(trust.side * evidence.near_helix * _lead(inside, outside))
    barrel_side = mean(trust.barrel_side * evidence.near_strand * _lead(periplasm, outside))
    return {
        "helix": mean(
            helix * (trust.helix + trust.helix_agreed * helix)
            + trust.helix_in_flank * flank
            + trust.helix_in_loop * (loop - flank)
            + trust.helix_in_strand * strand
            + trust.helix_in_signal * signal
            + trust.helix_in_reentrant * reentrant
        ),
        "strand": mean(strand * (trust.strand + trust.strand_agreed * strand) + trust.strand_in_loop * loop),
        "signal": mean(trust.signal * signal + trust.signal_in_helix * helix),
        "inside": side,
        "outside": -side - barrel_side,
        "periplasm": barrel_side,
    }


def _belief(evidence: Evidence, trust: Trust) -> Floats:
    log_odds = (
        trust.base
        + trust.significance * np.log2(evidence.significance / 16)
        + trust.local_score * evidence.local_score
        + trust.support * evidence.support
        + trust.coverage * evidence.coverage
    )
    belief: Floats = 1 / (1 + np.exp(-log_odds))
    return belief


def _lead(one: Floats, other: Floats) -> Floats:
    """How far one side leads the other, from −1 to 1. It is 0 unless the members largely agree."""
    lead = np.maximum(abs(one - other) - LEAST_AGREEMENT * (one + other), 0) / (1 - LEAST_AGREEMENT)
    signed: Floats = np.copysign(lead, one - other)
    return signed
