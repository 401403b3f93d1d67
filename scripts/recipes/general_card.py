"""The measurements in the card of the model `general`, as Markdown tables."""

import random
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.figure import Figure

import tmpredict
from scripts.papers.tables import measured, share, table
from scripts.recipes import general_models
from scripts.recipes.common import cut, of_type, peer
from scripts.recipes.datasets import FOLDS, TEST_SET, Datasets
from scripts.recipes.general_data import with_alignments
from tmpredict.decoders import DECODERS
from tmpredict.evaluation.labellings import labels_of
from tmpredict.evaluation.tallies import CLEAVAGE_TOLERANCE
from tmpredict.evaluation.topology import is_correct
from tmpredict.model.labels import PROTEIN_TYPES
from tmpredict.prediction import Prediction
from tmpredict.records import UNKNOWN_LABEL, LabelledRecord

TYPES = ("TM", "SP+TM", "BETA", "SP", "GLOB")
MEMBRANE = TYPES[:3]
COLUMNS = ("TM", "TM, τ = 5", *TYPES[1:])
PARTS = {"test folds": (2, 3), "validation folds": (0, 1), "all four": FOLDS}
CONFIDENCE_BINS = (0, 0.4, 0.6, 0.8, 0.9, 0.97, 1.01)
WHOLE_SEGMENT = 15  # a cut that leaves less of a helix or a signal peptide makes it unknown


