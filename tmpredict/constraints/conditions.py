"""One protein's constraints of both kinds, on ranges and on the whole, and their weights on its scores."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from tmpredict import limits
from tmpredict.arrays import Doubles
from tmpredict.constraints.ranges import Constraint
from tmpredict.constraints.whole_protein import Restriction
from tmpredict.errors import UsageError, unknown_name
from tmpredict.model.graph import Scores
from tmpredict.model.labels import PROTEIN_TYPES
from tmpredict.model.model import Model


class Conditions(NamedTuple):
    """Constraints on residues, and on the protein as a whole."""

    constraints: tuple[Constraint, ...] = ()
    segments: tuple[int, int] | None = None  # the fewest and the most membrane segments
    signal: bool | None = None
    types: frozenset[str] | None = None

    @property
    def restriction(self) -> Restriction:
        return Restriction(self.segments, self.signal, self.types)

    def as_options(self) -> dict[str, str]:
        """The conditions on the whole protein as a user would type them, by field."""
        words = {}
        if self.segments:
            words["segments"] = f"--segments {'-'.join(map(str, dict.fromkeys(self.segments)))}"
        if self.signal is not None:
            words["signal"] = f"--signal {'yes' if self.signal else 'no'}"
        if self.types is not None:
            words["types"] = f"--type {','.join(sorted(self.types))}"
        return words

    def check(self, model: Model) -> None:
        """Refuse conditions that speak of something the model does not have."""
        for constraint in {each.where: each for each in reversed(self.constraints)}.values():
            constraint.label_weights(model.labels)
        if (self.segments or self.types) and not model.labels.has_membrane:
            raise UsageError(f"the model {model.name} has no membrane label, so no segments and no types")
        if self.segments and len(model.graph.source) * self.segments[1] > limits.EDGES:
            raise UsageError(
                f"--segments: {self.segments[1]} times the {len(model.graph.source):,} edges of the model "
                f"{model.name} is over the limit of {limits.EDGES:,}"
            )
        if self.signal and not model.labels.with_role("signal"):
            raise UsageError(f"the model {model.name} has no signal peptides")


NO_CONDITIONS = Conditions()


def parse_segments(value: str | int | tuple[int, int]) -> tuple[int, int]:
    """A count of membrane segments, N or N-M."""
    text = "-".join(map(str, value)) if isinstance(value, tuple | list) else str(value)
    if match := re.fullmatch(r"\s*([0-9]{1,9})\s*(?:[-\u2013]\s*([0-9]{1,9})\s*)?", text):
        fewest, most = int(match[1]), int(match[2] or match[1])
        if most > limits.SEGMENTS:
            raise UsageError(f"--segments: {most} is over the limit of {limits.SEGMENTS}")
        if fewest <= most:
            return fewest, most
    raise UsageError(f"--segments: {text!r} is not a count or a rising range, such as 7 or 10-12")


def parse_types(value: str | Iterable[str]) -> frozenset[str]:
    """Protein types in any letter case, as a list or joined by commas."""
    words = [str(word).strip() for word in (value.split(",") if isinstance(value, str) else value)]
    for word in words or [""]:
        if word.upper() not in PROTEIN_TYPES:
            raise unknown_name("type", word, PROTEIN_TYPES)
    return frozenset(map(str.upper, words))


def constrain_scores(model: Model, scores: Scores, conditions: Sequence[Conditions]) -> Scores:
    """Multiply each sequence's constraints, which must lie within it, into its scores."""
    offsets = scores.offsets.tolist()
    log_weights: dict[tuple[str, float], Doubles] = {}
    spans = []
    for start, end, known in zip(offsets, offsets[1:], conditions, strict=False):
        for constraint in known.constraints:
            key = constraint.where, constraint.weight
            if key not in log_weights:
                with np.errstate(divide="ignore"):
                    log_weights[key] = np.log(constraint.label_weights(model.labels))
            first, last = constraint.span(end - start)
            spans.append((start + first - 1, start + last, log_weights[key]))
    if not spans:
        return scores
    touched = np.zeros(offsets[-1], bool)
    for first, stop, _ in spans:
        touched[first:stop] = True
    residues = np.flatnonzero(touched)
    by_label = np.zeros((len(residues), len(model.labels)))
    rows = np.searchsorted(residues, [first for first, _, _ in spans]).tolist()
    for row, (first, stop, weights) in zip(rows, spans, strict=True):
        by_label[row : row + stop - first] += weights
    return scores.weighted(residues, by_label.astype(np.float32)[:, model.graph.column_label])
