"""Fields that need further passes, and so are worked out only for an output that has them."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from tmpredict._core import engine
from tmpredict.constraints.graphs import restrict
from tmpredict.constraints.whole_protein import Restriction
from tmpredict.decoders.problem import Decoded, Problem
from tmpredict.model.grammar.features import SIGNAL_KINDS, TRANSIT
from tmpredict.model.graph import Graph
from tmpredict.model.labels import TYPE_PROBABILITIES
from tmpredict.prediction import Prediction

_WITH_MEMBRANE = frozenset(("TM", "SP+TM", "BETA"))
_WITH_STRANDS = frozenset(("BETA",))


def add_type_probabilities(
    problem: Problem,
    decoded: Decoded,
    predictions: Sequence[Prediction],
    graph_of: Callable[[Restriction], Graph],
) -> None:
    """Each is the weight of a smaller graph. One less that of the rest would lose a small one's digits."""
    labels, known = problem.model.labels, problem.restriction

    def of_types(types: frozenset[str]) -> Restriction:
        return known._replace(types=types if known.types is None else types & known.types)

    with_signal = of_types(frozenset()) if known.signal is False else known._replace(signal=True)
    events = {
        "p_membrane": of_types(_WITH_MEMBRANE),
        "p_signal": with_signal,
        "p_barrel": of_types(_WITH_STRANDS),
    }
    for field, restriction in events.items():
        if labels.with_role(*TYPE_PROBABILITIES[field]):
            weights = engine.log_partition(graph_of(restriction).compiled, problem.scores.compiled).tolist()
            for prediction, weight, total in zip(
                predictions, weights, decoded.log_partition.tolist(), strict=True
            ):
                if prediction.status == "ok":
                    setattr(prediction, field, float(np.exp(min(weight - total, 0))))


def add_features(problem: Problem, decoded: Decoded, predictions: Sequence[Prediction]) -> None:
    """From the posteriors of the features, among the paths that have the predicted first run."""
    model = problem.model
    chosen = [k for k, prediction in enumerate(predictions) if prediction.status == "ok"]
    if not chosen:
        return
    featured = model.featured.graph
    plain_column = np.zeros(len(featured.column_label), np.int32)
    plain_column[featured.state_column] = model.graph.state_column
    scores = problem.scores.subset(chosen)
    columns = problem.restriction.doubled(plain_column, len(model.graph.column_label))
    rows = scores.rows.take(scores.index, axis=0).take(columns, axis=1)
    column_label = problem.graph.column_label[columns]
    for start, k in zip(scores.offsets.tolist(), chosen, strict=False):
        _, _, last = predictions[k].runs[0]
        labels = decoded.labels[problem.scores.span(k)]
        # A signal peptide's kind goes with its exact end. A transit peptide only needs the first label.
        fixed = min(last + 1, len(labels)) if model.labels.labels[labels[0]].role == "signal" else 1
        rows[start : start + fixed][labels[:fixed, None] != column_label] = -np.inf
    # The restriction speaks of the plain labels.
    plain = replace(featured, column_label=model.graph.column_label[plain_column], n_labels=len(model.labels))
    graph = replace(
        restrict(plain, model.labels, problem.restriction),
        column_label=np.resize(featured.column_label, len(columns)),
        n_labels=featured.n_labels,
    )
    scores = replace(scores, rows=rows, index=np.arange(len(rows), dtype=np.int32))
    posteriors = engine.posteriors(graph.compiled, scores.compiled)[1]
    kinds = {kind: label for kind, label in model.feature_labels.items() if kind in SIGNAL_KINDS}
    for place, k in enumerate(chosen):
        own = posteriors[scores.span(place)]
        if kinds and own[0, list(kinds.values())].any():
            predictions[k].signal_kind = max(kinds, key=lambda kind: own[0, kinds[kind]])
        if TRANSIT in model.feature_labels and (transit := own[:, model.feature_labels[TRANSIT]])[0] > 0.5:
            # The median of its end, within the first loop.
            predictions[k].transit = 1, min(int((transit > transit[0] / 2).sum()), predictions[k].runs[0][2])
