"""The library `general`, from all the data or without what a test forbids. Each is kept under build/."""

import re
import sys
from collections import defaultdict
from collections.abc import Sequence, Set
from dataclasses import replace
from functools import cache, cached_property, partial
from pathlib import Path

from scripts.recipes.corpus import FEWEST_STRANDS, RELATED, REMOTE, Corpus, saved_search
from scripts.recipes.datasets import BUILD, FOLDS, records_of
from tmpredict.families.building.builder import SENSITIVITY, Builder, Settings
from tmpredict.families.building.seeds import Labelled
from tmpredict.homology import mmseqs
from tmpredict.records import LabelledRecord, Record

LIBRARIES = BUILD / "libraries"
SETTINGS = Settings(min_members=5, min_labelled=2, most_columns=500_000)
VARIANTS = ("shipped", "cterm", *(f"{test}-{fold}" for test in ("remote", "related") for fold in FOLDS))


class Libraries:
    def __init__(self, corpus: Corpus) -> None:
        self._corpus = corpus
        self._settings = SETTINGS._replace(threads=corpus.threads)
        self.banned = cache(self._banned)

    def path(self, variant: str) -> Path:
        path = LIBRARIES / f"{variant}.families"
        if not path.exists():
            LIBRARIES.mkdir(parents=True, exist_ok=True)
            self._builder(variant).build("general").save(path)
        return path

    def _banned(self, variant: str) -> tuple[Set[str], Set[str]]:
        """The sequences that may not be used if they have labels, and those that may not be used at all."""
        corpus = self._corpus
        test, _, fold = variant.partition("-")
        if test == "shipped":
            return set(), set()
        if test == "cterm":
            tested = corpus.cterm
        elif test == "remote":
            tested = records_of(corpus.remote_test([int(fold)]))
        else:
            structures = records_of(corpus.related_test(FOLDS))
            tested = [each for each in structures if corpus.library_folds[each.sequence] == int(fold)]
        close = corpus.relatives(tested, RELATED)
        return close if test == "related" else corpus.relatives(tested, REMOTE), close

    def labelled_relatives(self, example: LabelledRecord, variant: str) -> list[Labelled]:
        """Those at REMOTE identity or more that a variant was built from."""
        usable = self._corpus.relatives([example.record], REMOTE) - self.banned(variant)[0]
        return [each for each in self._labelled if each.record.sequence in usable]

    def _builder(self, variant: str) -> Builder:
        with_labels, altogether = self.banned(variant)
        banned = altogether | (
            with_labels & {example.record.sequence for _, example in self._corpus.labelled}
        )
        labelled = [each for each in self._labelled if each.record.sequence not in banned]
        others = [record for record in self._others if record.sequence not in banned]
        return Builder(labelled, others, self._settings, partial(print, variant, file=sys.stderr), self._find)

    @cached_property
    def _labelled(self) -> list[Labelled]:
        corpus = self._corpus
        proteins = []
        for source, example in corpus.labelled:
            n_strands, n_helices = (len(re.findall(f"{letter}+", example.labels)) for letter in "BM")
            if source != "signalp5" and (n_strands >= FEWEST_STRANDS or (n_helices and not n_strands)):
                is_weak = _is_weak(source, example)
                # A lone helix is easily found, and there are thousands of such families.
                may_seed = not is_weak or n_strands + n_helices > 1
                proteins.append(Labelled(_public(example.record), example.labels, is_weak, may_seed))
        return proteins

    @cached_property
    def _others(self) -> list[Record]:
        corpus = self._corpus
        return [
            *corpus.proteomes,
            *corpus.unlabelled,
            *(Record("", each) for each in corpus.aligned_homologs),
        ]

    def _find(self, queries: Sequence[str], targets: Sequence[str], sensitivity: float) -> list[mmseqs.Hit]:
        """Two saved searches serve every variant."""
        hits_of, searched = self._quick_search if sensitivity == mmseqs.QUICK else self._search_with_all_seeds
        number = {sequence: index for index, sequence in enumerate(targets)}
        return [
            hit._replace(query=index, target=number[searched[hit.target]])
            for index, query in enumerate(queries)
            for hit in hits_of[query]
            if searched[hit.target] in number
        ]

    @cached_property
    def _quick_search(self) -> tuple[dict[str, list[mmseqs.Hit]], Sequence[str]]:
        sequences = self._corpus.membrane_sequences
        return self._saved(sequences, sequences, mmseqs.QUICK), sequences

    @cached_property
    def _search_with_all_seeds(self) -> tuple[dict[str, list[mmseqs.Hit]], Sequence[str]]:
        seeds = sorted({seed.sequence for variant in VARIANTS for seed in self._builder(variant).seeds()})
        records = [*(each.record for each in self._labelled), *self._others]
        targets = sorted({record.sequence for record in records})
        return self._saved(seeds, targets, SENSITIVITY), targets

    def _saved(
        self, queries: Sequence[str], targets: Sequence[str], sensitivity: float
    ) -> dict[str, list[mmseqs.Hit]]:
        hits_of: dict[str, list[mmseqs.Hit]] = defaultdict(list)
        for hit in saved_search(queries, targets, sensitivity, self._corpus.threads):
            hits_of[queries[hit.query]].append(hit)
        return hits_of


def _is_weak(source: str, example: LabelledRecord) -> bool:
    """Two sets take their proteins with a signal peptide from UniProt's annotation."""
    return source in ("swissprot", "signal_helical") or (source == "topcons2" and example.type == "SP+TM")


def _public(record: Record) -> Record:
    """Without a serial number for an id, so that a relative names the family."""
    return replace(record, id="") if record.id.startswith("seq_") else record
