"""The measurements in the card of the model `general`, as Markdown tables."""

import random
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from matplotlib import rc_context
from matplotlib.figure import Figure

from scripts.papers import fusions
from scripts.papers.tables import measured, share, table
from scripts.recipes.common import cut, peer
from scripts.recipes.corpus import REMOTE, TEST_FOLDS, VALIDATION_FOLDS
from scripts.recipes.datasets import FOLDS, cterm_sides, records_of
from scripts.recipes.families_card import structures
from scripts.recipes.held_out import HeldOut
from scripts.recipes.measures import (
    CALIBRATION_COLUMNS,
    COLUMNS,
    MEMBRANE,
    TYPES,
    calibration,
    confidence_and_outcome,
    correct_by_type,
    counted,
    is_right,
    sizes_by_type,
)
from scripts.recipes.predicting import predicted
from tmpredict.decoders import DECODERS, SLOW_DECODERS
from tmpredict.evaluation.labellings import labels_of
from tmpredict.evaluation.tallies import CLEAVAGE_TOLERANCE
from tmpredict.families.options import NO_FAMILIES, FamilyOptions
from tmpredict.io.readers.sequences import read_records
from tmpredict.pipeline.predictor import Predictor
from tmpredict.prediction import Prediction
from tmpredict.records import UNKNOWN_LABEL, LabelledRecord

CONFIDENCE_BINS = (0, 0.4, 0.6, 0.8, 0.9, 0.97, 1.01)
LENGTHS = {
    "under 50": range(50),
    "50–149": range(50, 150),
    "150–499": range(150, 500),
    "500 or more": range(500, 10**6),
}
WHOLE_SEGMENT = 15  # a cut that leaves less of a helix or a signal peptide makes it unknown
PEPTIDE = 25


