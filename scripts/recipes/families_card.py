"""The measurements in the card of the library `general`, as Markdown tables."""

import random
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from scripts.papers.tables import table
from scripts.recipes.common import tmhmm
from scripts.recipes.corpus import FEWEST_STRANDS, TEST_FOLDS
from scripts.recipes.datasets import FOLDS
from scripts.recipes.held_out import HeldOut
from scripts.recipes.measures import COLUMNS, MEMBRANE, correct_by_type, counted, is_right, sizes_by_type
from tmpredict.evaluation.labellings import labels_of
from tmpredict.records import LabelledRecord

SHORTEST_CROSSING = 14  # OPM's shorter helices do not span the membrane
SHUFFLES = 4
DISTANCES = ("solved, at 30% to 70%", "only curated, at 30% to 70%", "none at 30%")


def structures(held_out: HeldOut, folds: Sequence[int]) -> list[LabelledRecord]:
    """OPM's proteins, without the chains that are only a part of a barrel."""
    examples = held_out.corpus.related_test(folds)
    return [
        each
        for each in examples
        if each.type != "BETA" or len(re.findall("B+", each.labels)) >= FEWEST_STRANDS
    ]


def gains(held_out: HeldOut) -> Iterator[str]:
    corpus, rows = held_out.corpus, []
    for test, examples in ("remote", corpus.remote_test(FOLDS)), ("related", structures(held_out, FOLDS)):
        membrane = [each for each in examples if each.type in MEMBRANE]
        without, fast = (labels_of(held_out.predict(examples, each)) for each in (None, test))
        exhaustive = labels_of(held_out.predict(membrane, test, search="exhaustive"))
        rows += [
            [f"**{test}**, proteins", *sizes_by_type(examples)],
            ["`--no-families`", *correct_by_type(examples, without)],
            ["default", *correct_by_type(examples, fast)],
            ["`--search exhaustive`", *correct_by_type(membrane, exhaustive)],
        ]
        for name, chosen in _subsets(test, examples).items():
            part = [examples[k] for k in chosen]
            before, after = (correct_by_type(part, [found[k] for k in chosen]) for found in (without, fast))
            cells = zip(sizes_by_type(part), before, after, strict=True)
            rows.append([name, *(size and f"{old[:-1]} → {new} of {size}" for size, old, new in cells)])
    yield table(["Correct", *COLUMNS], rows)


def _subsets(test: str, examples: Sequence[LabelledRecord]) -> dict[str, list[int]]:
    subsets = {"folds 2-3 alone": [k for k, each in enumerate(examples) if each.fold in TEST_FOLDS]}
    if test == "related":
        subsets["without half-helices"] = [
            k
            for k, each in enumerate(examples)
            if min(map(len, re.findall("M+", each.labels)), default=0) >= SHORTEST_CROSSING
        ]
    return subsets


def by_distance(held_out: HeldOut) -> Iterator[str]:
    """OPM's proteins, by the closest relative with labels that their library could use."""
    rows = []
    for title, folds in ("all folds", FOLDS), ("folds 2-3", TEST_FOLDS):
        groups: dict[str, list[LabelledRecord]] = {name: [] for name in DISTANCES}
        for example in structures(held_out, folds):
            relatives = held_out.libraries.labelled_relatives(
                example, str(held_out.library_of(example, "related"))
            )
            groups[DISTANCES[min((each.is_weak for each in relatives), default=2)]].append(example)
        for name, examples in groups.items():
            helical, barrels = ([each for each in examples if each.type == kind] for kind in ("TM", "BETA"))
            cells = [
                counted(map(is_right, part, labels_of(held_out.predict(part, test))))
                for part in (helical, barrels)
                for test in ("related", None)
            ]
            rows.append(
                [f"{name}, {title}", *cells[:2], counted(map(is_right, helical, tmhmm(helical))), *cells[2:]]
            )
    yield table(["Closest labelled relative", "TM", "no families", "TMHMM 2.0", "BETA", "no families"], rows)


def false_matches(held_out: HeldOut) -> Iterator[str]:
    rng, examples = random.Random(0), held_out.corpus.remote_test(FOLDS)

    def shuffled(example: LabelledRecord) -> LabelledRecord:
        sequence = "".join(rng.sample(example.record.sequence, len(example.labels)))
        return example._replace(record=replace(example.record, sequence=sequence))

    inputs = {
        "membrane proteins": [each for each in examples if each.type in MEMBRANE],
        "the same, shuffled": [shuffled(each) for each in examples * SHUFFLES if each.type in MEMBRANE],
        "soluble proteins": [each for each in examples if each.type not in MEMBRANE],
    }
    rows = []
    for name, proteins in inputs.items():
        without, found = (held_out.predict(proteins, test) for test in (None, "remote"))
        changed = (one.footprint != other.footprint for one, other in zip(without, found, strict=True))
        rows.append([name, counted(each.family for each in found), counted(changed)])
    yield table(["Remote test", "With a match", "Order of labels changed"], rows)
