"""Train models/barrel.yaml and models/barrel-profile.yaml, and print their cross-validated accuracy."""

import random
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cache
from itertools import compress
from pathlib import Path

import numpy as np
import yaml

from scripts.recipes.common import (
    GRAMMARS,
    amended,
    cut,
    load_datasets,
    of_type,
    out_of_fold,
    predicted_labels,
    report,
    ship,
    trained,
)
from scripts.recipes.datasets import TEST_SET, Datasets, records_of
from tmpredict.homology.clusters import find_homologs
from tmpredict.io.readers.labelled import with_profiles
from tmpredict.records import AMINO_ACIDS, UNKNOWN_LABEL, LabelledRecord, Record

GRAMMAR = GRAMMARS / "barrel.grammar.yaml"
OPTIONS = "--free-borders 2 --skip-impossible"
BAUM_WELCH = f"{OPTIONS} --iterations 15 --pseudocount 2"
# The high penalty keeps conditional likelihood from overfitting so few barrels.
CML = f"{OPTIONS} --method cml --epochs 6 --batch-size 32 --penalty 100"
PROFILE_CML = f"{OPTIONS} --method cml --epochs 10 --batch-size 8 --penalty 3"
PROFILE_KEYS = {
    "name": "barrel-profile",
    "description": "The strands of outer-membrane beta-barrels, from an alignment or a profile",
    "emission": {"type": "profile"},
}
PROFILES = {"a3m": "profiles/barrel_a3m.tar.xz", "pssm": "profiles/barrel_pssm.tar.xz"}

HOMOLOGS = 5  # for each barrel that has an alignment
HOMOLOG_IDENTITY = 0.7  # at most: a closer one adds little
OTHER_PROTEINS = 120  # of the types GLOB and SP, each
LONGEST_OTHER = 400
LOOP_END = 35  # residues kept at each end of an outer loop, so that a few with whole domains count less

HYDROPHOBIC_CLASSES = ("lipid", "up_2", "up_5", "down_2", "down_5", "signal_h")

# Pore-forming toxins, which enter the membrane from outside, do not match.
_OUTER_MEMBRANE_BARREL = re.compile("[SUP]*PB.*BP[PU]*")


def train(data: Datasets, proteins: Sequence[LabelledRecord]) -> Path:
    barrels = [each for each in proteins if _OUTER_MEMBRANE_BARREL.fullmatch(each.labels)]
    homologs = [homolog for each in barrels for homolog in _homologs(data).get(each.record.sequence, [])]
    others = of_type(proteins, "GLOB", OTHER_PROTEINS) + of_type(proteins, "SP", OTHER_PROTEINS)
    examples = [
        *map(_with_shorter_loops, barrels),
        *homologs,
        *(cut(each, 0, LONGEST_OTHER) for each in others),
    ]
    start = amended(GRAMMAR, {"emissions": _starting_emissions(proteins)})
    return trained(trained(start, examples, BAUM_WELCH), examples, CML)


def train_on_profiles(data: Datasets, proteins: Sequence[LabelledRecord]) -> Path:
    """Go on from the single-sequence model, with the barrels that have an alignment."""
    start = amended(train(data, proteins), PROFILE_KEYS)
    labels = {each.record.sequence: each.labels for each in proteins}
    barrels = [
        each._replace(labels=labels[each.record.sequence])
        for each in data.sets["barrel"]
        if _OUTER_MEMBRANE_BARREL.fullmatch(labels.get(each.record.sequence, ""))
    ]
    return trained(start, barrels, PROFILE_CML, "--profiles", data.folder / PROFILES["a3m"])


@cache
def profiled_barrels(data: Datasets, source: str) -> list[LabelledRecord]:
    return with_profiles(data.sets["barrel"], data.folder / PROFILES[source])


def cross_validate(data: Datasets, tests: Sequence[LabelledRecord], decoder: str | None = None) -> list[str]:
    return out_of_fold(
        tests, lambda fold, own: predicted_labels(train(data, data.training(fold)), own, decoder)
    )


def cross_validate_profiles(
    data: Datasets, tests: Sequence[LabelledRecord], decoder: str | None = None
) -> list[str]:
    return out_of_fold(
        tests,
        lambda _, own: predicted_labels(train_on_profiles(data, data.without(records_of(own))), own, decoder),
    )


