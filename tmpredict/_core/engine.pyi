"""Forward-backward, Viterbi and their kin over a batch of sequences. Every call releases the GIL.

Per-residue results are laid end to end, like the scores. Weights are natural logarithms. A sequence with
no path of positive weight gets -inf, and zeros in its per-residue results. No result depends on the other
sequences of the batch.
"""

from typing import Literal

from tmpredict.arrays import Bools, Bytes, Doubles, Floats, Ints, Longs

PathRule = Literal["none", "posterior-state", "pv", "pv-label", "oapd"]

class Graph:
    def __init__(
        self,
        source: Ints,
        target: Ints,
        log_weight: Doubles,
        state_column: Ints,
        column_label: Ints,
        n_labels: int,
    ) -> None: ...

class Scores:
    def __init__(self, rows: Floats, index: Ints, offsets: Longs) -> None: ...

def log_partition(graph: Graph, scores: Scores, wide: bool = False) -> Doubles:
    """The summed weight of all paths. `wide` skips the float32 attempt, here and below."""

def quick_log_partition(graph: Graph, scores: Scores) -> Doubles:
    """The same from one forward pass in float32, with no check that it stayed in range."""

def posteriors(
    graph: Graph, scores: Scores, rule: PathRule = "none", wide: bool = False
) -> tuple[Doubles, Floats, Bytes, Bools]:
    """The log partition; label posteriors [residues, labels]; the labels that `rule` picks (for "none",
    the best label of each residue); and which sequences needed the wide arithmetic."""

def expectations(graph: Graph, scores: Scores, wide: bool = False) -> tuple[Doubles, Floats, Doubles]:
    """The log partition and its gradients: column posteriors [residues, columns], and the expected use of
    each edge [sequences, edges]."""

def viterbi(graph: Graph, scores: Scores) -> tuple[Doubles, Ints]:
    """The weight and the states of the best path."""

def one_best(graph: Graph, scores: Scores) -> tuple[Doubles, Bytes]:
    """Krogh's labelling, and the weight that the search gathered for it (a lower bound on its total)."""

def footprint_probability(
    graph: Graph, scores: Scores, labels: Bytes, log_partition: Doubles, wide: Bools
) -> Doubles:
    """The posterior probability (not its log) of each labelling's order of labels. The last two arguments
    come from `posteriors`. NaN where only the wide arithmetic would do and the work is past the limit."""

def keep_freed_memory() -> None:
    """Have this process reuse the memory of one batch for the next, instead of faulting in fresh pages."""

def variant() -> str:
    """The SIMD variant in use: the best one, or the one that TMPREDICT_SIMD names."""

def supported_variants() -> list[str]: ...
def use_variant(name: str) -> None:
    """Switch this module's kernels, for tests."""
