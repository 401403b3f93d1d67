"""What a decoder is given, and what it gives back."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from tmpredict import limits
from tmpredict._core import engine
from tmpredict.arrays import Bools, Bytes, Doubles, Floats
from tmpredict.constraints.whole_protein import UNRESTRICTED, Restriction
from tmpredict.errors import UsageError, require_whole_number, unknown_name
from tmpredict.model.format.schema import PathSpec
from tmpredict.model.graph import Graph, Scores
from tmpredict.model.model import Model
from tmpredict.records import Record

if TYPE_CHECKING:
    from tmpredict._core.engine import PathRule

CONSENSUS_RULES = ("average", "vote")
OPTION_RANGES = {
    "paths": (1, limits.PATHS),
    "radius": (0, limits.RADIUS),
    "starts": (1, limits.PATHS),
    "seed": (0, None),
    **dict.fromkeys(("min_segment", "max_segment", "min_loop"), (1, None)),
}


class DecoderOptions(NamedTuple):
    """The settings of the decoders that have any."""

    paths: int = 100  # k-best
    consensus: str = "average"
    radius: int = 5  # ball and ball-regular
    starts: int = 10
    start_from: str = "samples"
    seed: int = 0
    min_segment: int | None = None  # maxsubseq
    max_segment: int | None = None
    min_loop: int | None = None

    def check(self) -> None:
        for name, (least, most) in OPTION_RANGES.items():
            if getattr(self, name) is not None or self._field_defaults[name] is not None:
                require_whole_number(name, getattr(self, name), least, most)
        if self.consensus not in CONSENSUS_RULES:
            raise unknown_name("consensus", str(self.consensus), CONSENSUS_RULES)
        if not isinstance(self.start_from, str):
            raise UsageError(f"start_from must be names joined by commas, not {self.start_from!r}")


DEFAULT_DECODER_OPTIONS = DecoderOptions()


@dataclass(frozen=True, eq=False)
class Problem:
    """A batch ready for dynamic programming. The constraints are already inside `graph` and `scores`."""

    model: Model
    graph: Graph
    scores: Scores
    records: Sequence[Record]
    options: DecoderOptions = DEFAULT_DECODER_OPTIONS
    restriction: Restriction = UNRESTRICTED  # what made `graph` from the model's
    path_weights: PathSpec | None = None  # what has been applied to `graph` and `scores` for a path decoder

    @property
    def is_restricted(self) -> bool:
        return self.restriction != UNRESTRICTED

    def allowed_places(self, scores: Scores) -> Bools:
        """[residues, places] for some of `self.scores`. Posteriors cannot tell: they underflow."""
        places = self.restriction.column_places(self.graph)
        n_places = self.graph.n_labels * self.restriction.column_copies
        allowed: Bools = ((scores.rows > -np.inf) @ (places[:, None] == np.arange(n_places)))[scores.index]
        return allowed

    @cached_property
    def state_scores(self) -> Scores:
        """The scores for a search over state paths.

        A state with several labels is several states of the graph. Here the one with the likeliest label
        takes the weight of them all, so that the state counts once. A restriction may need the other
        labels, so under one they all stay.
        """
        if not self.model.twin_columns or self.is_restricted:
            return self.scores
        rows = self.scores.rows.copy()
        for twins in map(list, self.model.twin_columns):
            block = rows[:, twins]
            is_best = np.arange(len(twins)) == block.argmax(axis=1, keepdims=True)
            rows[:, twins] = np.where(is_best, np.logaddexp.reduce(block, axis=1, keepdims=True), -np.inf)
        return Scores(rows, self.scores.index, self.scores.offsets)


class Decoded(NamedTuple):
    """The results of a batch, laid out like its scores. An infeasible sequence has log partition -inf."""

    log_partition: Doubles
    posteriors: Floats
    labels: Bytes
    wide: Bools
    failures: Mapping[int, tuple[str, str]] = {}  # status and message, by sequence, where a decoder gave up
    confidences: Doubles | None = None  # where the decoder has worked them out


def infer(problem: Problem, rule: "PathRule" = "none") -> Decoded:
    """The posteriors, and the labels that `rule` picks from them."""
    return Decoded(*engine.posteriors(problem.graph.compiled, problem.scores.compiled, rule))


def confidences(problem: Problem, decoded: Decoded, sequences: Sequence[int] | None = None) -> Doubles:
    """The probability of each labelling's footprint, for these sequences or for all."""
    scores, labels = problem.scores, decoded.labels
    chosen = slice(None) if sequences is None else sequences
    if sequences is not None:
        scores, labels = scores.subset(sequences), labels[scores.residues_of(sequences)]
    return engine.footprint_probability(
        problem.graph.compiled, scores.compiled, labels, decoded.log_partition[chosen], decoded.wide[chosen]
    )


def best_path_labels(graph: Graph, scores: Scores) -> Bytes:
    _, states = engine.viterbi(graph.compiled, scores.compiled)
    return graph.state_label.astype(np.uint8)[states]
