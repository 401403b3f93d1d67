"""The curves of a posterior plot. Labels of one name and role, as TMHMM's O and o are, share one."""

from collections.abc import Iterable

import numpy as np

from tmpredict.arrays import Floats
from tmpredict.model.labels import Label, LabelSet
from tmpredict.prediction import Prediction

_VISIBLE = 0.05


class Curves:
    def __init__(self, labels: LabelSet) -> None:
        first_of = {(label.name, label.role): label for label in reversed(labels.labels)}
        leaders = [first_of[label.name, label.role] for label in labels.labels]
        self.labels: list[Label] = list(dict.fromkeys(leaders))  # the first label of each curve
        self.of_symbol = dict(zip(labels.symbols, map(self.labels.index, leaders), strict=True))
        self._pooling = np.eye(len(self.labels), dtype=np.float32)[list(self.of_symbol.values())]

    def values(self, prediction: Prediction) -> Floats:
        """[curves, residues], with no residues for a record that has no prediction."""
        if prediction.posteriors is None:
            return np.zeros((len(self.labels), 0), np.float32)
        return (prediction.posteriors @ self._pooling).T

    def visible(self, predictions: Iterable[Prediction]) -> list[int]:
        """The curves that are predicted somewhere, or high enough somewhere to be seen."""
        found: set[int] = set()
        for prediction in predictions:
            found.update(self.of_symbol[symbol] for symbol, _, _ in prediction.runs)
            found.update(np.flatnonzero((self.values(prediction) >= _VISIBLE).any(axis=1)).tolist())
        return sorted(found)
