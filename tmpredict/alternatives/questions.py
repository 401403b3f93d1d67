"""What the commands of this package share: a further question put to each protein, and its answer written."""

from abc import abstractmethod
from collections.abc import Sequence
from typing import Generic, TypeVar

from tmpredict import limits
from tmpredict._core.alternatives import TooLarge
from tmpredict.constraints.conditions import Conditions
from tmpredict.decoders.trellis import Trellis, failure_of
from tmpredict.io.writers.base import NA, Writer, header_row, probability_from_log, word
from tmpredict.io.writers.jsonl import json_lines, json_probability, valid_unicode, verdict_objects
from tmpredict.pipeline.predictor import Predictor
from tmpredict.prediction import Prediction

Answer = TypeVar("Answer")


class Question(Writer, Generic[Answer]):
    """A writer that works on each prediction first. If it must give a record up, it sets its status."""

    effort = 10  # roughly the time or memory a residue, with plain decoding as 1; it sizes the batches

    def __init__(self, predictor: Predictor, conditions: Conditions) -> None:
        """`conditions` are those of the run. Each prediction carries its own constraints on residues."""
        super().__init__(predictor.model.labels)
        self.predictor, self._conditions = predictor, conditions

    @abstractmethod
    def ask(self, prediction: Prediction) -> Answer | None: ...

    def answer(self, prediction: Prediction) -> Answer | None:
        try:
            return self.ask(prediction) if prediction.status == "ok" else None
        except TooLarge as error:
            prediction.status, prediction.message = failure_of(error)
            return None

    def conditions(self, prediction: Prediction) -> Conditions:
        return self._conditions._replace(constraints=prediction.constraints)

    def trellis(self, prediction: Prediction) -> Trellis:
        return Trellis(self.predictor.problem(prediction.record, self.conditions(prediction)))

    @staticmethod
    def afford_listing(prediction: Prediction, count: int) -> None:
        if count * prediction.length > limits.LISTED_LABELS:
            raise TooLarge("labels")


class TableQuestion(Question[Answer]):
    """Answers as `tsv` rows or as a `jsonl` object a protein."""

    columns: tuple[str, ...]  # between the id and the two columns that end every table

    def __init__(self, predictor: Predictor, conditions: Conditions, format_name: str) -> None:
        super().__init__(predictor, conditions)
        self.as_json = format_name == "jsonl"

    @abstractmethod
    def rows(self, answer: Answer) -> list[list[str]]: ...

    @abstractmethod
    def fields(self, answer: Answer | None) -> dict[str, object]: ...

    def header(self) -> bytes:
        return b"" if self.as_json else header_row(("id", *self.columns, "p_constraint", "status"))

    def render(self, predictions: Sequence[Prediction]) -> bytes:
        return b"".join(self.written(prediction, self.answer(prediction)) for prediction in predictions)

    def written(self, prediction: Prediction, answer: Answer | None) -> bytes:
        return (self._json if self.as_json else self._table)(prediction, answer)

    def _table(self, prediction: Prediction, answer: Answer | None) -> bytes:
        rows = [] if answer is None else self.rows(answer)
        ending = probability_from_log(prediction.log_p_constraint), prediction.status
        lines = (
            "\t".join([word(prediction.id), *row, *ending]) for row in rows or [[NA] * len(self.columns)]
        )
        return "".join(line + "\n" for line in lines).encode()

    def _json(self, prediction: Prediction, answer: Answer | None) -> bytes:
        document = {
            "id": valid_unicode(prediction.id),
            "length": prediction.length,
            "status": prediction.status,
            "message": prediction.message and valid_unicode(prediction.message),
            **self.fields(answer),
            "constraints": [str(constraint) for constraint in prediction.constraints],
            "p_constraint": json_probability(prediction.log_p_constraint),
            "log_p_constraint": prediction.log_p_constraint,
            "log_likelihood": prediction.log_likelihood,
            "model": valid_unicode(prediction.model),
            "verdicts": verdict_objects(prediction),
        }
        return json_lines([document])
