"""What a picture shows of one protein: its prediction and, if that was constrained, the free one too."""

from collections.abc import Sequence
from typing import NamedTuple

from tmpredict.constraints.conditions import NO_CONDITIONS, Conditions
from tmpredict.pipeline.predictor import Predictor
from tmpredict.plots.captions import findings, printable
from tmpredict.prediction import Prediction


class Panel(NamedTuple):
    heading: str  # "Free" or "Constrained"; empty when there is nothing to compare
    phrases: list[str]
    prediction: Prediction


class Subject(NamedTuple):
    prediction: Prediction
    conditions: Conditions = NO_CONDITIONS
    free: Prediction | None = None

    def panels(self) -> list[Panel]:
        """From top to bottom."""
        constraints = (printable(str(constraint)) for constraint in self.conditions.constraints)
        phrases = [*findings(self.prediction), *constraints, *self.conditions.as_options().values()]
        if self.free is None:
            return [Panel("", phrases, self.prediction)]
        return [Panel("Free", findings(self.free), self.free), Panel("Constrained", phrases, self.prediction)]


def subjects(
    predictor: Predictor, predictions: Sequence[Prediction], conditions: Sequence[Conditions]
) -> list[Subject]:
    """Pair each constrained prediction with a free one, where the record allows one."""
    constrained = [index for index, known in enumerate(conditions) if known != NO_CONDITIONS]
    redone = predictor.predict([predictions[index].record for index in constrained])
    free = {index: each for index, each in zip(constrained, redone, strict=True) if each.status == "ok"}
    return [Subject(each, conditions[index], free.get(index)) for index, each in enumerate(predictions)]
