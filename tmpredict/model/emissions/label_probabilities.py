"""Another predictor's label probabilities, as the scores of a model's labels."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from tmpredict.arrays import Doubles
from tmpredict.errors import TmpredictError, UsageError
from tmpredict.model.labels import SEGMENT_ROLES, STANDARD_LABELS, LabelSet
from tmpredict.records import Record

FLOOR = 1e-6  # a rounded 0 is not a proof, and the grammar must be able to mend a helix that is too short


def label_scores(labels: LabelSet, records: Sequence[Record]) -> Doubles:
    """[residues, labels], as logarithms."""
    blocks = []
    for record in records:
        if record.label_probabilities is None:
            raise UsageError(f"{record.id} has no label probabilities, but other records have")
        names, values = record.label_probabilities
        rest = np.maximum(1 - values.sum(axis=1), 0)
        blocks.append(np.einsum("rc,cl->rl", np.column_stack([values, rest]), _mixing(labels, names)))
    probabilities: Doubles = np.maximum(np.concatenate(blocks), FLOOR)
    return np.log(probabilities)


@lru_cache(maxsize=16)
def _mixing(labels: LabelSet, names: tuple[str, ...]) -> Doubles:
    """[columns + 1, labels]: which columns add up to each label. The last row is what they leave of 1."""
    roles = [label.role for label in labels.labels]
    meanings = [_meaning(labels, name) for name in names]
    mixing = np.zeros((len(names) + 1, len(labels)))
    for label in range(len(labels)):
        # With columns for both `out` and `P`, the label P takes the narrower one.
        sizes = [len(meaning) if label in meaning else np.inf for meaning in meanings]
        mixing[:-1, label] = [size == min(sizes) < np.inf for size in sizes]
    named = mixing.sum(axis=0) > 0
    loops = [label for label, role in enumerate(roles) if role not in SEGMENT_ROLES]
    left_out = []
    for label in np.flatnonzero(~named).tolist():
        if alike := [
            other for other, role in enumerate(roles) if role and role == roles[label] and named[other]
        ]:
            mixing[:, label] = mixing[:, alike].max(axis=1)
        elif roles[label] != "periplasm":
            left_out.append(label)
    if missing_loops := [label for label in left_out if label in loops]:
        mixing[-1, missing_loops] = 1
    elif left_out:
        mixing[-1, left_out] = 1 / len(left_out)
    # Predictors without a label for the periplasm call it inside or outside.
    for label in labels.with_role("periplasm"):
        if not mixing[:, label].any():
            mixing[:, label] = mixing[:, loops].max(axis=1)
            mixing[-1, label] = max(mixing[-1, label], not mixing[:, label].any())
    # A signal peptide or a strand that the model has no label for lies outside the cell's membrane.
    for column in (column for column, meaning in enumerate(meanings) if not meaning):
        mixing[column, labels.with_role("outside")] = 1
    return mixing


def _meaning(labels: LabelSet, name: str) -> frozenset[int]:
    """The labels that a column stands for; none for a usual label that this model lacks."""
    try:
        return labels.resolve(name)
    except UsageError as error:
        problem = TmpredictError(f"a column of the scores is no label of the model: {error}")
    try:
        (standard,) = STANDARD_LABELS.resolve(name)
    except UsageError:
        raise problem from None
    if not any(label.role for label in labels.labels):
        raise problem
    role = STANDARD_LABELS.labels[standard].role
    # A barrel model's nearest thing to the inside is the periplasm.
    return frozenset(labels.with_role(str(role)) or labels.with_role("periplasm" if role == "inside" else ""))
