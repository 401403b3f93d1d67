"""The output of `alternatives`, `score`, `suggest` and `sample --posterior`."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tmpredict.alternatives.questions import Question, TableQuestion
from tmpredict.alternatives.scoring import Ball, LabellingScore, score_labelling
from tmpredict.alternatives.sentences import describe_suggestion
from tmpredict.alternatives.suggestions import SIDES, Suggestion, side_matrix, suggest
from tmpredict.alternatives.topologies import Alternatives, Topology, find_alternatives
from tmpredict.constraints.conditions import Conditions
from tmpredict.decoders.labellings import Labellings
from tmpredict.errors import UsageError
from tmpredict.io.readers.written_topology import WrittenTopology
from tmpredict.io.writers.base import NA, not_predicted, probability, probability_from_log, word
from tmpredict.io.writers.jsonl import json_probability
from tmpredict.pipeline.predictor import Predictor
from tmpredict.prediction import Prediction
from tmpredict.records import UNKNOWN_LABEL, Record


def _cell(value: str | int | None) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return NA if value is None else str(value)


def _topology_fields(topology: Topology) -> dict[str, object]:
    return {
        "footprint": topology.footprint,
        "probability": topology.probability,
        **topology.summary._asdict(),
        "labels": topology.labels,
    }


class AlternativesWriter(TableQuestion[Alternatives]):
    columns = (
        *("rank", "probability", "type", "n_segments", "topology", "footprint"),
        *("n_paths", "path_mass", "paths_agree", "dual_topology"),
    )

    def __init__(
        self, predictor: Predictor, conditions: Conditions, format_name: str, top: int, list_paths: bool
    ) -> None:
        super().__init__(predictor, conditions, format_name)
        self.top, self.list_paths = top, list_paths and self.as_json
        self.effort += predictor.options.paths // 20

    def ask(self, prediction: Prediction) -> Alternatives:
        if self.list_paths:
            self.afford_listing(prediction, self.predictor.options.paths)
        return find_alternatives(self.trellis(prediction), self.top)

    def rows(self, answer: Alternatives) -> list[list[str]]:
        return [
            [
                str(rank),
                probability(each.probability),
                *map(_cell, (each.summary.type, each.summary.n_segments, each.summary.topology)),
                each.footprint,
                str(each.n_paths),
                probability_from_log(each.log_path_mass),
                *map(_cell, (answer.paths_agree, answer.dual)),
            ]
            for rank, each in enumerate(answer.topologies, 1)
        ]

    def fields(self, answer: Alternatives | None) -> dict[str, object]:
        fields: dict[str, object] = {
            "topologies": [
                _topology_fields(each)
                | {"n_paths": each.n_paths, "path_mass": json_probability(each.log_path_mass)}
                for each in (answer.topologies if answer else [])
            ],
            "dual_topology": answer and answer.dual,
            "paths_agree": answer and answer.paths_agree,
            "n_paths": answer and len(answer.paths),
            "path_mass": answer and json_probability(min(np.logaddexp.reduce(answer.paths.log_weights), 0)),
        }
        if self.list_paths:
            paths = zip(answer.paths, answer.paths.log_weights.tolist(), strict=True) if answer else ()
            fields["paths"] = [
                {"labels": self.labels.text(labels), "log_probability": log_p} for labels, log_p in paths
            ]
        return fields


@dataclass(slots=True, eq=False)
class RecordToScore(Record):
    labelling: str | WrittenTopology = ""


class ScoreWriter(TableQuestion[LabellingScore]):
    """For predictions of a RecordToScore."""

    columns = tuple(f"p_{name}" for name in LabellingScore._fields)

    def __init__(self, predictor: Predictor, conditions: Conditions, format_name: str, ball: Ball) -> None:
        super().__init__(predictor, conditions, format_name)
        self.ball = ball

    def ask(self, prediction: Prediction) -> LabellingScore | None:
        assert isinstance(prediction.record, RecordToScore)
        labelling = prediction.record.labelling
        if isinstance(labelling, WrittenTopology):
            try:
                labelling = labelling.labelling(prediction.length)
            except UsageError as error:
                prediction.status, prediction.message = "out-of-range", str(error)
                return None
        if foreign := sorted(set(labelling) - {*self.labels.symbols, UNKNOWN_LABEL}):
            prediction.status = "unknown-label"
            prediction.message = f"the model has no {' '.join(foreign)}, only {' '.join(self.labels.symbols)}"
            return None
        return score_labelling(self.trellis(prediction), labelling, self.ball)

    def rows(self, answer: LabellingScore) -> list[list[str]]:
        return [list(map(probability_from_log, answer))]

    def fields(self, answer: LabellingScore | None) -> dict[str, object]:
        logs = dict(zip(self.columns, answer or [None] * len(self.columns), strict=True))
        return {
            **{name: json_probability(log_p) for name, log_p in logs.items()},
            **{f"log_{name}": log_p for name, log_p in logs.items()},
            "distance": self.ball.distance,
            "radius": self.ball.radius,
        }


class SuggestionWriter(TableQuestion[list[Suggestion]]):
    columns = (
        *("rank", "site", "position", "start", "end", "information"),
        *("p_in", "topology_if_in", "confidence_if_in", "p_out", "topology_if_out", "confidence_if_out"),
    )
    effort = 50

    def __init__(self, predictor: Predictor, conditions: Conditions, format_name: str, top: int) -> None:
        super().__init__(predictor, conditions, format_name)
        side_matrix(predictor.model)  # refuses a model without sides before there is any output
        self.top = top

    def ask(self, prediction: Prediction) -> list[Suggestion]:
        return suggest(self.predictor, prediction.record, self.conditions(prediction), self.top)

    def rows(self, answer: list[Suggestion]) -> list[list[str]]:
        rows = []
        for rank, (site, *outcomes) in enumerate(answer, 1):
            row = [
                *map(str, (rank, site.site, site.position, site.start, site.end)),
                f"{site.information:.3f}",
            ]
            for chance, leading in outcomes:
                row.append(probability(chance))
                row.append((leading.summary.topology or leading.footprint) if leading else NA)
                row.append(probability(leading.probability) if leading else NA)
            rows.append(row)
        return rows

    def fields(self, answer: list[Suggestion] | None) -> dict[str, object]:
        suggestions = []
        for each in answer or []:
            site, *outcomes = each
            suggestion = site._asdict()
            for side, (chance, leading) in zip(SIDES, outcomes, strict=True):
                suggestion |= {f"p_{side}": chance, f"if_{side}": leading and _topology_fields(leading)}
            suggestions.append(suggestion | {"sentence": describe_suggestion(each, self.labels)})
        return {"suggestions": suggestions}


class SampleWriter(Question[Labellings]):
    """3line records, numbered in their headers."""

    def __init__(self, predictor: Predictor, conditions: Conditions, count: int) -> None:
        super().__init__(predictor, conditions)
        self.count = count
        self.effort += count // 10

    def ask(self, prediction: Prediction) -> Labellings:
        self.afford_listing(prediction, self.count)
        return self.trellis(prediction).samples(self.count)

    def render(self, predictions: Sequence[Prediction]) -> bytes:
        entries = []
        for prediction in predictions:
            samples = self.answer(prediction)
            if samples is None:
                entries.append(not_predicted(prediction) + "#\n#\n")
                continue
            for number, labelling in enumerate(map(self.labels.text, samples), 1):
                kind = self.labels.summarise(self.labels.runs(labelling)).type
                header = f">{word(prediction.id)} | {kind or NA} | sample={number}"
                entries.append(f"{header}\n{prediction.sequence}\n{labelling}\n")
        return "".join(entries).encode()
