"""Bagos, Liakopoulos and Hamodrakas (2006): decoders, training steps and constraints, on helical proteins."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

import tmpredict
from scripts.papers.tables import measured, share, table
from scripts.recipes import helical
from scripts.recipes.common import of_type, out_of_fold, peer, predicted_labels, trained
from scripts.recipes.datasets import FOLDS, TEST_SET, Datasets, cterm_sides, records_of
from tmpredict.evaluation.labellings import labels_of
from tmpredict.evaluation.statistics import mcnemar
from tmpredict.evaluation.topology import is_correct
from tmpredict.records import LabelledRecord

DECODERS = ("viterbi", "1-best", "posterior", "maxsubseq", "pv", "pv-label", "oapd")
PEERS = {"hmm-tm": "HMM-TM", "pytmhmm": "TMHMM 2.0", "phobius": "Phobius"}
MEASURES = ("Q2", "MCC", "SOV, helices", "Qok", "Correct", "Borders within 5", "GLOB correct")
# Table 1: Q, C, SOV, right segments and right topologies, of 72 proteins.
PAPER = {
    "HMM-TM": ("0.903", "0.762", "0.939", "59 (81.9%)", "55 (76.4%)"),
    "TMHMM": ("0.902", "0.762", "0.931", "58 (80.6%)", "49 (68.1%)"),
    "Phobius": ("0.911", "0.785", "0.954", "65 (90.3%)", "52 (72.2%)"),
}
SIDES = {"I": "in", "O": "out", "M": "membrane"}

Labeller = Callable[[list[LabelledRecord]], list[str]]


def run(data: Datasets) -> Iterator[str]:
    membrane, soluble = (of_type(data.sets[TEST_SET], kind) for kind in ("TM", "GLOB"))
    models = {fold: helical.train(data.training(fold)) for fold in FOLDS}

    def row(name: str, label: Labeller, with_soluble: bool = True) -> list[str]:
        found = measured(membrane, label(membrane))
        return [
            name,
            *(f"{found[key].value:.3f}" for key in ("q2", "mcc", "sov_membrane")),
            *(share(found[key]) for key in ("qok", "correct", "correct_borders")),
            share(measured(soluble, label(soluble))["correct"]) if with_soluble else "",
        ]

    def peer_labeller(name: str) -> Labeller:
        return lambda tests: peer(data.folder, name, tests)

    yield "### Helical proteins by decoder"
    ours = [row(f"`{decoder}`", _labeller(models, decoder)) for decoder in DECODERS]
    peers = [row(title, peer_labeller(name), name != "hmm-tm") for name, title in PEERS.items()]
    paper = [[f"[{name}]", *(f"[{figure}]" for figure in figures), "", ""] for name, figures in PAPER.items()]
    yield table(("", *MEASURES), [*ours, *peers, *paper])

    yield "### Helical proteins by training step"
    sets = {fold: helical.training_set(data.training(fold)) for fold in FOLDS}
    first = {
        fold: trained(helical.GRAMMAR, sets[fold], f"{helical.BORDERS} {helical.BAUM_WELCH}")
        for fold in FOLDS
    }
    direct = {
        fold: trained(first[fold], sets[fold], f"{helical.BORDERS} {helical.CML} --method cml")
        for fold in FOLDS
    }
    steps = {"Baum-Welch": first, "then CML, borders left free": direct, "then relabelling and CML": models}
    yield table(("Training", *MEASURES), (row(name, _labeller(own)) for name, own in steps.items()))

    yield "### A known terminus"
    header = ("Decoder", "Nothing known", "C-terminus", "Gained", "Lost", "McNemar p", "Both termini")
    yield table(
        header, (_termini(models, membrane, decoder) for decoder in ("viterbi", "1-best", "pv", "oapd"))
    )

    yield "### Measured C-termini"
    yield table(("Measured", "Proteins", "Predicted so"), _measured_termini(data))


def _labeller(models: dict[int, Path], decoder: str | None = None) -> Labeller:
    return lambda tests: out_of_fold(tests, lambda fold, own: predicted_labels(models[fold], own, decoder))


def _termini(models: dict[int, Path], tests: Sequence[LabelledRecord], decoder: str) -> list[object]:
    def verdicts(*ends: tuple[str, int]) -> list[bool]:
        def predict(fold: int, own: list[LabelledRecord]) -> list[str]:
            known = {each.record.id: [f"{end}={SIDES[each.labels[at]]}" for end, at in ends] for each in own}
            return labels_of(tmpredict.predict(records_of(own), models[fold], decoder, known))

        return list(map(is_correct, (test.labels for test in tests), out_of_fold(tests, predict)))

    free, one, both = verdicts(), verdicts(("C", -1)), verdicts(("N", 0), ("C", -1))
    changes = Counter(zip(free, one, strict=True))
    gained, lost = changes[False, True], changes[True, False]
    free_share, one_share, both_share = (
        f"{sum(each)} ({sum(each) / len(each):.1%})" for each in (free, one, both)
    )
    return [f"`{decoder}`", free_share, one_share, gained, lost, f"{mcnemar(gained, lost):.1g}", both_share]


def _measured_termini(data: Datasets) -> Iterator[list[object]]:
    truth = cterm_sides(data.folder)
    predictions = list(tmpredict.predict(data.cterm, helical.train(data.without_cterm())))
    for name, sides in (("in", {"in"}), ("out", {"out"}), ("either", {"in", "out"})):
        right = [each.cterm == truth[each.id] for each in predictions if truth[each.id] in sides]
        yield [name, len(right), f"{sum(right)} ({sum(right) / len(right):.1%})"]
