"""A family's profile, estimated from its members by HMMER."""

import math
from typing import NamedTuple

import numpy as np
from pyhmmer import easel, plan7

from tmpredict.arrays import Bytes, Longs
from tmpredict.families.building.members import GAP, Members
from tmpredict.families.columns import pack_gaps, pack_scores
from tmpredict.families.exhaustive import AMINO, BACKGROUND
from tmpredict.model.emissions.amino_acids import LETTERS, encode

LONGEST_INSERTION = 12  # longer ones count as this long
BITS_A_COLUMN = 0.59
BITS_IN_ALL = 44  # a short profile needs more in each column
FEWEST_SAMPLES = 5
CALIBRATION_SAMPLES = 60  # HMMER's 200 would take most of the time of a build


class Profile(NamedTuple):
    scores: Bytes
    gaps: Bytes
    calibration: tuple[float, float, float, float]


def estimate(members: Members) -> Profile:
    alignment = _alignment(members.rows[members.distinct], members.positions[members.distinct])
    hmm = _hmm(alignment, _effective_number(alignment), CALIBRATION_SAMPLES)
    costs = -np.log2(np.maximum(np.array(hmm.transition_probabilities, np.float64)[1:], 1e-9))
    _, insertion, deletion, after_insertion, more_insertion, after_deletion, more_deletion = costs.T
    # The cost of opening a gap includes that of closing it.
    gaps = np.column_stack(
        [insertion + after_insertion, more_insertion, deletion + np.roll(after_deletion, -1), more_deletion]
    )
    fitted = np.clip(np.nan_to_num(np.array(hmm.evalue_parameters.as_vector(), np.float64)), -99, 99)
    msv, _, viterbi, _, forward, slope = fitted.round(3).tolist()
    scores = np.log2(np.array(hmm.match_emissions, np.float64)[1:] / BACKGROUND)
    return Profile(pack_scores(scores), pack_gaps(gaps), (slope, msv, viterbi, forward))


def _hmm(alignment: easel.DigitalMSA, effective_number: float, samples: int = FEWEST_SAMPLES) -> plan7.HMM:
    builder = plan7.Builder(
        AMINO,
        architecture="hand",
        effective_number=effective_number,
        fragthresh=1,  # so that no member's missing ends are taken for deletions
        EmN=samples,
        EvN=samples,
        EfN=samples,
    )
    return builder.build_msa(alignment.copy(), plan7.Background(AMINO))[0]


def _effective_number(alignment: easel.DigitalMSA) -> float:
    """Near the one that gives HMMER's usual relative entropy. Its own bisection takes ten times as long."""
    n_sequences = len(alignment.sequences)
    guess = 0.6 * n_sequences ** (1 / 3)
    trial = _hmm(alignment, guess)
    wanted = max(BITS_A_COLUMN, (BITS_IN_ALL + 2 * math.log2(trial.M)) / trial.M)
    found = max(trial.mean_match_relative_entropy(plan7.Background(AMINO)), 0.01)
    return float(min(guess * (wanted / found) ** 1.3, n_sequences))


def _alignment(rows: Bytes, positions: Longs) -> easel.DigitalMSA:
    """With room for each member's insertions. Only their lengths count, so they are all of one letter."""
    last_residue = np.maximum.accumulate(positions, axis=1)[:, :-1]
    inserted = np.zeros(positions.shape, np.int64)  # before each column
    inserted[:, 1:] = np.where(
        last_residue < 0, 0, np.clip(positions[:, 1:] - last_residue - 1, 0, LONGEST_INSERTION)
    )
    widths = inserted.max(axis=0) + 1
    column = np.arange(len(widths)).repeat(widths)
    to_go = widths.cumsum()[column] - 1 - np.arange(len(column))  # 0 in the columns of the profile
    text = np.where(to_go <= inserted[:, column], ord("X"), GAP).astype(np.uint8)
    text[:, to_go == 0] = np.where(rows == GAP, GAP, LETTERS[encode(rows.tobytes())].reshape(rows.shape))
    sequences = [
        easel.TextSequence(name=str(k), sequence=row.tobytes().decode()) for k, row in enumerate(text)
    ]
    alignment = easel.TextMSA(name="family", sequences=sequences)
    alignment.reference = "".join(np.where(to_go == 0, "x", "."))
    return alignment.digitize(AMINO)
