"""`jsonl`: a JSON object for each protein, with numbers at full precision."""

import math
from collections.abc import Iterable, Sequence

import msgspec

from tmpredict.io.writers.base import SMALLEST_NORMAL_LOG, Writer, probability_from_log
from tmpredict.prediction import Prediction


class JsonLinesWriter(Writer):
    suffix = ".jsonl"
    needs_type_probabilities = True
    needs_features = True

    def render(self, predictions: Sequence[Prediction]) -> bytes:
        return json_lines(map(_document, predictions))


def json_lines(documents: Iterable[object]) -> bytes:
    """A line for each document. NaN and the infinities, which JSON lacks, become null."""
    lines = msgspec.json.Encoder().encode_lines(documents)
    if not lines.isascii():
        for line_break in "\x85\u2028\u2029":  # legal in JSON, but some readers split lines at them
            lines = lines.replace(line_break.encode(), b"\\u%04x" % ord(line_break))
    return lines


def _document(prediction: Prediction) -> dict[str, object]:
    return {
        "id": valid_unicode(prediction.id),
        "length": prediction.length,
        **prediction.summary._asdict(),
        "confidence": prediction.confidence,
        "p_constraint": json_probability(prediction.log_p_constraint),
        "status": prediction.status,
        "message": prediction.message and valid_unicode(prediction.message),
        "description": valid_unicode(prediction.record.description),
        "sequence": prediction.sequence,
        "labels": prediction.labels,
        "segments": [
            {"start": start, "end": end, "label": label, "name": name, "probability": probability}
            for start, end, label, name, probability in prediction.segments
        ],
        "constraints": [str(constraint) for constraint in prediction.constraints],
        "log_likelihood": prediction.log_likelihood,
        "log_p_constraint": prediction.log_p_constraint,
        "model": valid_unicode(prediction.model),
        "decoder": prediction.decoder,
        "p_membrane": prediction.p_membrane,
        "p_signal": prediction.p_signal,
        "p_barrel": prediction.p_barrel,
        "signal_kind": prediction.signal_kind,
        "transit": prediction.transit and _range(*prediction.transit),
        "reentrant": [_range(*loop) for loop in prediction.reentrant],
        "family": prediction.family,
        "families": [match._asdict() for match in prediction.families],
        "verdicts": verdict_objects(prediction),
    }


def verdict_objects(prediction: Prediction) -> list[dict[str, object]]:
    return [
        each._asdict()
        | {
            "p_alone": json_probability(each.log_p_alone),
            "p_given_others": json_probability(each.log_p_given_others),
        }
        for each in prediction.verdicts
    ]


def _range(start: int, end: int) -> dict[str, int]:
    return {"start": start, "end": end}


def json_probability(log_probability: float | None) -> float | msgspec.Raw | None:
    """JSON numbers have no smallest exponent, so what is possible is never written as 0."""
    if log_probability is None:
        return None
    if -math.inf < log_probability <= SMALLEST_NORMAL_LOG:
        return msgspec.Raw(probability_from_log(log_probability))
    return math.exp(log_probability)


def valid_unicode(text: str) -> str:
    """Text taken from a file name may hold bytes that are not UTF-8."""
    return text if text.isascii() else text.encode(errors="replace").decode()