class Card:
    """Figures are for the test folds, with families, unless they say otherwise."""

    def __init__(self, held_out: HeldOut) -> None:
        self.held_out = held_out
        self.corpus = held_out.corpus
        self.tests = self.corpus.remote_test(TEST_FOLDS)
        self.predictions = held_out.predict(self.tests, "remote")

    def sections(self) -> Iterator[str]:
        parts = self.accuracy, self.calibration, self.lengths, self.fragments, self.homologs, self.decoders
        for part in *parts, self.proteomes, self.cterm, self.fusions:
            yield from part()

    def accuracy(self) -> Iterator[str]:
        validation, phobius = (
            self.corpus.remote_test(VALIDATION_FOLDS),
            peer(self.corpus.folder, "phobius", self.tests),
        )
        predictors = {
            "`general`": (self.tests, labels_of(self.predictions)),
            "`general --no-families`": (self.tests, labels_of(self.held_out.predict(self.tests, None))),
            "Phobius": (self.tests, phobius),
            "TMHMM 2.0": (self.tests, peer(self.corpus.folder, "pytmhmm", self.tests)),
            "`general`, on folds 0-1": (validation, labels_of(self.held_out.predict(validation, "remote"))),
        }
        rows = [[name, *correct_by_type(*pair)] for name, pair in predictors.items()]
        yield table(["Correct", *COLUMNS], [["proteins", *sizes_by_type(self.tests)], *rows])
        found = {name: measured(*predictors[name]) for name in ("`general`", "Phobius")}
        yield table(
            ["Cleavage sites", "Exact", f"Within {CLEAVAGE_TOLERANCE}"],
            ([name, share(m["cleavage_exact"]), share(m["cleavage_near"])] for name, m in found.items()),
        )

    def _calls(self, kinds: Sequence[str]) -> list[tuple[LabelledRecord, Prediction]]:
        return [pair for pair in zip(self.tests, self.predictions, strict=True) if pair[1].type in kinds]

    def calibration(self) -> Iterator[str]:
        membrane = self._calls(MEMBRANE)
        groups = {
            "any membrane type": membrane,
            "the same, with a family": [pair for pair in membrane if pair[1].family],
            "the same, without one": [pair for pair in membrane if not pair[1].family],
            **{kind: self._calls([kind]) for kind in TYPES},
        }
        yield table(
            ["Called", *CALIBRATION_COLUMNS], ([name, *calibration(calls)] for name, calls in groups.items())
        )

    def draw_reliability(self, path: Path) -> None:
        figure = Figure(figsize=(4.6, 4.4), layout="constrained")
        axes = figure.subplots()
        axes.plot([0, 1], [0, 1], color="0.7", linewidth=1)
        for name, kinds, style in (("membrane", MEMBRANE, "o-"), ("GLOB or SP", TYPES[3:], "s--")):
            confidence, right = confidence_and_outcome(self._calls(kinds))
            bins = np.digitize(confidence, CONFIDENCE_BINS)
            groups = [bins == k for k in np.unique(bins) if (bins == k).sum() >= 10]
            x, y, n = np.array([[confidence[g].mean(), right[g].mean(), g.sum()] for g in groups]).T
            label = f"called {name} ({len(right):,})"
            axes.errorbar(x, y, np.sqrt(y * (1 - y) / n), fmt=style, markersize=4, capsize=2, label=label)
        axes.set(
            xlim=(0, 1.02), ylim=(0, 1.02), xlabel="confidence", ylabel="share correct, ± standard error"
        )
        axes.legend(loc="upper left", frameon=False)
        with rc_context({"svg.hashsalt": "general"}):  # the same file each time
            figure.savefig(path, metadata={"Date": None})

    def lengths(self) -> Iterator[str]:
        related = structures(self.held_out, TEST_FOLDS)
        pairs = list(zip(related, self.held_out.predict(related, "related"), strict=True))
        rows = [
            [
                f"structures of {name} residues",
                counted(is_right(e, p.labels) for e, p in pairs if len(e.labels) in span),
            ]
            for name, span in LENGTHS.items()
        ]
        single = [
            (each, run)
            for each in self.tests
            for run in re.finditer("M+", each.labels)
            if len(run[0]) == each.labels.count("M")
        ]
        for name, flank in (
            ("a single-pass helix, cut out exactly", 0),
            ("the same with 3 residues at each end", 3),
        ):
            pieces = [cut(each, max(0, run.start() - flank), run.end() + flank) for each, run in single]
            rows.append(
                [name, counted(each.n_segments == 1 for each in self.held_out.predict(pieces, "remote"))]
            )
        rng, soluble = random.Random(0), [each for each in self.tests * 3 if each.type == "GLOB"]
        starts = [rng.randrange(max(1, len(each.labels) - PEPTIDE)) for each in soluble]
        pieces = [cut(each, start, start + PEPTIDE) for each, start in zip(soluble, starts, strict=True)]
        found = self.held_out.predict(pieces, "remote")
        rows.append(
            [f"{PEPTIDE} residues of a soluble protein", counted(each.type == "GLOB" for each in found)]
        )
        yield table(["Input", "Correct"], rows)

    def fragments(self) -> Iterator[str]:
        rng = random.Random(0)

        def cut_ends(start: bool, end: bool) -> list[LabelledRecord]:
            return [
                _fragment(each, start * rng.uniform(0.1, 0.4), end * rng.uniform(0.1, 0.3))
                for each in self.tests
            ]

        inputs = {
            "without the first 10–40%": cut_ends(True, False),
            "without the last 10–30%": cut_ends(False, True),
            "mature": [
                _piece(each, each.labels.count("S"), None) for each in self.tests if "S" in each.labels
            ],
        }
        rows = [
            [name, *correct_by_type(pieces, labels_of(self.held_out.predict(pieces, "remote")))]
            for name, pieces in inputs.items()
        ]
        yield table(["Input, by the type of the whole protein", *COLUMNS], rows)

    def homologs(self) -> Iterator[str]:
        """On proteins with an alignment that are relatives of a fold, and so unseen by its network."""
        near = {
            fold: self.corpus.relatives(records_of(self.corpus.remote_test([fold])), REMOTE) for fold in FOLDS
        }
        fold_of = {sequence: fold for fold, sequences in near.items() for sequence in sequences}
        rows = []
        for name, examples in self.corpus.aligned.items():
            aligned = [
                each._replace(fold=fold_of[each.record.sequence])
                for each in examples
                if each.record.sequence in fold_of
            ]
            alone = [each._replace(record=replace(each.record, alignment=None)) for each in aligned]
            found = (labels_of(self.held_out.predict(inputs, "remote")) for inputs in (alone, aligned))
            rows.append([name, *(counted(map(is_right, aligned, labellings)) for labellings in found)])
        yield table(["Correct", "From the sequence", "From an alignment"], rows)

    def decoders(self) -> Iterator[str]:
        membrane = [each for each in self.tests if each.type in MEMBRANE]
        rows = []
        for name in DECODERS:
            if name != "ball-regular":  # it needs states that can last
                chosen = membrane if name in SLOW_DECODERS else self.tests
                rows.append(
                    [
                        f"`{name}`",
                        *correct_by_type(chosen, labels_of(self.held_out.predict(chosen, "remote", name))),
                    ]
                )
        yield table(["Decoder", *COLUMNS], rows)

    def _predictor(self, variant: str) -> Predictor:
        families = FamilyOptions([self.held_out.libraries.path(variant)])
        return Predictor(self.held_out.model(variant), families=families)

    def proteomes(self) -> Iterator[str]:
        rows = []
        for name, title in ("ecoli", "*E. coli* K-12"), ("yeast", "*S. cerevisiae*"):
            records = list(read_records([self.corpus.folder / f"proteomes/{name}_uniprot.fasta.gz"]))
            found = predicted(self._predictor("shipped"), records)
            types = [each.type for each in found]
            rows.append(
                [
                    title,
                    *(f"{types.count(kind):,}" for kind in TYPES),
                    counted(each.family for each in found if each.n_segments),
                ]
            )
        yield table(["Proteome", *TYPES, "Membrane calls with a family"], rows)

    def cterm(self) -> Iterator[str]:
        sides = cterm_sides(self.corpus.folder)
        predictors = {
            "`general`": self._predictor("cterm"),
            "`general --no-families`": Predictor(self.held_out.model("cterm"), families=NO_FAMILIES),
        }
        rows = []
        for name, predictor in predictors.items():
            found = predicted(predictor, self.corpus.cterm)
            wanted = ("in", "out"), ("in",), ("out",)
            rows.append(
                [
                    name,
                    *(
                        counted(each.cterm == sides[each.id] for each in found if sides[each.id] in kinds)
                        for kinds in wanted
                    ),
                ]
            )
        yield table(["Measured C-terminus", "All", "In", "Out"], rows)

    def fusions(self) -> Iterator[str]:
        """For docs/guide/experiments.md."""
        predictors = {fold: self.held_out.predictor(fold, f"remote-{fold}") for fold in TEST_FOLDS}
        yield from fusions.run(self.tests, lambda example: predictors[example.fold or 0])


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