class Card:
    def __init__(self, data: Datasets) -> None:
        self.data, self.tests = data, data.sets[TEST_SET]
        self.models = [tmpredict.load_model(general_models.of_fold(data, fold)) for fold in FOLDS]
        self.predictions = self.out_of_fold(self.tests)

    def out_of_fold(self, examples: Sequence[LabelledRecord], **options: Any) -> list[Prediction]:
        by_fold = [
            tmpredict.predict([each.record for each in examples if each.fold == fold], model, **options)
            for fold, model in enumerate(self.models)
        ]
        return [next(by_fold[example.fold or 0]) for example in examples]

    def sections(self) -> Iterator[str]:
        parts = (self.accuracy, self.calibration, self.cterm, self.proteomes, self.fragments, self.homologs)
        for part in (*parts, self.decoders):
            yield from part()

    def accuracy(self) -> Iterator[str]:
        ours, phobius = labels_of(self.predictions), peer(self.data, "phobius", self.tests)
        predictors = {
            "`general`": ours,
            "Phobius": phobius,
            "TMHMM 2.0": peer(self.data, "pytmhmm", self.tests),
        }
        rows = []
        for part, folds in PARTS.items():
            chosen = [k for k, example in enumerate(self.tests) if example.fold in folds]
            for name, labellings in predictors.items():
                rows.append(
                    [part, name, *_correct([self.tests[k] for k in chosen], [labellings[k] for k in chosen])]
                )
        yield table(["Proteins", "Predictor", *COLUMNS], rows)
        found = {"`general`": measured(self.tests, ours), "Phobius": measured(self.tests, phobius)}
        yield table(
            ["Cleavage sites", "Exact", f"Within {CLEAVAGE_TOLERANCE}"],
            ([name, share(m["cleavage_exact"]), share(m["cleavage_near"])] for name, m in found.items()),
        )

    def _calls(self, kinds: Sequence[str], folds: Sequence[int] = FOLDS) -> tuple[np.ndarray, np.ndarray]:
        """The confidence of the predictions of these types, and whether each is right."""
        pairs = zip(self.tests, self.predictions, strict=True)
        calls = [(e, p) for e, p in pairs if p.type in kinds and e.fold in folds]
        right = [is_correct(example.labels, prediction.labels or "") for example, prediction in calls]
        return np.array([prediction.confidence for _, prediction in calls]), np.array(right)

    def calibration(self) -> Iterator[str]:
        groups = {
            "membrane": self._calls(MEMBRANE),
            "membrane, test folds": self._calls(MEMBRANE, PARTS["test folds"]),
            **{kind: self._calls([kind]) for kind in TYPES},
            "all": self._calls(PROTEIN_TYPES),
        }
        rows = []
        for name, (confidence, right) in groups.items():
            sure = right[confidence >= 0.9]
            at_least = f"{sure.sum()} of {len(sure)} ({sure.sum() / max(1, len(sure)):.1%})"
            rows.append([name, len(right), f"{confidence.mean():.3f}", f"{right.mean():.3f}", at_least])
        yield table(["Called", "Proteins", "Mean confidence", "Correct", "Correct at 0.9 or more"], rows)

    def draw_reliability(self, path: Path) -> None:
        figure = Figure(figsize=(4.6, 4.4), layout="constrained")
        axes = figure.subplots()
        axes.plot([0, 1], [0, 1], color="0.7", linewidth=1)
        for name, kinds, style in (("membrane", MEMBRANE, "o-"), ("GLOB or SP", TYPES[3:], "s--")):
            confidence, right = self._calls(kinds)
            bins = np.digitize(confidence, CONFIDENCE_BINS)
            groups = [bins == k for k in np.unique(bins) if (bins == k).sum() >= 10]
            x, y, n = np.array([[confidence[g].mean(), right[g].mean(), g.sum()] for g in groups]).T
            label = f"called {name} ({len(right):,})"
            axes.errorbar(x, y, np.sqrt(y * (1 - y) / n), fmt=style, markersize=4, capsize=2, label=label)
        axes.set(
            xlim=(0, 1.02), ylim=(0, 1.02), xlabel="confidence", ylabel="share correct, ± standard error"
        )
        axes.legend(loc="lower right", frameon=False)
        with rc_context({"svg.hashsalt": "general"}):  # the same file each time
            figure.savefig(path, metadata={"Date": None})

    def cterm(self) -> Iterator[str]:
        sides = self.data.cterm_sides()
        predictions = list(tmpredict.predict(self.data.cterm, general_models.without_cterm(self.data)))
        rows = []
        for wanted in (("in", "out"), ("in",), ("out",)):
            right = [each.cterm == sides[each.id] for each in predictions if sides[each.id] in wanted]
            rows.append([" or ".join(wanted), f"{sum(right)} of {len(right)} ({np.mean(right):.1%})"])
        yield table(["Measured C-terminus", "Correct"], rows)

    def proteomes(self) -> Iterator[str]:
        rows = []
        for name, title in (("ecoli", "*E. coli* K-12"), ("yeast", "*S. cerevisiae*")):
            path = self.data.folder / f"proteomes/{name}_uniprot.fasta.gz"
            types = [each.type for each in tmpredict.predict(path, general_models.shipped(self.data))]
            rows.append([title, *map(types.count, TYPES)])
        yield table(["Proteome", *TYPES], rows)

    def fragments(self) -> Iterator[str]:
        rng = random.Random(0)

        def cut_ends(start: bool, end: bool) -> list[LabelledRecord]:
            return [
                _fragment(each, start * rng.uniform(0.1, 0.4), end * rng.uniform(0.1, 0.3))
                for each in self.tests
            ]

        mature = [_piece(each, each.labels.count("S"), None) for each in self.tests if "S" in each.labels]
        inputs: dict[str, tuple[list[LabelledRecord], dict[str, Any]]] = {
            "without the first 10–40%": (cut_ends(True, False), {}),
            "without the last 10–30%": (cut_ends(False, True), {}),
            "without both": (cut_ends(True, True), {}),
            "mature": (mature, {}),
            "mature, `--signal no`": (mature, {"signal": False}),
        }
        yield table(
            ["Input, by the type of the whole protein", *COLUMNS],
            (
                [name, *_correct(pieces, labels_of(self.out_of_fold(pieces, **options)))]
                for name, (pieces, options) in inputs.items()
            ),
        )

    def homologs(self) -> Iterator[str]:
        """On those proteins with an alignment whose cluster is in a test fold."""
        fold_of = {self.data.cluster(example.record): example.fold for example in self.tests}
        rows = []
        for name in ("helical", "barrel"):
            aligned = [
                example._replace(fold=fold_of[cluster])
                for example in with_alignments(self.data, name)
                if (cluster := self.data.cluster(example.record)) in fold_of
            ]
            alone = [each._replace(record=replace(each.record, alignment=None)) for each in aligned]
            for kind, examples in (("sequence", alone), ("alignment", aligned)):
                found = measured(examples, labels_of(self.out_of_fold(examples)))
                rows.append(
                    [
                        f"{name} ({len(examples)})",
                        kind,
                        share(found["correct"]),
                        share(found["correct_borders"]),
                    ]
                )
        yield table(["Set", "Input", "Correct", "At τ = 5"], rows)

    def decoders(self) -> Iterator[str]:
        examples = [each for kind in TYPES for each in of_type(self.tests, kind)]
        membrane = [each for each in examples if each.type in MEMBRANE]
        rows = []
        for name in DECODERS:
            if name != "ball-regular":  # it needs states that can last
                chosen = membrane if name in ("k-best", "ball") else examples
                rows.append(
                    [f"`{name}`", *_correct(chosen, labels_of(self.out_of_fold(chosen, decoder=name)))]
                )
        yield table(["Decoder", *COLUMNS], rows)


def _correct(examples: Sequence[LabelledRecord], labellings: Sequence[str]) -> list[str]:
    cells = []
    for column in COLUMNS:
        kind, _, strict = column.partition(",")
        pairs = zip(examples, labellings, strict=True)
        right = [is_correct(e.labels, found, 5 if strict else None) for e, found in pairs if e.type == kind]
        cells.append(f"{sum(right)} ({np.mean(right):.1%})" if right else "")
    return cells


def _fragment(example: LabelledRecord, before: float, after: float) -> LabelledRecord:
    length = len(example.labels)
    return _piece(example, round(before * length), length - round(after * length))


def _piece(example: LabelledRecord, start: int, stop: int | None) -> LabelledRecord:
    """What is left of a segment at a cut is unknown, unless it is nearly whole."""
    piece = cut(example, start, stop or len(example.labels))
    labels = piece.labels
    for _ in range(2):
        remnant = len(labels) - len(labels.lstrip(labels[0]))
        if labels[0] in "MBS" and remnant < WHOLE_SEGMENT and len(labels) < len(example.labels):
            labels = UNKNOWN_LABEL * remnant + labels[remnant:]
        labels = labels[::-1]
    return piece._replace(labels=labels)
