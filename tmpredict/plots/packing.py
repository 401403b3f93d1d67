"""Entries as data for a browser; page/data.js is the reader.

A block holds plain rows for a table, and deflated details that are unpacked only for the protein on show.
"""

import math
import zlib
from collections.abc import Sequence
from typing import Any

import msgspec
import numpy as np

from tmpredict.alternatives.sentences import describe_suggestion
from tmpredict.alternatives.suggestions import Suggestion
from tmpredict.alternatives.topologies import Topology
from tmpredict.arrays import Floats
from tmpredict.files.output import safe_file_name
from tmpredict.io.writers.base import probability_from_log
from tmpredict.io.writers.phrases import terminus_sides
from tmpredict.model.labels import LabelSet, Run
from tmpredict.plots.captions import constraint_marks, printable
from tmpredict.plots.curves import Curves
from tmpredict.plots.entries import Entry
from tmpredict.plots.palette import FAMILY, TRANSIT, label_colours
from tmpredict.plots.sentence import describe_prediction
from tmpredict.plots.snake import scene
from tmpredict.plots.snake.packing import Shapes, SnakePacker
from tmpredict.plots.subject import Panel
from tmpredict.prediction import Prediction


def _deflated(data: bytes) -> bytes:
    """JSON gets it in base64."""
    return zlib.compress(data, 4)


def packed_shapes(shapes: Shapes) -> bytes:
    return _deflated(msgspec.json.encode(shapes, order="sorted"))


def _finite(value: float | None, digits: int = 4) -> float | None:
    return float(f"{value:.{digits}g}") if value is not None and math.isfinite(value) else None


def _percent_steps(curves: Floats) -> bytes:
    """Whole percents, curve after curve, each as the step (mod 256) from the one before."""
    percent = np.rint(curves * 100).astype(np.uint8).ravel()
    percent[1:] -= percent[:-1]
    return percent.tobytes()


class Packer:
    """A page needs `model()`, blocks, and the `packed_shapes` that those use. Any worker may pack a block."""

    def __init__(self, labels: LabelSet) -> None:
        self._labels = labels
        self._curves = Curves(labels)
        self._snakes = SnakePacker()

    def model(self) -> dict[str, Any]:
        colours = label_colours(self._labels)
        labels = [
            label._asdict() | {"colour": colours[label.symbol], "curve": self._curves.of_symbol[label.symbol]}
            for label in self._labels.labels
        ]
        look = {
            "styles": {name: style._asdict() for name, style in scene.styles_for(self._labels).items()},
            "radius": scene.BEAD_RADIUS,
            "tenth": scene.TENTH,
            "baseline": scene.BASELINE,
            "family": FAMILY,
            "transit": TRANSIT,
        }
        # A count of 0 would mislead where the model cannot predict the type at all.
        return {"labels": labels, "types": self._labels.possible_types(), "look": look}

    def block(self, entries: Sequence[Entry], shapes: Shapes) -> dict[str, Any]:
        """It adds to `shapes` those that it uses."""
        posteriors = bytearray()
        details = []
        for entry in entries:
            plots = []
            for panel in entry.subject.panels():
                plots.append(self._plot(panel) | {"offset": len(posteriors)})
                posteriors += _percent_steps(self._curves.values(panel.prediction))
            details.append(self._details(entry, shapes) | {"plots": plots})
        return {
            "rows": [self._row(entry) for entry in entries],
            "details": _deflated(msgspec.json.encode(details)),
            "posteriors": _deflated(bytes(posteriors)),
        }

    def _runs(self, runs: Sequence[Run]) -> list[int]:
        """Label and length, run after run."""
        index = self._labels.symbols.index
        return [n for symbol, first, last in runs for n in (index(symbol), last - first + 1)]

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
            prediction.reentrant,
            prediction.transit,
            prediction.family,
        ]

    def _details(self, entry: Entry, shapes: Shapes) -> dict[str, Any]:
        prediction = entry.subject.prediction
        # Where the constraints cannot hold, the free prediction still shows where they lie.
        drawn = prediction if prediction.runs else entry.subject.free or prediction
        descriptions = entry.descriptions or {}
        return {
            "sequence": prediction.sequence,
            "stem": safe_file_name(prediction.id),
            "sentence": describe_prediction(prediction),
            "chances": [
                _finite(p, 3) for p in (prediction.p_membrane, prediction.p_signal, prediction.p_barrel)
            ],
            "snake": self._snakes.pack(drawn, shapes),
            "verdicts": [
                [
                    printable(each.range),
                    printable(each.where),
                    each.verdict,
                    probability_from_log(each.log_p_alone),
                    probability_from_log(each.log_p_given_others),
                    each.note,
                ]
                for each in prediction.verdicts
            ],
            "families": [
                [name, start, end, f"{evalue:.1g}", printable(descriptions.get(name, ""))]
                for name, start, end, evalue in drawn.families
            ],
            "alternatives": [self._alternative(topology, prediction) for topology in entry.topologies],
            "fusion": entry.fusion and self._fusion(entry.fusion),
        }

    def _plot(self, panel: Panel) -> dict[str, Any]:
        heading, phrases, prediction = panel
        return {
            "heading": heading,
            "phrases": phrases,
            "topology": prediction.topology,
            "runs": self._runs(prediction.runs),
            "reentrant": prediction.reentrant,
            "transit": prediction.transit,
            "visible": self._curves.visible([prediction]),
            "marks": [mark._asdict() for mark in constraint_marks(prediction)],
        }

    def _alternative(self, topology: Topology, prediction: Prediction) -> dict[str, Any]:
        runs = self._labels.runs(topology.labels)
        nterm, cterm = terminus_sides(self._labels, runs)
        loops = self._labels.loops(runs)
        return topology.summary._replace(nterm=nterm, cterm=cterm)._asdict() | {
            "reported": topology.footprint == prediction.footprint,
            "probability": _finite(topology.probability),
            "runs": self._runs(runs),
            "reentrant": prediction.findings.reentrant_within(loops) if topology.summary.n_segments else [],
        }

    def _fusion(self, fusion: Suggestion) -> dict[str, Any]:
        site, inside, outside = fusion
        return site._asdict() | {
            "sentence": printable(describe_suggestion(fusion, self._labels)),
            "chances": [_finite(inside.probability), _finite(outside.probability)],
        }
