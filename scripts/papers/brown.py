"""Brown and Golod's k best paths, and Brown and Truszkowski's balls of labellings.

The papers' figures, in brackets, are for Phobius on 247 of its training proteins. Ours are out of fold.
"""

import math
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from scripts.papers.tables import table
from scripts.recipes import helical
from scripts.recipes.common import of_type
from scripts.recipes.datasets import FOLDS, TEST_SET, Datasets
from tmpredict.alternatives.topologies import DUAL_ODDS, find_alternatives
from tmpredict.decoders.problem import DecoderOptions
from tmpredict.decoders.trellis import Trellis
from tmpredict.evaluation.statistics import mcnemar
from tmpredict.evaluation.topology import is_correct, same_topology, topologies
from tmpredict.io.readers.sequences import read_records
from tmpredict.model.loading import load_model
from tmpredict.pipeline.predictor import Predictor
from tmpredict.prediction import Prediction

TOLERANCES = (0, 1, 2, 3, 4, 5, None)  # the strictest first; None asks only for overlap
MEASURES = (*(f"τ = {tolerance}" for tolerance in TOLERANCES[:-1]), "Overlap")
KS = (10, 100, 1000)
MASS_BOUNDS = (0, 0.01, 0.5, math.inf)

PAPER_PROTEINS = 247
PAPER_VITERBI = (2, 11, 19, 27, 46, 59, 137)
PAPER_ONE_BEST = (4, 18, 26, 38, 62, 79, 166)
PAPER_AMONG_BEST = {
    1: PAPER_VITERBI,
    10: (9, 21, 33, 44, 67, 83, 157),
    100: (34, 52, 64, 85, 110, 129, 198),
    1000: (46, 66, 89, 123, 143, 168, 214),
}
PAPER_CONSENSUS = {
    10: (3, 12, 23, 27, 47, 69, 139),
    100: (4, 14, 23, 32, 51, 70, 141),
    1000: (3, 15, 24, 35, 57, 77, 145),
}
PAPER_AGREEMENT = {  # proteins, right count and right topology; where the paths agree, and where not
    10: ((189, 156, 123), (58, 32, 19)),
    100: ((120, 107, 93), (127, 81, 51)),
    1000: ((64, 58, 56), (183, 130, 93)),
}
PAPER_MASS = {  # right, and in all
    10: ((33, 131), (42, 106), (8, 10)),
    100: ((31, 103), (60, 97), (38, 47)),
    1000: ((33, 78), (82, 109), (53, 60)),
}
BALL_RUNS: tuple[tuple[str, dict[str, Any], tuple[int, int] | None], ...] = (
    ("1-best", {}, (79, 166)),
    *((name, {}, None) for name in ("pv", "oapd", "maxsubseq")),
    ("ball", {}, (93, 160)),
    ("ball", {"radius": 6}, (92, 162)),
    ("ball", {"start_from": "1-best"}, (94, 166)),
    ("ball", {"start_from": "samples,1-best", "starts": 9}, (93, 161)),
    ("ball", {"start_from": "paths"}, (75, 141)),
)
PAPER_DUAL = {"P23895": "no", "P69937": "yes", "P37002": "yes", "P0ACX0": "no", "P76169": "yes"}


class BestPaths(NamedTuple):
    """What the best paths of one protein show."""

    first_right: list[float]  # the rank of the first correct path, by tolerance
    first_dissent: float  # the rank of the first path with another number of segments than the best
    masses: dict[int, float]  # by k


