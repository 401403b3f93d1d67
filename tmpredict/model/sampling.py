"""Drawing labelled sequences from a generative model."""

import math
from collections.abc import Iterator

import numpy as np

from tmpredict import limits
from tmpredict.arrays import Doubles, Ints
from tmpredict.errors import TmpredictError, UsageError
from tmpredict.model.emissions.sources import GaussianEmissions, TableEmissions
from tmpredict.model.grammar.compiler import CONSTANT
from tmpredict.model.graph import BOUNDARY
from tmpredict.model.model import Model
from tmpredict.records import Columns, LabelledRecord, Record

DEFAULT_LENGTH = 300
_MOST_CELLS = 50_000_000  # length times states: 400 MB


def sample(model: Model, count: int, length: int | None = None, seed: int = 0) -> Iterator[LabelledRecord]:
    """With a length, sequences are drawn exactly, given that length. Without, a model with end probabilities
    picks it. The first records of a seed are the same for any `count`."""
    source = model.emissions
    if not isinstance(source, TableEmissions | GaussianEmissions) or CONSTANT in model.column_class:
        raise UsageError(f"{model.name} has no distribution to draw sequences from, as -m helical has")
    if length is None and not (model.grammar.has_end and model.spec.normalised):
        length = DEFAULT_LENGTH
    paths = _Paths(model, length)

    def draw(number: int) -> LabelledRecord:
        random = np.random.default_rng([seed, number])
        columns = model.graph.state_column[paths.draw(random)]
        labels = model.labels.text(model.graph.column_label[columns].astype(np.uint8))
        record = _emit(source, model.column_class[columns], f"sample_{number}", random)
        return LabelledRecord(record, labels, model.labels.summarise(model.labels.runs(labels)).type)

    return map(draw, range(1, count + 1))


def _emit(
    source: TableEmissions | GaussianEmissions, classes: Ints, name: str, random: np.random.Generator
) -> Record:
    if isinstance(source, GaussianEmissions):
        values = random.normal(source.mean[classes], source.sd[classes])
        return Record(name, "X" * len(classes), measurements=Columns(source.columns, values))
    cumulative = source.probabilities.cumsum(axis=1)[classes]
    symbols = (cumulative <= random.random((len(classes), 1)) * cumulative[:, -1:]).sum(axis=1)
    return Record(name, np.frombuffer(source.alphabet.encode(), np.uint8)[symbols].tobytes().decode())


class _Paths:
    def __init__(self, model: Model, length: int | None) -> None:
        graph, source = model.graph, model.emissions
        self._length = length
        # What entering a column weighs, summed over all that it can emit.
        column_weight = model.column_log_share.astype(np.float64)
        if isinstance(source, TableEmissions):
            with np.errstate(divide="ignore"):
                column_weight += np.log(source.probabilities.sum(axis=1))[model.column_class]
        log_weight = graph.log_weight + np.append(column_weight[graph.state_column], 0)[graph.target]
        self._edges: list[list[tuple[int, float]]] = [[] for _ in range(graph.n_states + 1)]
        for start, end, weight in zip(graph.source, graph.target.tolist(), log_weight.tolist(), strict=True):
            if weight > -math.inf:
                self._edges[start].append((end, weight))
        if length is not None:
            self._to_finish = _weights_to_finish(model, log_weight, length)

    def draw(self, random: np.random.Generator) -> list[int]:
        path: list[int] = []
        state = BOUNDARY
        while len(path) != self._length:
            edges = self._edges[state]
            if self._length is not None:
                ahead = self._to_finish[self._length - len(path) - 1]
                edges = [(target, weight + ahead.item(target)) for target, weight in edges]
            state = _choose(edges, random.random())
            if state == BOUNDARY:
                break
            path.append(state)
            if len(path) > limits.RECORD_LENGTH:
                raise TmpredictError(f"a sequence passed {limits.RECORD_LENGTH:,} residues: give a length")
        return path


def _weights_to_finish(model: Model, log_weight: Doubles, length: int) -> Doubles:
    """[k, state]: the log weight of ending after exactly k more residues. BOUNDARY's column is -inf."""
    graph = model.graph
    longest = min(limits.RECORD_LENGTH, _MOST_CELLS // graph.n_states)
    if not 1 <= length <= longest:
        raise UsageError(f"the length must be from 1 to {longest:,} for this model")
    table = np.full((length + 1, graph.n_states + 1), -np.inf)
    ends = graph.target == BOUNDARY
    np.logaddexp.at(table[0], graph.source[ends], log_weight[ends])
    for k in range(length):
        table[k, BOUNDARY] = -np.inf
        np.logaddexp.at(table[k + 1], graph.source, log_weight + table[k, graph.target])
    if table[length, BOUNDARY] == -np.inf:
        raise UsageError(f"{model.name} has no sequence of length {length:,}")
    return table


def _choose(edges: list[tuple[int, float]], uniform: float) -> int:
    largest = max(weight for _, weight in edges)
    shares = [(target, share) for target, weight in edges if (share := math.exp(weight - largest))]
    left = uniform * sum(share for _, share in shares)
    for target, share in shares:
        left -= share
        if left < 0:
            return target
    return shares[-1][0]
