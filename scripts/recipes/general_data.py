"""The training set of the model `general`."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence, Set
from dataclasses import replace
from functools import cache

import numpy as np

from scripts.recipes.common import cut
from scripts.recipes.corpus import ANCHOR, FEWEST_STRANDS, Corpus, ungapped
from scripts.recipes.datasets import records_of
from scripts.recipes.general_homologs import aligned, distinct_homologs, model_labelled
from scripts.recipes.merging import SIGNALP_LENGTH, with_field
from tmpredict.arrays import Bytes
from tmpredict.model.annotations import TRANSIT_PEPTIDE, UNKNOWN_TRANSIT, signal_kind
from tmpredict.model.emissions.amino_acids import encode
from tmpredict.model.labels import protein_type
from tmpredict.model.model import Model
from tmpredict.records import UNKNOWN_LABEL, LabelledRecord, Record
from tmpredict.training.network.augmentation import TYPE_SHARES
from tmpredict.training.network.module import HYDROPATHY

# How often each group is drawn. "weak" is Swiss-Prot, and a "start" is the N-terminus alone.
SHARES = {
    "TM": 0.22,
    "model-labelled TM": 0.2,
    "weak multi-pass": 0.04,
    "weak single-pass": 0.06,
    "anchor start": 0.04,
    "lone anchor start": 0.05,
    "SP+TM": 0.03,
    "weak SP+TM": 0.05,
    "BETA": 0.05,
    "model-labelled BETA": 0.1,
    "SP": 0.09,
    "weak SP": 0.05,
    "greasy end": 0.03,
    "lipo": 0.035,
    "tat": 0.015,
    "GLOB": 0.16,
    "weak GLOB": 0.04,
    "weak soluble start": 0.04,
    "soluble start": 0.03,
    "transit": 0.05,
}
WITHOUT_MODEL_LABELS = {"TM": 0.27, "BETA": 0.11}
HOMOLOGS = 160  # of each protein
MATURE_LENGTH = 110
START_LENGTH = 90
WHOLE_HELIX = 17
SHORTEST_TRANSIT = 12
END_LENGTH = 25
GREASY_LENGTH = 12
GREASY = 1.8  # the mean hydropathy of so many residues
EUKARYOTE = "kingdom=eukaryota"
UNLABELLED_LENGTHS = range(31, 1000)


def training_set(
    corpus: Corpus, banned: Set[str], labeller: Model | None = None
) -> tuple[list[LabelledRecord], list[float]]:
    """Examples and their weights. No sequence in `banned` is used, not even as a row of an alignment."""
    groups: dict[str, list[tuple[LabelledRecord, float]]] = defaultdict(list)
    curated = _curated_starts(corpus)
    for source, example in corpus.labelled:
        sequence = example.record.sequence
        if sequence in banned:
            continue
        if source != "swissprot" and example.type in ("TM", "BETA"):
            example = _with_homologs(corpus, example, banned)
        if example.type == "GLOB" and sequence[:SIGNALP_LENGTH] not in curated:
            example = with_field(example, UNKNOWN_TRANSIT)
        weight = corpus.redundancy(sequence, weak=source == "swissprot") ** -0.5
        for group, piece in _pieces(source, example):
            groups[group].append((piece, weight * (1 + (piece.record.alignment is not None))))
    groups["transit"] += [(piece, 1) for piece in _named_mitochondrial(corpus, banned)]
    for example, weight in model_labelled(corpus, labeller, banned) if labeller else ():
        groups["model-labelled BETA" if example.type == "BETA" else "model-labelled TM"].append(
            (example, weight)
        )
    return _weighted(groups, SHARES if labeller else SHARES | WITHOUT_MODEL_LABELS)


def _curated_starts(corpus: Corpus) -> set[str]:
    """Of the proteins for which a transit peptide would be known. The other sets never mark one."""
    named = (each for each in corpus.proteomes if " OS=" in each.description)
    records = [
        *records_of(corpus.sets["swissprot"]),
        *(each for each in named if "itochondrial" not in each.description),
    ]
    return {record.sequence[:SIGNALP_LENGTH] for record in records}


def _named_mitochondrial(corpus: Corpus, banned: Set[str]) -> Iterator[LabelledRecord]:
    """Swiss-Prot ends a protein's name in ", mitochondrial" if it has a transit peptide, of any length."""
    labels = (TRANSIT_PEPTIDE * SHORTEST_TRANSIT).ljust(START_LENGTH, UNKNOWN_LABEL)
    for record in corpus.proteomes:
        if ", mitochondrial OS=" in record.description and record.sequence not in banned:
            start = record.sequence[:START_LENGTH]
            yield LabelledRecord(Record(record.id, start), labels[: len(start)], "GLOB")