class Trial:
    """The TM proteins of the test set, each with the model of its fold."""

    def __init__(self, data: Datasets, models: Sequence[Path]) -> None:
        proteins = of_type(data.sets[TEST_SET], "TM")
        self.folds = [
            (load_model(path), [each for each in proteins if each.fold == fold])
            for fold, path in zip(FOLDS, models, strict=True)
        ]
        self.truths = [each.labels for _, examples in self.folds for each in examples]
        self.paths = [
            _best_paths(Trellis(Predictor(model).problem(each.record)), each.labels)
            for model, examples in self.folds
            for each in examples
        ]

    def decode(self, decoder: str, **options: Any) -> list[Prediction]:
        return [
            prediction
            for model, examples in self.folds
            for prediction in Predictor(model, decoder, DecoderOptions(**options)).predict(
                [each.record for each in examples]
            )
        ]

    def right(self, predictions: Sequence[Prediction], tolerance: int | None) -> list[bool]:
        pairs = zip(self.truths, predictions, strict=True)
        return [is_correct(truth, prediction.labels or "", tolerance) for truth, prediction in pairs]


def run(data: Datasets) -> Iterator[str]:
    trial = Trial(data, [helical.train(data.training(fold)) for fold in FOLDS])
    without_duals = helical.train(data.without(data.dual_topology))
    consensus = {k: trial.decode("k-best", paths=k) for k in KS}
    yield "### A right answer among the k best paths"
    yield _among_best(trial)
    yield "### The consensus"
    yield _consensus(trial, consensus)
    yield "### Agreement and mass as signs of correctness"
    yield _agreement(trial, consensus)
    yield _mass(trial)
    yield "### Balls"
    yield _balls(trial)
    yield "### Dual topology"
    yield from _dual_topology(data, Predictor(load_model(without_duals)))


def _best_paths(trellis: Trellis, truth: str) -> BestPaths:
    labels = trellis.problem.model.labels
    paths = trellis.best_paths(max(KS))
    first_right = [math.inf] * len(TOLERANCES)
    unmet = len(TOLERANCES) - 1  # what meets a tolerance meets all looser ones
    for rank, labelling in enumerate(paths, 1):
        pair = topologies(truth, labels.text(labelling))
        while unmet >= 0 and same_topology(*pair, TOLERANCES[unmet]):
            first_right[unmet] = rank
            unmet -= 1
    counts = [
        sum(map(footprint.count, labels.with_role("helix", "strand"))) for footprint in paths.footprints
    ]
    dissent = next((rank for rank, count in enumerate(counts, 1) if count != counts[0]), math.inf)
    return BestPaths(first_right, dissent, {k: np.exp(paths.log_weights[:k]).sum() for k in KS})


def _share(outcomes: Sequence[bool], paper: int | None = None, of: int = PAPER_PROTEINS) -> str:
    ours = f"{sum(outcomes) / len(outcomes):.0%}" if outcomes else "none"
    return ours if paper is None else f"{ours} [{paper / of:.0%}]"


def _among_best(trial: Trial) -> str:
    rows = [
        [
            f"{k:,}",
            *(_share([each.first_right[t] <= k for each in trial.paths], n) for t, n in enumerate(paper)),
        ]
        for k, paper in PAPER_AMONG_BEST.items()
    ]
    return table(["k", *MEASURES], rows)


def _consensus(trial: Trial, consensus: dict[int, list[Prediction]]) -> str:
    runs: list[tuple[str, list[Prediction], Sequence[int | None]]] = [
        ("`viterbi`", trial.decode("viterbi"), PAPER_VITERBI),
        *((f"`k-best --paths {k}`", consensus[k], PAPER_CONSENSUS[k]) for k in KS),
        ("the same, `--consensus vote`", trial.decode("k-best", paths=KS[-1], consensus="vote"), [None] * 7),
        ("`1-best`", trial.decode("1-best"), PAPER_ONE_BEST),
    ]
    rows = [
        [name, *(_share(trial.right(found, t), n) for t, n in zip(TOLERANCES, paper, strict=True))]
        for name, found, paper in runs
    ]
    return table(["Decoder", *MEASURES], rows)


