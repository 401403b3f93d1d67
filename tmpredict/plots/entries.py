"""All that the protein view says of one protein."""

from collections.abc import Sequence
from typing import NamedTuple

from tmpredict.alternatives.suggestions import Suggestion, quick_suggestion
from tmpredict.alternatives.topologies import Topology, is_dual, top_topologies
from tmpredict.constraints.conditions import Conditions
from tmpredict.pipeline.predictor import Predictor
from tmpredict.plots.subject import Subject, subjects
from tmpredict.prediction import Prediction

_SURE = 0.95  # at this confidence, rivals are not worth the search


class Entry(NamedTuple):
    subject: Subject
    topologies: Sequence[Topology] = ()
    dual: bool = False
    fusion: Suggestion | None = None
    descriptions: dict[str, str] | None = None  # of its families, by name


def entries(
    predictor: Predictor, predictions: Sequence[Prediction], conditions: Sequence[Conditions], top: int
) -> list[Entry]:
    """The entries of a batch, with up to `top` topologies for each protein whose own is in doubt."""
    libraries = predictor.prior.libraries if predictor.prior else []
    descriptions = {each.name: each.description for library in libraries for each in library.families}
    found = []
    for subject in subjects(predictor, predictions, conditions):
        prediction, known = subject.prediction, subject.conditions
        in_doubt = top and prediction.confidence is not None and prediction.confidence < _SURE
        topologies = top_topologies(predictor, prediction, known, max(top, 2)) if in_doubt else []
        dual = is_dual(topologies, prediction.label_set)
        fusion = quick_suggestion(predictor.model, prediction, topologies)
        found.append(Entry(subject, topologies[:top], dual, fusion, descriptions))
    return found