def _pieces(source: str, example: LabelledRecord) -> Iterator[tuple[str, LabelledRecord]]:
    """What is learnt from a protein, and in which group."""
    labels, kind = example.labels, str(example.type)
    weak = "weak " * (source == "swissprot")
    if kind == "TM" and re.match(ANCHOR, labels):
        is_lone = len(re.findall("M+", labels)) == 1
        yield "lone anchor start" if is_lone else "anchor start", _start(example)
    if (signal := signal_kind(example.record)) in ("lipo", "tat") and kind != "BETA":
        yield str(signal), _start(example, labels.count("S") + MATURE_LENGTH)
    elif TRANSIT_PEPTIDE in labels and kind == "GLOB":
        yield "transit", _start(example, labels.count(TRANSIT_PEPTIDE) + MATURE_LENGTH)
    elif source == "signalp5":
        if kind in ("GLOB", "SP"):
            yield "soluble start" if kind == "GLOB" else "SP", example
    elif kind == "BETA":
        if len(re.findall("B+", labels)) >= FEWEST_STRANDS:
            yield kind, example
    elif kind == "TM" and weak:
        yield "weak multi-pass" if len(re.findall("M+", labels)) > 1 else "weak single-pass", example
    elif kind == "SP" and _has_greasy_end(example.record.sequence):
        yield "greasy end", example
    elif kind == "SP" and source in ("topcons2", "swissprot") and EUKARYOTE not in example.record.description:
        # Many of their bacterial ones are barrels, so only the start is sure.
        yield weak + kind, _start(example, labels.count("S") + MATURE_LENGTH)
    else:
        yield weak + kind, example
        if kind == "GLOB" and weak:
            yield "weak soluble start", _start(example)


def _has_greasy_end(sequence: str) -> bool:
    """As the signals for a GPI anchor and for the cell wall have, which are cut off and so are no helix."""
    hydropathy = HYDROPATHY[encode(sequence[-END_LENGTH:].encode())]
    means = np.convolve(hydropathy, np.ones(GREASY_LENGTH) / GREASY_LENGTH, "valid")
    return len(sequence) > SIGNALP_LENGTH and bool(means.max() > GREASY)


def _start(example: LabelledRecord, length: int = START_LENGTH) -> LabelledRecord:
    """The N-terminus, without a helix that the cut would spoil."""
    spoilt = re.search(f"(?<=[^M])M{{1,{WHOLE_HELIX}}}$", example.labels[:length])
    piece = cut(example, 0, spoilt.start() if spoilt else length)
    return piece._replace(record=replace(piece.record, alignment=None))


def _weighted(
    groups: dict[str, list[tuple[LabelledRecord, float]]], shares: dict[str, float]
) -> tuple[list[LabelledRecord], list[float]]:
    """The trainer draws each type by its own share times the mean weight of its examples."""
    examples = [example for members in groups.values() for example, _ in members]
    counts = Counter(map(_drawn_as, examples))
    weights = []
    for group, members in groups.items():
        scale = shares[group] / sum(weight for _, weight in members)
        for example, weight in members:
            kind = _drawn_as(example)
            weights.append(round(weight * scale * counts[kind] / TYPE_SHARES[kind], 6))
    return examples, weights


def _drawn_as(example: LabelledRecord) -> str:
    labels = example.labels
    return protein_type(signal="S" in labels, helix="M" in labels, strand="B" in labels)


def _with_homologs(corpus: Corpus, example: LabelledRecord, banned: Set[str]) -> LabelledRecord:
    """Relatives, labelled or not, take the protein's labels through their alignment with it."""
    sequence = example.record.sequence
    rows = [row for homolog, row in _homologs(corpus, sequence) if homolog not in banned]
    if not rows:
        return example
    return example._replace(record=replace(example.record, alignment=aligned(sequence, rows, HOMOLOGS)))


@cache
def _homologs(corpus: Corpus, sequence: str) -> Sequence[tuple[str, Bytes]]:
    """Each with its row on the protein's columns. A given alignment is better than pairwise ones."""
    if given := corpus.alignments.get(sequence):
        return [(ungapped(row), row) for row in given.rows[1:]]
    hits = distinct_homologs(corpus.hits(sequence), most_evalue=1e-8)
    targets = [corpus.sequences[hit.target] for hit in hits]
    return [(target, hit.row(target)) for hit, target in zip(hits, targets, strict=True)]


def unlabelled_set(corpus: Corpus, banned: Set[str]) -> list[Record]:
    """For a student: the proteomes, the unlabelled barrels, and half of the other membrane proteins."""
    unfit = banned | corpus.both_ways | {each.record.sequence for _, each in corpus.labelled}
    records = *corpus.proteomes, *corpus.unlabelled_barrels, *corpus.unlabelled[::2]
    usable = {each.sequence: each for each in records}
    return [
        record
        for sequence, record in usable.items()
        if len(sequence) in UNLABELLED_LENGTHS and sequence not in unfit
    ]