def _agreement(trial: Trial, consensus: dict[int, list[Prediction]]) -> str:
    rows = []
    for k in KS:
        pairs = [topologies(t, each.labels or "") for t, each in zip(trial.truths, consensus[k], strict=True)]
        for agree, (proteins, counts, both) in zip((True, False), PAPER_AGREEMENT[k], strict=True):
            chosen = [(each.first_dissent > k) == agree for each in trial.paths]
            judged = [
                (len(true.segments) == len(found.segments), true.starts_inside == found.starts_inside)
                for (true, found), is_chosen in zip(pairs, chosen, strict=True)
                if is_chosen
            ]
            right_count = _share([count for count, _ in judged], counts, proteins)
            right_both = _share([all(each) for each in judged], both, proteins)
            rows.append(
                [f"{k:,}", "yes" if agree else "no", _share(chosen, proteins), right_count, right_both]
            )
    return table(["k", "Paths agree", "Proteins", "Right number of helices", "And right side"], rows)


def _mass(trial: Trial) -> str:
    rows = []
    for k in KS:
        row = [f"{k:,}"]
        for low, high, paper in zip(MASS_BOUNDS, MASS_BOUNDS[1:], PAPER_MASS[k], strict=False):
            chosen = [each for each in trial.paths if low <= each.masses[k] < high]
            found = [each.first_right[TOLERANCES.index(5)] <= k for each in chosen]
            row.append(f"{_share(found, *paper)}, n = {len(chosen)}")
        rows.append(row)
    return table(["k", "A path is right at τ = 5: mass below 0.01", "0.01 to 0.5", "Above 0.5"], rows)


def _balls(trial: Trial) -> str:
    rows, baseline = [], None
    for decoder, options, paper in BALL_RUNS:
        found = trial.decode(decoder, **options)
        close = trial.right(found, 5)
        baseline = baseline or close
        gained, lost = (sum(a - b == sign for a, b in zip(close, baseline, strict=True)) for sign in (1, -1))
        flags = "".join(f" --{name.replace('_', '-')} {value}" for name, value in options.items())
        at_five, by_overlap = paper or (None, None)
        test = "" if baseline is close else f"+{gained} −{lost}, p = {mcnemar(gained, lost):.2g}"
        rows.append(
            [
                f"`{decoder}{flags}`",
                _share(close, at_five),
                _share(trial.right(found, None), by_overlap),
                test,
            ]
        )
    return table(["Decoder", "τ = 5", "Overlap", "Against `1-best` at τ = 5 (McNemar)"], rows)


def _dual_topology(data: Datasets, predictor: Predictor) -> Iterator[str]:
    rows = []
    for record in data.dual_topology:
        found = find_alternatives(Trellis(predictor.problem(record)), 2)
        _, accession, name = record.id.split("|")
        both = {each.footprint for each in found.topologies} == {"IMOMIMOMI", "OMIMOMIMO"}
        leading = [f"`{each.footprint}` {each.probability:.3f}" for each in found.topologies]
        verdicts = f"{'yes' if both else 'no'} [{PAPER_DUAL[accession]}]", "yes" if found.dual else "no"
        rows.append([f"{accession} {name}", *[*leading, ""][:2], *verdicts])
    yield table(["Protein", "First", "Second", "Both orientations lead", "Flagged"], rows)

    proteome = read_records([data.folder / "proteomes/ecoli_uniprot.fasta.gz"])
    others = predictor.predict([record for record in proteome if record.id.split("|")[1] not in PAPER_DUAL])
    # A footprint more probable than this leaves no room for a rival.
    doubtful = [each for each in others if (each.confidence or 0) <= DUAL_ODDS / (DUAL_ODDS + 1)]
    answers = [find_alternatives(Trellis(predictor.problem(each.record)), 1) for each in doubtful]
    flagged = [answer.topologies[0].summary.n_segments for answer in answers if answer.dual]
    in_membrane = sum(bool(each.n_segments) for each in others)
    yield (
        f"Of the {len(others):,} other E. coli proteins, {in_membrane:,} are predicted to span the membrane. "
        f"The flag goes to {len(flagged):,}: {flagged.count(1):,} with one helix, and {flagged.count(4):,} "
        "with four, as the five have."
    )
