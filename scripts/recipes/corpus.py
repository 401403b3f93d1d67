"""Every sequence of the data folder, and which of them are relatives of a test protein."""

import hashlib
import re
import zlib
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property
from pathlib import Path

from scripts.recipes.datasets import BUILD, DUAL_TOPOLOGY, FOLDS, SETS, TEST_SET, read_set, records_of
from scripts.recipes.merging import merged
from tmpredict.arrays import Bytes
from tmpredict.files.output import replace_file
from tmpredict.homology import mmseqs
from tmpredict.homology.clusters import COVERAGE, connected_components, homologous_pairs
from tmpredict.io.readers.labelled import with_profiles
from tmpredict.io.readers.sequences import read_records
from tmpredict.model.annotations import signal_kind
from tmpredict.records import Alignment, LabelledRecord, Record

MORE_SETS = {name: f"topology/{name}.3line.gz" for name in ("opm", "signalp5", "swissprot")}
PROTEOMES = ("ecoli_uniprot.fasta.gz", "yeast_uniprot.fasta.gz", "prodigal.faa.gz", "human_subset.fasta.gz")
REMOTE = 0.3  # the identity at which a relative is kept out, for each kind of test
RELATED = 0.7
ANCHOR = "[IO12]{1,44}M"  # labels that start with a helix where a signal peptide could be
FEWEST_STRANDS = 8  # fewer are one chain's share of a barrel, or a toxin's hairpin
VALIDATION_FOLDS = FOLDS[:2]
TEST_FOLDS = FOLDS[2:]


