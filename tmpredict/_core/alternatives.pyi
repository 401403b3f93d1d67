"""More than one answer for one sequence: best paths, samples and balls. Every method releases the GIL.

Weights are natural logarithms and not normalised; sums are in doubles whose exponent cannot run out. Labels
are indices, one a residue. A footprint is the label of each run. A labelling is allowed if a path of positive
weight has it.
"""

from typing import TypeAlias

from tmpredict._core.engine import Graph, Scores
from tmpredict.arrays import Bytes, Doubles, Floats, Ints, Longs

# The footprint of each labelling, and the exclusive end of every run, one labelling after another.
_Runs: TypeAlias = tuple[list[bytes], Ints]

class TooLarge(Exception):
    """The work would pass a limit. The argument is "cells" or "steps"."""

def best_footprints(
    graph: Graph, scores: Scores, posteriors: Floats, sequences: Longs, to_beat: Doubles, max_sweeps: float, /
) -> list[tuple[bytes, Ints, Ints]]:
    """For these sequences of a batch, the most probable footprint and the lowest and highest place of each
    border; empty if none beats the given probability. A label is left out where its posterior is under 10^-6.
    After the work of `max_sweeps` passes over the graph, the best so far is taken."""

class Protein:
    def __init__(self, graph: Graph, scores: Scores, max_cells: float, max_steps: float, /) -> None: ...
    @property
    def length(self) -> int: ...
    @property
    def n_labels(self) -> int: ...
    def best_paths(self, k: int, /) -> tuple[Doubles, _Runs]:
        """The weights and labellings of the k best paths (or all there are), best first."""

    def sample(self, seed: int, count: int, /) -> _Runs:
        """Draws from the posterior. Each depends on the seed and its number alone."""

    def shift_weight(self, labels: Bytes, radius: int, /) -> float:
        """The paths with this footprint and no border more than `radius` away from that of `labels`."""

    def shift_sum_weight(self, labels: Bytes, radius: int, /) -> float:
        """The paths with this footprint whose border shifts add up to at most `radius`."""

    def hamming_weight(self, costs: Ints, radius: int, /) -> float:
        """The paths whose costs [residues, labels] add up to at most `radius`."""

    def footprint_posteriors(self, footprint: bytes, /) -> tuple[float, Doubles]:
        """The footprint's weight, and the label posteriors [residues, labels] given the footprint."""

    def best_fit(self, footprint: bytes, low: Ints, high: Ints, gains: Doubles, /) -> Bytes:
        """The allowed labelling with the largest sum of gains [residues, labels], of those with this
        footprint and each border between `low` and `high`. Empty if there is none."""

    def search_ball(self, start: Bytes, radius: int, /) -> tuple[float, Bytes]:
        """The weight and the allowed centre of the ball that local search reaches; -inf if it is empty."""

    def best_regular_ball(self, radius: int, /) -> tuple[float, Bytes]:
        """The best ball of state paths with an allowed (2 radius + 1)-regular centre; -inf if none."""
