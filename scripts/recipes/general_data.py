"""The training sets of the model `general`."""

import hashlib
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from scripts.recipes.common import cut
from scripts.recipes.datasets import BUILD, TEST_SET, Datasets, records_of
from tmpredict.homology.clusters import find_homologs
from tmpredict.io.readers.labelled import with_profiles
from tmpredict.io.readers.sequences import read_records
from tmpredict.records import UNKNOWN_LABEL, Alignment, LabelledRecord, Record

HOMOLOGS = 80  # of each alignment
FEWEST_STRANDS = 8  # fewer are one chain's share of a barrel, or a toxin's hairpin
MATURE_LENGTH = 110
LONGEST_SIGNAL = 40
PROTEOMES = ("ecoli_uniprot.fasta.gz", "prodigal.faa.gz", "yeast_uniprot.fasta.gz", "human_subset.fasta.gz")
UNLABELLED_LENGTHS = range(51, 1500)


def training_set(data: Datasets, held_out: Sequence[Record]) -> tuple[list[LabelledRecord], list[float]]:
    """Examples and weights, without the clusters of `held_out` or any aligned homolog of one of them."""
    tests, tmbed = ({each.record.sequence for each in data.sets[name]} for name in (TEST_SET, "tmbed"))
    alignments = thinned_alignments(data)
    aligned = {_ungapped(row) for alignment in alignments.values() for row in alignment.rows}
    banned = _homologs(data, held_out, frozenset(aligned - {""}))
    examples, clusters = [], []
    for example in data.without(held_out):
        sequence, labels = example.record.sequence, example.labels
        if data.is_dual_topology(example.record):
            labels = re.sub("[IO]", UNKNOWN_LABEL, labels)
        if sequence not in tests:
            if example.type == "BETA" and len(re.findall("B+", labels)) < FEWEST_STRANDS:
                continue
            # TMbed labels the signal peptide of a membrane protein as loop.
            if sequence in tmbed and example.type in ("TM", "BETA") and re.match("[OPU]{45}", labels):
                labels = UNKNOWN_LABEL * LONGEST_SIGNAL + labels[LONGEST_SIGNAL:]
        clusters.append((data.cluster(example.record), example.type))
        alignment = alignments.get(sequence)
        if alignment is not None:
            kept = [0, *(k for k, row in enumerate(alignment.rows) if k and _ungapped(row) not in banned)]
            alignment = Alignment(alignment.rows[kept], alignment.weights[kept])
        example = example._replace(record=replace(example.record, alignment=alignment), labels=labels)
        # Many of TOPCONS2's secreted proteins are barrels, so only their start is sure.
        if example.type == "SP" and sequence not in tests and sequence not in tmbed:
            example = cut(example, 0, labels.count("S") + MATURE_LENGTH)
        examples.append(example)
    return examples, _draw_weights(examples, clusters)


def unlabelled_set(data: Datasets, held_out: Sequence[Record]) -> list[Record]:
    """Proteins of the proteomes, without homologs of `held_out` or of the dual-topology proteins."""
    known = {record.sequence for record in (*records_of(data.proteins), *data.cterm)}
    records = read_records([data.folder / "proteomes" / name for name in PROTEOMES])
    usable = {each.sequence: each for each in records if len(each.sequence) in UNLABELLED_LENGTHS}
    banned = _homologs(data, [*held_out, *data.dual_topology], frozenset(usable.keys() - known))
    return [record for sequence, record in usable.items() if sequence not in known and sequence not in banned]


def _draw_weights(examples: Sequence[LabelledRecord], clusters: Sequence[object]) -> list[float]:
    """A large cluster counts for less than its size. The weights of each type have the mean 1."""
    sizes = Counter(clusters)
    weights = np.array([sizes[cluster] ** -0.5 for cluster in clusters])
    weights[[each.type == "BETA" and each.record.alignment is not None for each in examples]] *= 2
    types = np.array([each.type for each in examples])
    for kind in set(types):
        weights[types == kind] /= weights[types == kind].mean()
    return [round(weight, 6) for weight in weights.tolist()]


@cache
def with_alignments(data: Datasets, name: str) -> list[LabelledRecord]:
    return with_profiles(data.sets[name], data.folder / f"profiles/{name}_a3m.tar.xz")


@cache
def thinned_alignments(data: Datasets) -> dict[str, Alignment]:
    thinned = {}
    for record in records_of(with_alignments(data, "helical") + with_alignments(data, "barrel")):
        if record.alignment is not None:
            rows, weights = record.alignment
            kept = np.unique(np.linspace(0, len(rows) - 1, HOMOLOGS + 1).astype(int))
            thinned[record.sequence] = Alignment(rows[kept], weights[kept])
    return thinned


def _ungapped(row: np.ndarray) -> str:
    return row.tobytes().replace(b"-", b"").decode()


def _homologs(data: Datasets, held_out: Sequence[Record], candidates: frozenset[str]) -> set[str]:
    """The candidates that are homologs of a held-out protein. One saved search serves every split."""
    tested = [*records_of(data.sets[TEST_SET]), *data.cterm, *data.dual_topology]
    queries, targets = sorted({record.sequence for record in tested}), sorted(candidates)
    digest = hashlib.sha256("\n".join(queries + targets).encode()).hexdigest()[:16]
    saved = BUILD / f"homologs-{digest}.txt"
    if not saved.exists():
        saved.write_text("".join(f"{query} {target}\n" for query, target in find_homologs(queries, targets)))
    pairs = (map(int, line.split()) for line in saved.read_text().splitlines())
    wanted = {record.sequence for record in held_out}
    return {targets[target] for query, target in pairs if queries[query] in wanted}