class Corpus:
    def __init__(self, folder: Path, threads: int = 1) -> None:
        self.folder = folder
        self.threads = threads
        self.sets = {name: read_set(folder / path) for name, path in (SETS | MORE_SETS).items()}
        self.unlabelled = list(read_records([folder / "unlabelled/membrane.fasta.gz"]))
        self.proteomes = [
            each
            for each in read_records([folder / "proteomes" / name for name in PROTEOMES])
            if each.sequence
        ]
        self.cterm = list(read_records([folder / "cterm/ecoli_cterm.fasta.gz"]))
        self.dual_topology = [each for each in self.proteomes if each.id[3:9] in DUAL_TOPOLOGY]

    @property
    def unlabelled_barrels(self) -> list[Record]:
        """With some of their partners, which are no barrels."""
        return [each for each in self.unlabelled if re.search(r"set=barrel|tc=1\.B\.", each.description)]

    @cached_property
    def aligned(self) -> dict[str, list[LabelledRecord]]:
        """The sets that come with alignments."""
        archives = {name: self.folder / f"profiles/{name}_a3m.tar.xz" for name in ("helical", "barrel")}
        return {name: with_profiles(self.sets[name], archive) for name, archive in archives.items()}

    @cached_property
    def alignments(self) -> dict[str, Alignment]:
        """By the sequence of the query."""
        records = (example.record for examples in self.aligned.values() for example in examples)
        return {record.sequence: record.alignment for record in records if record.alignment is not None}

    @cached_property
    def aligned_homologs(self) -> list[str]:
        return sorted({ungapped(row) for each in self.alignments.values() for row in each.rows} - {""})

    @cached_property
    def sequences(self) -> list[str]:
        labelled = (example.record for examples in self.sets.values() for example in examples)
        records = [*labelled, *self.unlabelled, *self.proteomes]
        return sorted({record.sequence for record in records} | set(self.aligned_homologs))

    @cached_property
    def targeted(self) -> list[LabelledRecord]:
        """Proteins with a lipoprotein signal, a Tat signal or a mitochondrial transit peptide."""
        signals = [each for each in self.sets["signalp5"] if signal_kind(each.record) in ("lipo", "tat")]
        return signals + [each for each in self.sets["swissprot"] if signal_kind(each.record) == "mito"]

    @cached_property
    def both_ways(self) -> set[str]:
        """The sequences of the families that insert both ways round."""
        return self.relatives(self.dual_topology, REMOTE)

    @cached_property
    def labelled(self) -> list[tuple[str, LabelledRecord]]:
        """Each distinct sequence once, with the name of the set that its labels are from. The families that
        insert both ways round have no sides."""
        return [
            (
                source,
                each._replace(labels=re.sub("[IO]", "1", each.labels))
                if each.record.sequence in self.both_ways
                else each,
            )
            for source, each in merged(self.sets)
        ]

    @cached_property
    def trusted(self) -> set[str]:
        """The sequences whose labels are not Swiss-Prot's."""
        return {example.record.sequence for source, example in self.labelled if source != "swissprot"}

    @cached_property
    def _starts(self) -> list[LabelledRecord]:
        """SignalP's N-termini with an ordinary signal peptide, or with a helix where one could be."""
        starts = self.sets["signalp5"]
        return [each for each in starts if signal_kind(each.record) == "sec" or re.match(ANCHOR, each.labels)]

    @cached_property
    def _hits(self) -> dict[str, list[mmseqs.Hit]]:
        tested = [*records_of([*self.sets[TEST_SET], *self.sets["opm"], *self.targeted]), *self.cterm]
        found: dict[str, list[mmseqs.Hit]] = {}
        for records in records_of(self._starts), [*tested, *self.dual_topology]:
            queries = sorted({record.sequence for record in records})
            found |= {query: [] for query in queries}
            for hit in saved_search(queries, self.sequences, mmseqs.MOST_SENSITIVE, self.threads):
                found[queries[hit.query]].append(hit)
        return found

    def hits(self, sequence: str) -> list[mmseqs.Hit]:
        """Among `sequences`. Only proteins that may be tested are searched with."""
        return self._hits.get(sequence, [])

    def identities(self, record: Record) -> dict[str, float]:
        """Of every sequence that aligns with a test protein over half of the shorter of the two."""
        hits = (hit for hit in self._hits[record.sequence] if hit.shorter_coverage >= COVERAGE)
        return {self.sequences[hit.target]: hit.identity for hit in hits} | {record.sequence: 1.0}

    @cached_property
    def membrane_sequences(self) -> list[str]:
        examples = (example for source, example in self.labelled if source != "signalp5")
        return sorted(each.record.sequence for each in examples if "M" in each.labels or "B" in each.labels)

    @cached_property
    def _redundancy(self) -> tuple[Counter[str], Counter[str]]:
        sequences = self.membrane_sequences
        pairs = homologous_pairs(
            saved_search(sequences, sequences, mmseqs.QUICK, self.threads), REMOTE, COVERAGE
        )
        among_trusted = Counter(
            sequences[query] for query, target in pairs if sequences[target] in self.trusted
        )
        return among_trusted, Counter(sequences[query] for query, _ in pairs)

    def redundancy(self, sequence: str, weak: bool) -> int:
        """How many labelled membrane proteins are like this one, with or without Swiss-Prot's."""
        return max(1, self._redundancy[weak][sequence])

    def relatives(self, tested: Iterable[Record], identity: float) -> set[str]:
        """The sequences that align with one of these at this identity or more, and these themselves."""
        return {
            sequence
            for record in tested
            for sequence, found in self.identities(record).items()
            if found >= identity
        }

    def kept_from_network(self, folds: Sequence[int]) -> set[str]:
        """What a network must not see if it is to be tested on these folds of each kind of test."""
        remote = records_of(self.remote_test(folds) + self.targeting_test(folds) + self.anchor_test(folds))
        return self.relatives(remote, REMOTE) | self.relatives(records_of(self.related_test(folds)), RELATED)

    def remote_test(self, folds: Sequence[int]) -> list[LabelledRecord]:
        return [example for example in self.sets[TEST_SET] if example.fold in folds]

    def related_test(self, folds: Sequence[int]) -> list[LabelledRecord]:
        return [example for example in self._structures if example.fold in folds]

    def targeting_test(self, folds: Sequence[int]) -> list[LabelledRecord]:
        return [example for example in self._targeted_with_folds if example.fold in folds]

    def anchor_test(self, folds: Sequence[int]) -> list[LabelledRecord]:
        return [example for example in self._with_folds(self._starts, REMOTE) if example.fold in folds]

    @cached_property
    def _structures(self) -> list[LabelledRecord]:
        """OPM's proteins, without those that are RELATED to an earlier one. Whole proteins come first."""
        kept, covered = [], set[str]()
        for example in sorted(self.sets["opm"], key=lambda example: example.record.id[0].isdigit()):
            if example.record.sequence not in covered:
                kept.append(example)
                covered |= self.relatives([example.record], RELATED)
        return self._with_folds(kept, RELATED)

    @cached_property
    def library_folds(self) -> dict[str, int]:
        """For the related test, by sequence: the library that is made without each structure. Relatives are
        kept apart, since the test is of what one of them tells of another."""
        members: dict[int, set[str]] = {fold: set() for fold in FOLDS}
        for example in self._structures:
            identities = self.identities(example.record)
            crowding = {
                fold: (sum(identities[each] ** 2 for each in sorted(own & identities.keys())), len(own))
                for fold, own in members.items()
            }
            members[min(crowding, key=crowding.__getitem__)].add(example.record.sequence)
        return {sequence: fold for fold, own in members.items() for sequence in own}

    @cached_property
    def _targeted_with_folds(self) -> list[LabelledRecord]:
        return self._with_folds(self.targeted, REMOTE)

    def _with_folds(self, examples: Sequence[LabelledRecord], identity: float) -> list[LabelledRecord]:
        """Proteins that are linked at this identity share a fold. Where they have relatives in the test
        set it is the last of those relatives' folds, so nothing that is tuned on is close to a test fold."""
        number = {example.record.sequence: index for index, example in enumerate(examples)}
        links = [  # sorted, since their order decides which protein draws the fold of its group
            (index, number[sequence])
            for index, example in enumerate(examples)
            for sequence in sorted(self.relatives([example.record], identity) & number.keys())
        ]
        groups = connected_components(len(examples), links)
        near_folds: dict[int, list[int]] = defaultdict(list)
        for fold in FOLDS:
            for sequence in self.relatives(records_of(self.remote_test([fold])), REMOTE) & number.keys():
                near_folds[groups[number[sequence]]].append(fold)
        drawn = [zlib.crc32(examples[group].record.sequence.encode()) % len(FOLDS) for group in groups]
        return [
            example._replace(fold=max(near_folds[group], default=otherwise))
            for example, group, otherwise in zip(examples, groups, drawn, strict=True)
        ]


def ungapped(row: Bytes) -> str:
    return row.tobytes().replace(b"-", b"").decode()


def saved_search(
    queries: Sequence[str], targets: Sequence[str], sensitivity: float, threads: int
) -> list[mmseqs.Hit]:
    """The search is kept under build/, since it takes minutes."""
    digest = hashlib.sha256(repr((queries, targets, sensitivity)).encode()).hexdigest()[:16]
    saved = BUILD / f"hits-{digest}.tsv"
    if not saved.exists():
        table = mmseqs.search_table(queries, targets, threads, sensitivity)
        BUILD.mkdir(exist_ok=True)
        replace_file(saved, table.encode())
    return mmseqs.parse_hits(saved.read_text().splitlines())
