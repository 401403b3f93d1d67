"""`jsonl`: a JSON object for each protein, with numbers at full precision."""

import math
from collections.abc import Sequence

import msgspec

from tmpredict.io.writers.base import SMALLEST_NORMAL_LOG, Writer, probability_from_log
from tmpredict.prediction import Prediction


class JsonLinesWriter(Writer):
    suffix = ".jsonl"

    def render(self, predictions: Sequence[Prediction]) -> bytes:
        # msgspec writes NaN and the infinities, which JSON lacks, as null.
        lines = msgspec.json.Encoder().encode_lines(map(_document, predictions))
        if not lines.isascii():
            for line_break in "\x85\u2028\u2029":  # legal in JSON, but some readers split lines at them
                lines = lines.replace(line_break.encode(), b"\\u%04x" % ord(line_break))
        return lines


def _document(prediction: Prediction) -> dict[str, object]:
    return {
        "id": _unicode(prediction.id),
        "length": prediction.length,
        **prediction.summary._asdict(),
        "confidence": prediction.confidence,
        "p_constraint": _p_constraint(prediction),
        "status": prediction.status,
        "message": prediction.message and _unicode(prediction.message),
        "description": _unicode(prediction.record.description),
        "labels": prediction.labels,
        "segments": [
            {"start": start, "end": end, "label": label, "name": name, "probability": probability}
            for start, end, label, name, probability in prediction.segments
        ],
        "constraints": [str(constraint) for constraint in prediction.constraints],
        "log_likelihood": prediction.log_likelihood,
        "log_p_constraint": prediction.log_p_constraint,
        "model": _unicode(prediction.model),
        "decoder": prediction.decoder,
    }


def _p_constraint(prediction: Prediction) -> float | msgspec.Raw | None:
    """JSON numbers have no smallest exponent, so a possible constraint is never written as 0."""
    log_p = prediction.log_p_constraint
    if log_p is not None and -math.inf < log_p <= SMALLEST_NORMAL_LOG:
        return msgspec.Raw(probability_from_log(log_p))
    return prediction.p_constraint


def _unicode(text: str) -> str:
    """Text taken from a file name may hold bytes that are not UTF-8."""
    return text if text.isascii() else text.encode(errors="replace").decode()
