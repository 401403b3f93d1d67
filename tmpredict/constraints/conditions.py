"""One protein's constraints of both kinds, on ranges and on the whole."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from tmpredict import limits
from tmpredict.constraints.ranges import Constraint
from tmpredict.errors import UsageError, unknown_name
from tmpredict.model.labels import PROTEIN_TYPES
from tmpredict.model.model import Model


class Conditions(NamedTuple):
    """Constraints on residues, and on the protein as a whole."""

    constraints: tuple[Constraint, ...] = ()
    segments: tuple[int, int] | None = None  # the fewest and the most membrane segments
    signal: bool | None = None
    types: frozenset[str] | None = None

    def on_whole_protein(self) -> dict[str, tuple[str, str]]:
        """The option and the value that a user would type, by field."""
        words = {}
        if self.segments:
            words["segments"] = "segments", "-".join(map(str, dict.fromkeys(self.segments)))
        if self.signal is not None:
            words["signal"] = "signal", "yes" if self.signal else "no"
        if self.types is not None:
            words["types"] = "type", ",".join(sorted(self.types))
        return words

    def as_options(self) -> dict[str, str]:
        return {field: f"--{option} {value}" for field, (option, value) in self.on_whole_protein().items()}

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
