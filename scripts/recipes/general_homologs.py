"""Model-labelled proteins: families that nobody has labelled, with what a network makes of their members.

A network is more often right when it pools its scores over homologs, above all for barrels.
Its labels then teach the next network what no single member shows.
"""

import random
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence, Set
from dataclasses import replace
from functools import cache

import numpy as np

from scripts.recipes.corpus import FEWEST_STRANDS, Corpus, saved_search, ungapped
from scripts.recipes.predicting import predicted
from tmpredict.arrays import Bytes
from tmpredict.families.options import NO_FAMILIES
from tmpredict.homology.mmseqs import Hit
from tmpredict.model.model import Model
from tmpredict.pipeline.predictor import Predictor
from tmpredict.prediction import Prediction
from tmpredict.records import UNKNOWN_LABEL, Alignment, LabelledRecord, Record

LENGTHS = range(51, 1200)
ROUNDS = (600, 1500, 3000)  # queries; each round leaves out the proteins that an earlier one has found
MOST_EVALUE = 1e-5
FOUND = 0.35  # identity
FEWEST_HOMOLOGS = 3
POOLED_HOMOLOGS = 20
TAUGHT_HOMOLOGS = 60
SURE = 0.6  # a residue's label is unknown unless it has this posterior

Homologs = dict[str, list[tuple[str, Bytes]]]  # by sequence; each with its row on that sequence's columns


def model_labelled(corpus: Corpus, model: Model, banned: Set[str]) -> Iterator[tuple[LabelledRecord, float]]:
    """Barrels and multi-pass proteins, each with a weight that falls with the size of its family."""
    unfit = banned | corpus.both_ways
    families = {
        sequence: [row for homolog, row in homologs if homolog not in unfit]
        for sequence, homologs in _families(corpus).items()
        if sequence not in unfit and sequence not in corpus.trusted and len(sequence) in LENGTHS
    }
    records = [
        Record("", sequence, alignment=aligned(sequence, rows, POOLED_HOMOLOGS))
        for sequence, rows in families.items()
        if len(rows) >= FEWEST_HOMOLOGS
    ]
    for each in predicted(Predictor(model, families=NO_FAMILIES), records):
        if (each.n_segments or 0) >= (FEWEST_STRANDS if each.type == "BETA" else 2):
            rows = families[each.sequence]
            record = replace(each.record, alignment=aligned(each.sequence, rows, TAUGHT_HOMOLOGS))
            weight = (each.confidence or 0) * (1 + len(rows)) ** -0.4
            yield LabelledRecord(record, _sure_labels(each), each.type), weight


def _sure_labels(prediction: Prediction) -> str:
    """A signal peptide stays whole, since training takes its last residue for the cleavage site."""
    assert prediction.labels and prediction.posteriors is not None
    column_of = prediction.label_set.symbols.index
    return "".join(
        label if label == "S" or posteriors[column_of(label)] > SURE else UNKNOWN_LABEL
        for label, posteriors in zip(prediction.labels, prediction.posteriors, strict=True)
    )


def aligned(sequence: str, rows: Sequence[Bytes], most: int) -> Alignment:
    """The sequence, and an even sample of its homologs."""
    kept = np.unique(np.linspace(0, len(rows) - 1, most).astype(int))
    stacked = np.array([np.frombuffer(sequence.encode(), np.uint8), *(rows[k] for k in kept)])
    return Alignment(stacked, np.full(len(stacked), 1 / len(stacked)))


@cache
def _families(corpus: Corpus) -> Homologs:
    return _of_membrane_proteins(corpus) | _of_barrels(corpus)


def _of_barrels(corpus: Corpus) -> Homologs:
    barrels = sorted({record.sequence for record in corpus.unlabelled_barrels})
    given = (corpus.alignments[example.record.sequence] for example in corpus.aligned["barrel"])
    targets = sorted({*barrels, *(ungapped(row) for each in given for row in each.rows)} - {""})
    return _homologs(barrels, targets, saved_search(barrels, targets, 6.0, corpus.threads))


def _of_membrane_proteins(corpus: Corpus) -> Homologs:
    """A sample of their families. Swiss-Prot's multi-pass proteins count too, since their labels are weak."""
    unlabelled = {record.sequence for record in corpus.unlabelled}
    weak = {
        example.record.sequence
        for source, example in corpus.labelled
        if source == "swissprot" and len(re.findall("M+", example.labels)) > 1
    }
    targets = sorted({*unlabelled, *corpus.membrane_sequences, *(each.sequence for each in corpus.proteomes)})
    waiting = sorted(each for each in unlabelled | weak if len(each) in LENGTHS)
    random.Random(0).shuffle(waiting)
    families: Homologs = {}
    for size in ROUNDS:
        queries = waiting[:size]
        hits = saved_search(queries, targets, 5.0, corpus.threads)
        families |= _homologs(queries, targets, hits)
        found = {targets[hit.target] for hit in hits if _stands_for(hit)}
        waiting = [each for each in waiting[size:] if each not in found]
    return families


def _is_homolog(hit: Hit, most_evalue: float) -> bool:
    return hit.evalue < most_evalue and hit.query_coverage > 0.6


def _stands_for(hit: Hit) -> bool:
    is_covered = hit.target_end - hit.target_start > 0.6 * hit.target_length
    return _is_homolog(hit, MOST_EVALUE) and is_covered and hit.identity >= FOUND


def _homologs(queries: Sequence[str], targets: Sequence[str], hits: Sequence[Hit]) -> Homologs:
    homologs: Homologs = defaultdict(list)
    for hit in distinct_homologs(hits, MOST_EVALUE):
        homologs[queries[hit.query]].append((targets[hit.target], hit.row(targets[hit.target])))
    return dict(homologs)


def distinct_homologs(hits: Iterable[Hit], most_evalue: float) -> list[Hit]:
    """Without the near copies of a query, which add nothing to it."""
    return [hit for hit in hits if _is_homolog(hit, most_evalue) and hit.identity < 0.9]
