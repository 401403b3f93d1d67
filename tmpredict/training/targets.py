"""Training labels as constraints: the labels that each residue may take."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from tmpredict._core import engine
from tmpredict.arrays import Bools, Doubles
from tmpredict.errors import TmpredictError
from tmpredict.model.annotations import ANNOTATIONS, EITHER_SIDE, as_loops
from tmpredict.model.graph import BOUNDARY, Graph, Scores
from tmpredict.model.labels import LabelSet
from tmpredict.model.model import Model
from tmpredict.records import UNKNOWN_LABEL, LabelledRecord, Record

if TYPE_CHECKING:
    from numpy.typing import NDArray

ANY_LABEL = " "  # like UNKNOWN_LABEL, but never a label of a model
BATCH_RESIDUES = 100_000
_NO_SUCH_LABEL = "the model has no label"
_BATCH_EDGE_COUNTS = 4_000_000  # the engine returns a count for each sequence and edge


class Target(NamedTuple):
    record: Record
    allowed: "NDArray[np.uint64]"  # for each residue, bit k is set if it may take label k
    weight: float = 1.0


class Impossible(NamedTuple):
    """A labelling that the grammar cannot produce. `index` is its place among the examples."""

    index: int  # type: ignore[assignment]
    id: str
    position: int
    cause: str

    def __str__(self) -> str:
        return f"{self.id}: position {self.position}: {self.cause}"


class ImpossibleLabellingError(TmpredictError):
    def __init__(self, found: Sequence[Impossible], total: int) -> None:
        super().__init__(found, total)
        self.found, self.total = found, total

    def __str__(self) -> str:
        lacks_label = any(impossible.cause.startswith(_NO_SUCH_LABEL) for impossible in self.found)
        option = "--map" if lacks_label else "--free-borders"
        return "\n".join(
            [
                f"the grammar cannot produce the labels of {len(self.found)} of {self.total} records:",
                *(f"  {impossible}" for impossible in self.found),
                f"Widen the grammar, or use {option} or --skip-impossible.",
            ]
        )


def allowed_labels(labelling: str, labels: LabelSet, free_borders: int = 0) -> "NDArray[np.uint64]":
    """Within `free_borders` residues of a border, the label on its other side is allowed too. The middle
    residue of each stretch keeps its label, so that borders move but no stretch is lost."""
    bit_of = np.zeros(256, np.uint64)
    bit_of[[ord(UNKNOWN_LABEL), ord(ANY_LABEL)]] = (1 << len(labels)) - 1
    known = labels.symbols
    if labels.has_membrane:
        labelling = as_loops(labelling, known)
        # The grammar makes the sides alternate, which leaves the two orientations of the whole.
        bit_of[list(EITHER_SIDE.encode())] = sum(
            1 << index for index in labels.with_role("inside", "outside")
        )
        known += EITHER_SIDE
    for index, symbol in enumerate(labels.symbols):
        bit_of[ord(symbol)] = 1 << index
    codes = np.frombuffer(labelling.encode("ascii", "replace"), np.uint8)
    own = bit_of[codes]
    allowed = own.copy()
    if free_borders:
        starts = [0, *(np.flatnonzero(codes[1:] != codes[:-1]) + 1).tolist(), len(codes)]
        for first, border, stop in zip(starts, starts[1:], starts[2:], strict=False):
            if labelling[border - 1] in known and labelling[border] in known:
                allowed[max(border - free_borders, (first + border - 1) // 2 + 1) : border] |= own[border]
                allowed[border : min(border + free_borders, (border + stop - 1) // 2)] |= own[border - 1]
    return allowed


def make_targets(
    model: Model,
    examples: Sequence[LabelledRecord],
    free_borders: int = 0,
    weights: Sequence[float] | None = None,
) -> list[Target]:
    for record, labelling, *_ in examples:
        if not record.sequence or len(labelling) != len(record.sequence):
            raise TmpredictError(
                f"{record.id}: has {len(record.sequence)} residues and {len(labelling)} labels"
            )
    return [
        Target(example.record, allowed_labels(example.labels, model.labels, free_borders), weight)
        for example, weight in zip(
            examples, [1.0] * len(examples) if weights is None else weights, strict=True
        )
    ]


@dataclass(frozen=True, eq=False)
class Batch:
    indices: list[int]  # of the targets
    records: list[Record]
    weights: Doubles  # [records]
    label_sets: Bools  # [sets, labels]: the distinct sets of allowed labels
    label_set: "NDArray[np.int32]"  # [residues]

    @classmethod
    def of(cls, targets: Sequence[Target], indices: list[int], n_labels: int) -> "Batch":
        allowed = np.concatenate([targets[k].allowed for k in indices])
        masks = np.unique(allowed[np.append(True, allowed[1:] != allowed[:-1])])
        label_sets = (masks[:, None] >> np.arange(n_labels, dtype=np.uint64)) & np.uint64(1) > 0
        return cls(
            indices,
            [targets[k].record for k in indices],
            np.array([targets[k].weight for k in indices], np.float64),
            label_sets,
            np.searchsorted(masks, allowed).astype(np.int32),
        )

    def clamp(self, scores: Scores, graph: Graph) -> Scores:
        """The scores with every label that is not allowed ruled out."""
        penalty = np.where(self.label_sets[:, graph.column_label], 0, -np.inf).astype(np.float32)
        if len(scores.rows) * len(penalty) > len(scores.index):
            return scores.weighted(np.arange(len(scores.index)), penalty[self.label_set])
        rows = (scores.rows[:, None] + penalty).reshape(-1, penalty.shape[1])
        return Scores(rows, scores.index * np.int32(len(penalty)) + self.label_set, scores.offsets)


def make_batches(model: Model, targets: Sequence[Target], chosen: Sequence[int] | None = None) -> list[Batch]:
    """Records of like length go together, which keeps the vector lanes full."""
    most_records = max(1, _BATCH_EDGE_COUNTS // len(model.grammar.source))
    groups: list[list[int]] = []
    residues = BATCH_RESIDUES
    for index in sorted(
        range(len(targets)) if chosen is None else chosen, key=lambda k: len(targets[k].allowed)
    ):
        if residues >= BATCH_RESIDUES or len(groups[-1]) == most_records:
            groups.append([])
            residues = 0
        groups[-1].append(index)
        residues += len(targets[index].allowed)
    return [Batch.of(targets, group, len(model.labels)) for group in groups]


def find_impossible(
    model: Model, examples: Sequence[LabelledRecord], free_borders: int = 0
) -> list[Impossible]:
    """Every example of probability zero under its labels, with the position where its last path dies."""
    found = []
    for batch in make_batches(model, make_targets(model, examples, free_borders)):
        scores = batch.clamp(model.scores(batch.records), model.graph)
        for k in np.flatnonzero(np.isneginf(engine.log_partition(model.graph.compiled, scores.compiled))):
            example = examples[batch.indices[k]]
            position, cause = _dead_end(model, example, scores.only(int(k)))
            found.append(Impossible(batch.indices[k], example.record.id, position, cause))
    return sorted(found)


def _dead_end(model: Model, example: LabelledRecord, scores: Scores) -> tuple[int, str]:
    graph = model.graph
    live = np.isfinite(graph.log_weight)
    source, target = graph.source[live], graph.target[live]
    may_emit = np.isfinite(scores.rows)
    alive = np.zeros(graph.n_states + 1, np.bool_)  # the last entry is BOUNDARY
    alive[BOUNDARY] = True
    for position, row in enumerate(scores.index, 1):
        reached = np.zeros_like(alive)
        reached[target[alive[source]]] = True
        previous, alive = alive, reached & np.append(may_emit[row, graph.state_column], False)
        if not alive.any():
            had, offered = (
                model.labels.text(graph.state_label[s[:-1]].astype(np.uint8)) for s in (previous, reached)
            )
            return position, _cause(model, example, position, had, offered)
    return len(scores.index), f"the sequence cannot end after {_stretch(example.labels)}"


def _cause(model: Model, example: LabelledRecord, position: int, had: str, offered: str) -> str:
    """`had` are the labels of the last living paths, and `offered` those that could follow them."""
    label, before = example.labels[position - 1], example.labels[: position - 1]
    annotations = ANNOTATIONS if model.labels.has_membrane else ""
    if label not in model.labels.symbols + UNKNOWN_LABEL + ANY_LABEL + annotations:
        return f"{_NO_SUCH_LABEL} {label!r}"
    if not offered:
        return "no path is this long"
    if label in offered or label in set(UNKNOWN_LABEL + ANY_LABEL) - set(model.labels.symbols):
        return f"no state that can be reached emits {example.record.sequence[position - 1]!r}"
    if label not in had:  # with free borders, the paths may not have got into this stretch at all
        before = before.rstrip(label)
    if not before:
        return f"the sequence cannot begin with {label}"
    if before[-1] == label:
        whole = len(example.labels[position - 1 :].lstrip(label))
        return f"a stretch of {_stretch(example.labels[: len(example.labels) - whole])} is too long here"
    return f"{label} cannot follow {_stretch(before)} here"


def _stretch(labelling: str) -> str:
    """The last stretch of one label, as in "12 M"."""
    label = labelling[-1]
    return f"{len(labelling) - len(labelling.rstrip(label))} {'residues' if label == ANY_LABEL else label}"
