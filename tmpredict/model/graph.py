"""The state graph and the emission scores, as the kernels take them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from tmpredict._core import engine
from tmpredict.arrays import Doubles, Floats, Ints, Longs

BOUNDARY = -1  # as a source, the start of a path; as a target, its end


@dataclass(frozen=True, eq=False)
class Graph:
    """Emitting states, each with one label, joined by weighted edges.

    Every route through silent states is an edge of its own, so edges may be parallel. A state with a
    distribution over labels appears once for each label. States that always score alike, and carry the
    same label, share a column of `Scores`. An edge of log weight -inf is never taken.
    """

    source: Ints  # [edges]
    target: Ints  # [edges]
    log_weight: Doubles  # [edges]
    state_column: Ints  # [states]
    column_label: Ints  # [columns]
    n_labels: int

    @property
    def n_states(self) -> int:
        return len(self.state_column)

    @property
    def state_label(self) -> Ints:
        return self.column_label[self.state_column]

    @cached_property
    def compiled(self) -> engine.Graph:
        return engine.Graph(
            self.source, self.target, self.log_weight, self.state_column, self.column_label, self.n_labels
        )

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "compiled"}


@dataclass(frozen=True, eq=False)
class Scores:
    """Natural-log emission scores of a batch of non-empty sequences, laid end to end.

    Residue `i` of the batch scores `rows[index[i]]`, so a symbol table needs one row a symbol.
    """

    rows: Floats  # [rows, columns]; -inf forbids
    index: Ints  # [residues]
    offsets: Longs  # [sequences + 1]

    @classmethod
    def dense(cls, rows: Floats | Doubles, lengths: Sequence[int]) -> "Scores":
        """Scores with one row a residue."""
        index = np.arange(len(rows), dtype=np.int32)
        return cls(np.ascontiguousarray(rows, np.float32), index, offsets_of(lengths))

    def __len__(self) -> int:
        return len(self.offsets) - 1

    def span(self, sequence: int) -> slice:
        """Where a sequence lies in any per-residue array of the batch."""
        return slice(int(self.offsets[sequence]), int(self.offsets[sequence + 1]))

    def only(self, sequence: int) -> "Scores":
        """The batch of one sequence."""
        span = self.span(sequence)
        return self._part(self.index[span], [span.stop - span.start])

    def residues_of(self, sequences: Sequence[int]) -> Longs:
        """Where these sequences lie in any per-residue array of the batch."""
        return np.concatenate([np.arange(self.offsets[k], self.offsets[k + 1]) for k in sequences])

    def subset(self, sequences: Sequence[int]) -> "Scores":
        """The batch of some of the sequences."""
        lengths = np.diff(self.offsets)[list(sequences)].tolist()
        return self._part(self.index[self.residues_of(sequences)], lengths)

    def _part(self, index: Ints, lengths: Sequence[int]) -> "Scores":
        if len(self.rows) > len(index):
            return Scores.dense(self.rows.take(index, axis=0), lengths)
        return Scores(self.rows, index, offsets_of(lengths))

    def weighted(self, residues: Longs, log_weights: Floats | Doubles, overwrite: bool = False) -> "Scores":
        """Add `log_weights[k]`, one value a column, to residue `residues[k]`. No residue may repeat.

        `overwrite` spares a copy, for a caller who will not use these scores again.
        """
        if overwrite and np.array_equal(self.index, np.arange(len(self.rows))):
            self.rows[residues] += log_weights
            return Scores(self.rows, self.index, self.offsets)
        changed = (self.rows[self.index[residues]] + log_weights).astype(np.float32, copy=False)
        index = self.index.copy()
        if len(residues) == len(index):
            index[residues] = np.arange(len(residues))
            return Scores(changed, index, self.offsets)
        index[residues] = len(self.rows) + np.arange(len(residues))
        return Scores(np.concatenate([self.rows, changed]), index, self.offsets)

    @cached_property
    def compiled(self) -> engine.Scores:
        return engine.Scores(self.rows, self.index, self.offsets)


def offsets_of(lengths: Sequence[int]) -> Longs:
    return np.cumsum([0, *lengths], dtype=np.int64)


def successors(graph: Graph, backwards: bool = False) -> dict[int, list[int]]:
    """Where the edges of positive weight lead."""
    live = np.isfinite(graph.log_weight)
    following: dict[int, list[int]] = {}
    sources, targets = (graph.target, graph.source) if backwards else (graph.source, graph.target)
    for source, target in zip(sources[live].tolist(), targets[live].tolist(), strict=True):
        following.setdefault(source, []).append(target)
    return following


def reachable(graph: Graph, backwards: bool = False) -> set[int]:
    """The states that a path can reach, with BOUNDARY among them if it can end."""
    following = successors(graph, backwards)
    found: set[int] = set()
    waiting = [BOUNDARY]
    while waiting:
        targets = following.pop(waiting.pop(), [])
        found.update(targets)
        waiting += targets
    return found
