"""The HTML report: one offline file, written as the predictions arrive.

The page is a head, blocks of data, and the scripts that read them. A block holds plain rows for the table,
and deflated details that the browser unpacks only for the protein on show; page/data.js is the reader.
"""

import base64
import hashlib
import html
import itertools
import json
import math
import zlib
from collections.abc import Sequence
from importlib import resources
from string import Template
from typing import Any, NamedTuple

import numpy as np

from tmpredict.alternatives.topologies import Topology, is_dual, top_topologies
from tmpredict.arrays import Floats
from tmpredict.constraints.conditions import Conditions
from tmpredict.io.writers.base import probability_from_log
from tmpredict.io.writers.phrases import terminus_sides
from tmpredict.model.labels import PROTEIN_TYPES, LabelSet, Run, protein_type
from tmpredict.pipeline.predictor import Predictor
from tmpredict.plots.captions import constraint_marks, printable
from tmpredict.plots.curves import Curves
from tmpredict.plots.palette import label_colours
from tmpredict.plots.subject import Panel, Subject, subjects
from tmpredict.prediction import Prediction

_SCRIPTS = ("data.js", "dom.js", "plot.js", "counts.js", "table.js", "protein.js", "main.js")
_SURE = 0.95  # at this confidence, rivals are not worth the search
_BLOCK = 64  # proteins that are deflated together


class Entry(NamedTuple):
    """All that the report says of one protein."""

    subject: Subject
    topologies: Sequence[Topology] = ()
    dual: bool = False


def entries(
    predictor: Predictor, predictions: Sequence[Prediction], conditions: Sequence[Conditions], top: int
) -> list[Entry]:
    """The entries of a batch, with up to `top` topologies for each protein whose own is in doubt."""
    found = []
    for subject in subjects(predictor, predictions, conditions):
        prediction, known = subject.prediction, subject.conditions
        in_doubt = top and prediction.confidence is not None and prediction.confidence < _SURE
        topologies = top_topologies(predictor, prediction, known, max(top, 2)) if in_doubt else []
        found.append(Entry(subject, topologies[:top], is_dual(topologies, prediction.label_set)))
    return found


def _page_file(name: str) -> str:
    return resources.files(__package__).joinpath("page", name).read_text(encoding="utf-8")


def _script() -> str:
    return "\n".join(map(_page_file, _SCRIPTS))


def _digest(text: str) -> str:
    return "sha256-" + base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()


def _json(value: object) -> str:
    return json.dumps(value, separators=(",", ":"), allow_nan=False)


def _data_element(name: str, value: object) -> str:
    text = _json(value).replace("<", "\\u003c")  # nothing in it can close the element
    return f'<script type="application/json" class="{name}">{text}</script>\n'


def _finite(value: float | None, digits: int = 4) -> float | None:
    return float(f"{value:.{digits}g}") if value is not None and math.isfinite(value) else None


def _percent_steps(curves: Floats) -> bytes:
    """Whole percents, curve after curve, each as the step (mod 256) from the one before."""
    percent = np.rint(curves * 100).astype(np.uint8).ravel()
    return np.diff(percent, prepend=np.uint8(0)).tobytes()


def _possible_types(labels: LabelSet) -> list[str]:
    """A count of 0 would mislead where the model cannot predict the type at all."""
    choices = ({False, bool(labels.with_role(role))} for role in ("signal", "helix", "strand"))
    possible = {protein_type(signal=s, helix=h, strand=b) for s, h, b in itertools.product(*choices)}
    return [kind for kind in PROTEIN_TYPES if kind in possible]


class Report:
    """A report is `header()`, any number of rendered batches, and `footer()`. Any thread may render."""

    def __init__(self, labels: LabelSet, title: str, provenance: str) -> None:
        self._labels = labels
        self._curves = Curves(labels)
        self._title = title
        self._provenance = provenance

    def header(self) -> bytes:
        style = _page_file("report.css")
        colours = label_colours(self._labels)
        labels = [label._asdict() | {"colour": colours[label.symbol]} for label in self._curves.labels]
        page = Template(_page_file("report.html")).substitute(
            title=html.escape(printable(self._title)),
            provenance=html.escape(printable(self._provenance)),
            style=style,
            style_digest=_digest(style),
            script_digest=_digest(_script()),
        )
        return (
            page + _data_element("model", {"labels": labels, "types": _possible_types(self._labels)})
        ).encode()

    def render(self, entries: Sequence[Entry]) -> bytes:
        blocks = (self._block(entries[start : start + _BLOCK]) for start in range(0, len(entries), _BLOCK))
        return "".join(blocks).encode()

    def footer(self) -> bytes:
        return f'<script type="module">{_script()}</script>\n</body>\n</html>\n'.encode()

    def _block(self, entries: Sequence[Entry]) -> str:
        posteriors = bytearray()
        details = []
        for subject, topologies, _ in entries:
            plots = []
            for panel in subject.panels():
                plots.append(self._plot(panel) | {"offset": len(posteriors)})
                posteriors += _percent_steps(self._curves.values(panel.prediction))
            alternatives = [self._alternative(topology, subject.prediction) for topology in topologies]
            details.append(
                {"sequence": subject.prediction.sequence, "plots": plots, "alternatives": alternatives}
            )
        packed = {
            name: base64.b64encode(zlib.compress(data, 4)).decode()
            for name, data in (("details", _json(details).encode()), ("posteriors", bytes(posteriors)))
        }
        return _data_element("block", {"rows": [self._row(entry) for entry in entries], **packed})

    def _runs(self, runs: Sequence[Run]) -> list[int]:
        """Curve and length, run after run."""
        return [n for symbol, first, last in runs for n in (self._curves.of_symbol[symbol], last - first + 1)]

    def _row(self, entry: Entry) -> list[Any]:
        prediction = entry.subject.prediction
        constrained = prediction.log_p_constraint is not None
        return [
            printable(prediction.id),
            printable(prediction.record.description),
            prediction.length,
            prediction.status,
            prediction.type,
            prediction.n_segments,
            *terminus_sides(self._labels, prediction.runs),
            _finite(prediction.confidence, 8),  # or rounding twice would differ from the panel
            _finite(prediction.log_p_constraint),
            probability_from_log(prediction.log_p_constraint) if constrained else None,
            int(entry.dual),
            sum(verdict.conflicts for verdict in prediction.verdicts),
            self._runs(prediction.runs),
        ]

    def _plot(self, panel: Panel) -> dict[str, Any]:
        heading, phrases, prediction = panel
        return {
            "heading": heading,
            "phrases": phrases,
            "topology": prediction.topology,
            "runs": self._runs(prediction.runs),
            "visible": self._curves.visible([prediction]),
            "marks": [mark._asdict() for mark in constraint_marks(prediction)],
        }

    def _alternative(self, topology: Topology, prediction: Prediction) -> dict[str, Any]:
        runs = self._labels.runs(topology.labels)
        nterm, cterm = terminus_sides(self._labels, runs)
        return topology.summary._replace(nterm=nterm, cterm=cterm)._asdict() | {
            "reported": topology.footprint == prediction.footprint,
            "probability": _finite(topology.probability),
            "runs": self._runs(runs),
        }
