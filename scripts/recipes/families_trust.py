"""How far to trust a match: the numbers of `tmpredict.families.weights.Trust`, by conditional likelihood."""

from collections.abc import Sequence

import numpy as np

from scripts.recipes.datasets import records_of
from scripts.recipes.fitting import TrueLabels, minimise
from tmpredict.arrays import Doubles
from tmpredict.families.library import Library
from tmpredict.families.prior import FamilyPrior
from tmpredict.families.weights import FITTED, Trust, log_weights
from tmpredict.model.model import Model
from tmpredict.records import LabelledRecord

PENALTY = 0.5  # keeps the numbers that few proteins speak of near 0
SHRINKAGE = 0.85  # of the fitted weights: the floor under each likelihood leaves them too sure
_STEP = 1e-2


class MatchedProteins:
    """Those with a match, of proteins whose relatives neither the model nor the library has seen."""

    def __init__(self, model: Model, library: Library, examples: Sequence[LabelledRecord]) -> None:
        prior = FamilyPrior([library])
        findings = prior.search(records_of(examples)).findings()
        matched = [example for example, found in zip(examples, findings, strict=True) if found.matches]
        self._model = model
        self._searched = prior.search(records_of(matched))
        self._scores = model.scores_by(model.emissions, records_of(matched))
        self._truth = TrueLabels(model, matched)

    def loss(self, trust: Trust) -> tuple[float, Doubles]:
        """Minus the log probability of the true labels, and its gradient."""
        model, searched = self._model, self._searched
        loss, by_score = self._truth.loss(model.graph, searched.weigh(model, self._scores, trust))
        is_of_label = np.eye(len(model.labels), dtype=np.float32)[model.graph.column_label]
        by_label = by_score[searched.vote.residues] @ is_of_label

        def along_gradient(changed: Trust) -> float:
            weights = log_weights(searched.evidence, searched.vote, changed)
            roles = [label.role for label in model.labels.labels]
            return sum(
                float(weights[role].astype(np.float64) @ by_label[:, k])
                for k, role in enumerate(roles)
                if role
            )

        here = along_gradient(trust)
        moved = (trust._replace(**{name: value + _STEP}) for name, value in trust._asdict().items())
        return loss, np.array([(along_gradient(each) - here) / _STEP for each in moved])


def fit(parts: Sequence[MatchedProteins], evaluations: int = 25) -> Trust:
    # The weights of residues add up over a segment, so they move the loss ten times as fast as the rest.
    is_weight = np.arange(len(FITTED)) >= Trust._fields.index("helix")
    scales = np.where(is_weight, 0.2, 1.0)

    def objective(scaled: Doubles) -> tuple[float, Doubles]:
        values = scaled * scales
        losses, gradients = zip(*(part.loss(Trust(*values.tolist())) for part in parts), strict=True)
        penalty = float(PENALTY * values @ values)
        return sum(losses) + penalty, (np.sum(gradients, axis=0) + 2 * PENALTY * values) * scales

    fitted = minimise(objective, np.array(FITTED) / scales, evaluations) * scales
    return Trust(*np.where(is_weight, SHRINKAGE * fitted, fitted).round(3).tolist())
