"""The measurements in the card of the library `general`, as Markdown tables."""

import random
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from scripts.papers.tables import table
from scripts.recipes.corpus import FEWEST_STRANDS, RELATED, REMOTE, TEST_FOLDS
from scripts.recipes.datasets import FOLDS
from scripts.recipes.held_out import HeldOut
from scripts.recipes.measures import COLUMNS, MEMBRANE, correct_by_type, counted, sizes_by_type
from tmpredict.evaluation.labellings import labels_of
from tmpredict.records import LabelledRecord

SHORTEST_CROSSING = 14  # a shorter helix does not span the membrane
SHUFFLES = 4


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
        for name, chosen in _subsets(held_out, test, examples).items():
            part = [examples[k] for k in chosen]
            before, after = (correct_by_type(part, [found[k] for k in chosen]) for found in (without, fast))
            cells = zip(sizes_by_type(part), before, after, strict=True)
            rows.append([name, *(size and f"{old[:-1]} → {new} of {size}" for size, old, new in cells)])
    yield table(["Correct", *COLUMNS], rows)


def _subsets(held_out: HeldOut, test: str, examples: Sequence[LabelledRecord]) -> dict[str, list[int]]:
    subsets = {"folds 2-3 alone": [k for k, each in enumerate(examples) if each.fold in TEST_FOLDS]}
    if test == "related":
        corpus = held_out.corpus
        trusted = {each.record.sequence for source, each in corpus.labelled if source != "swissprot"}
        usable = [trusted - held_out.libraries.banned(f"related-{fold}")[0] for fold in FOLDS]
        subsets[f"with a structure at {REMOTE:.0%} to {RELATED:.0%}"] = [
            k
            for k, each in enumerate(examples)
            if corpus.relatives([each.record], REMOTE) & usable[each.fold or 0]
        ]
        subsets["without half-helices"] = [
            k
            for k, each in enumerate(examples)
            if min(map(len, re.findall("M+", each.labels)), default=0) >= SHORTEST_CROSSING
        ]
    return subsets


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
