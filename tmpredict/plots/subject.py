"""What a picture shows of one protein: its prediction, and the free one or a given topology beside it."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from tmpredict.constraints.conditions import NO_CONDITIONS, Conditions
from tmpredict.constraints.ranges import Constraint, parse_constraint
from tmpredict.decoders.problem import confidences, infer
from tmpredict.errors import UsageError
from tmpredict.io.readers.written_topology import WrittenTopology
from tmpredict.pipeline.predictor import Predictor
from tmpredict.plots.captions import Mark, conflicts, findings, printable
from tmpredict.prediction import Prediction


class Panel(NamedTuple):
    heading: str  # such as "Free" or "Constrained"; empty when there is nothing to compare
    phrases: list[str]
    prediction: Prediction


class Subject(NamedTuple):
    prediction: Prediction
    conditions: Conditions = NO_CONDITIONS
    free: Prediction | None = None
    given: Prediction | None = None  # the user's labels, over the posteriors of `prediction`
    marks: Sequence[Mark] = ()  # the user's own

    def panels(self) -> list[Panel]:
        """From top to bottom."""
        constraints = [*map(str, self.conditions.constraints), *self.conditions.as_options().values()]
        phrases = [*findings(self.prediction), *conflicts(self.prediction), *map(printable, constraints)]
        panels = [Panel("Predicted" if self.given else "", phrases, self.prediction)]
        if self.free:
            panels = [
                Panel("Free", findings(self.free), self.free),
                Panel("Constrained", phrases, self.prediction),
            ]
        return [*panels, Panel("Given", findings(self.given), self.given)] if self.given else panels


def subjects(
    predictor: Predictor, predictions: Sequence[Prediction], conditions: Sequence[Conditions]
) -> list[Subject]:
    """Pair each constrained prediction with a free one, where the record allows one."""
    constrained = [index for index, known in enumerate(conditions) if known != NO_CONDITIONS]
    redone = predictor.predict([predictions[index].record for index in constrained])
    free = {index: each for index, each in zip(constrained, redone, strict=True) if each.status == "ok"}
    return [Subject(each, conditions[index], free.get(index)) for index, each in enumerate(predictions)]


def with_topology(predictor: Predictor, subject: Subject, topology: WrittenTopology) -> Subject:
    """If the protein is too short for the topology, its prediction gets the status "out-of-range"."""
    prediction = subject.prediction
    if prediction.status != "ok":
        return subject
    try:
        labels = topology.labelling(prediction.length)
    except UsageError as error:
        prediction.status, prediction.message = "out-of-range", str(error)
        return subject
    problem = predictor.problem(prediction.record, subject.conditions)
    decoded = infer(problem)._replace(labels=prediction.label_set.indices(labels))
    found = float(confidences(problem, decoded)[0])
    confidence = found if topology.is_exact and not math.isnan(found) else None
    given = replace(
        prediction,
        labels=labels,
        confidence=confidence,
        log_p_constraint=None,
        signal_kind=None,
        transit=None,
    )
    return subject._replace(given=given)


def parse_marks(text: str) -> list[tuple[Constraint, str]]:
    """Ranges joined by commas, and perhaps a name for them: "135,200-210" or "52,97=glycan"."""
    ranges, _, name = text.partition("=")
    return [(parse_constraint(each, "mark", "--mark"), printable(name.strip())) for each in ranges.split(",")]


def with_marks(subject: Subject, marks: Sequence[tuple[Constraint, str]]) -> Subject:
    """If the protein is too short for one, its prediction gets the status "out-of-range"."""
    prediction = subject.prediction
    for marked, _ in marks:
        if prediction.status == "ok" and marked.span(prediction.length)[1] > prediction.length:
            cause = (
                f"--mark {marked.range_text} lies past the end: the protein has {prediction.length} residues"
            )
            prediction.status, prediction.message = "out-of-range", cause
    own = [Mark(*marked.span(prediction.length), name, soft=False, own=True) for marked, name in marks]
    return subject._replace(marks=own)
