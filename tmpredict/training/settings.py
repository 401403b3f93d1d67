"""What a training run can be told, and what it tells back."""

import math
from dataclasses import dataclass, fields
from typing import NamedTuple

from tmpredict.errors import UsageError, unknown_name

METHODS = ("baum-welch", "three-step", "cml")
SETTINGS_OF = {
    "baum-welch": ("iterations", "tolerance", "pseudocount"),
    "cml": ("epochs", "batch_size", "learning_rate", "penalty"),
}


@dataclass(frozen=True, kw_only=True)
class Settings:
    """docs/reference/training.md explains each, under the option of the same name."""

    method: str = "baum-welch"
    use_labels: bool = True
    free_borders: int = 0
    skip_impossible: bool = False
    seed: int = 0
    # Baum-Welch
    iterations: int = 100
    tolerance: float = 1e-6
    pseudocount: float = 1.0
    # relabelling
    relabel_borders: int = 3
    # conditional maximum likelihood
    epochs: int = 20
    batch_size: int = 64
    learning_rate: float = 0.02
    penalty: float = 1.0

    def __post_init__(self) -> None:
        if self.method not in METHODS:
            raise unknown_name("training method", self.method, METHODS)
        if not self.use_labels and self.method != "baum-welch":
            raise UsageError(f"{self.method} needs labels; only baum-welch can do without")
        for name in (field.name for field in fields(self) if field.name != "method"):
            least = 1 if name == "batch_size" else 0
            if not least <= getattr(self, name) < math.inf:
                raise UsageError(f"{name.replace('_', ' ')} must be {least} or more, and finite")


_OBJECTIVES = {
    "baum-welch": "log-likelihood",
    "cml": "conditional log-likelihood",
    "distil": "log-likelihood relative to the teacher",
}


class Progress(NamedTuple):
    stage: str  # a key of _OBJECTIVES
    step: int
    steps: int  # at most
    objective: float  # per residue

    def __str__(self) -> str:
        what = _OBJECTIVES[self.stage]
        return f"{self.stage} {self.step}/{self.steps}: {what} {self.objective:.6f} per residue"