def _starting_emissions(proteins: Sequence[LabelledRecord]) -> dict[str, dict[str, float] | None]:
    """With free borders, nothing else tells Baum-Welch which face of a strand is the lipid's, or where a
    cleavage site lies. So these classes start from the residues of membrane helices and of known sites."""
    emissions = dict.fromkeys(yaml.safe_load(GRAMMAR.read_text())["emissions"])
    helices = _composition(
        residue
        for each in of_type(proteins, "TM")
        for residue, label in zip(each.record.sequence, each.labels, strict=True)
        if label == "M"
    )
    signals = [each.record.sequence[: each.labels.count("S")] for each in of_type(proteins, "SP")]
    sites = {f"minus_{place}": _composition(signal[-place] for signal in signals) for place in (1, 2, 3)}
    return emissions | dict.fromkeys(HYDROPHOBIC_CLASSES, helices) | sites


def _composition(residues: Iterable[str]) -> dict[str, float]:
    counts = Counter(residues) + Counter(AMINO_ACIDS)
    total = sum(counts[residue] for residue in AMINO_ACIDS)
    return {residue: counts[residue] / total for residue in AMINO_ACIDS}


@cache
def _homologs(data: Datasets) -> dict[str, list[LabelledRecord]]:
    """By the query's sequence. One that resembles a test protein of another cluster would carry that
    protein into the training set, and is left out."""
    labels = {each.record.sequence: each.labels for each in data.proteins}
    drawn = [
        (query, homolog)
        for query in records_of(profiled_barrels(data, "a3m"))
        for homolog in _draw_homologs(query, labels[query.sequence])
        if _OUTER_MEMBRANE_BARREL.fullmatch(homolog.labels)
    ]
    tests = records_of(data.sets[TEST_SET] + data.sets["barrel"])
    hits = find_homologs([each.record.sequence for _, each in drawn], [test.sequence for test in tests])
    leaking = {index for index, test in hits if data.cluster(tests[test]) != data.cluster(drawn[index][0])}
    kept: dict[str, list[LabelledRecord]] = {}
    for index, (query, homolog) in enumerate(drawn):
        if index not in leaking:
            kept.setdefault(query.sequence, []).append(homolog)
    return kept


def _draw_homologs(query: Record, labels: str) -> list[LabelledRecord]:
    """Rows of the alignment that have every strand whole, with the labels of the query's mature chain."""
    assert query.alignment is not None
    rows, letters = query.alignment.rows, np.array(list(labels))
    present = rows != ord("-")
    usable = present[:, letters == "B"].all(axis=1) & ((rows == rows[0]).mean(axis=1) < HOMOLOG_IDENTITY)
    present[:, : len(labels) - len(labels.lstrip("S" + UNKNOWN_LABEL))] = False
    return [
        _only(Record(f"{query.id}/{row}", rows[row].tobytes().decode()), labels, present[row].tolist())
        for row in random.Random(0).sample(np.flatnonzero(usable).tolist(), min(HOMOLOGS, usable.sum()))
    ]


def _with_shorter_loops(barrel: LabelledRecord) -> LabelledRecord:
    keep = [True] * len(barrel.labels)
    for loop in re.finditer("O+", barrel.labels):
        for position in range(loop.start() + LOOP_END, loop.end() - LOOP_END):
            keep[position] = False
    return _only(barrel.record, barrel.labels, keep)


def _only(record: Record, labels: str, keep: list[bool]) -> LabelledRecord:
    sequence, labels = ("".join(compress(text, keep)) for text in (record.sequence, labels))
    return LabelledRecord(Record(record.id, sequence), labels, "BETA")


def main() -> None:
    data = load_datasets(__doc__)
    ship(train(data, data.proteins), "barrel")
    ship(train_on_profiles(data, data.proteins), "barrel-profile")
    report("barrel", data.sets[TEST_SET], cross_validate(data, data.sets[TEST_SET]))
    for source in PROFILES:
        tests = profiled_barrels(data, source)
        report(f"barrel-profile, {source}", tests, cross_validate_profiles(data, tests))


if __name__ == "__main__":
    main()
