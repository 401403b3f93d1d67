"""Moving the borders of training labels to where the model would put them (Bagos et al. 2006, step 2)."""

from collections.abc import Sequence

import numpy as np

from tmpredict._core import engine
from tmpredict.model.model import Model
from tmpredict.records import UNKNOWN_LABEL, LabelledRecord
from tmpredict.training.targets import ImpossibleLabellingError, find_impossible, make_batches, make_targets


def relabel(model: Model, examples: Sequence[LabelledRecord], borders: int = 3) -> list[LabelledRecord]:
    """The labels of the best path that moves no border by more than `borders`. Unknowns stay unknown."""
    relabelled = list(examples)
    graph = model.graph
    for batch in make_batches(model, make_targets(model, examples, borders)):
        scores = batch.clamp(model.scores(batch.records), graph)
        weights, states = engine.viterbi(graph.compiled, scores.compiled)
        if np.isneginf(weights).any():
            raise ImpossibleLabellingError(find_impossible(model, examples, borders), len(examples))
        labels = model.labels.text(graph.state_label[states].astype(np.uint8))
        for k, index in enumerate(batch.indices):
            old, new = examples[index].labels, labels[scores.span(k)]
            if UNKNOWN_LABEL in old and UNKNOWN_LABEL not in model.labels.symbols:
                new = "".join(was if was == UNKNOWN_LABEL else now for was, now in zip(old, new, strict=True))
            relabelled[index] = examples[index]._replace(labels=new)
    return relabelled
