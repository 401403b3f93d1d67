"""The labelled sets of the data folder, merged, and split by homology cluster."""

import csv
import hashlib
import re
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path

from tmpredict.homology.clusters import cluster_sequences
from tmpredict.io.readers.labelled import read_labelled
from tmpredict.io.readers.sequences import read_records
from tmpredict.records import UNKNOWN_LABEL, LabelledRecord, Record

ROOT = Path(__file__).resolve().parents[2]
BUILD = ROOT / "build"
FOLDS = (0, 1, 2, 3)

# In order of trust, for a sequence that is in several.
SETS = {
    "deeptmhmm": "topology/deeptmhmm.3line.gz",
    "tmbed": "topology/tmbed.3line.gz",
    "topcons2": "topology/topcons2.3line.gz",
    "helical": "profiles/helical.3line.gz",
    "signal_helical": "profiles/signal_helical.3line.gz",
    "barrel": "profiles/barrel.3line.gz",
}
TEST_SET = "deeptmhmm"
DUAL_TOPOLOGY = ("P23895", "P69937", "P37002", "P0ACX0", "P76169")  # EmrE, SugE, CrcB, YdgC, YnfA

# Where sets disagree on a type, the poorer one has missed a feature: a signal peptide, or a barrel.
RICHEST_FIRST = ("BETA", "SP+TM", "TM", "SP", "GLOB")
_LONGEST_SIGNAL = 40


class Datasets:
    """`sets` holds each file by name; `proteins` holds every distinct sequence once."""

    def __init__(self, folder: Path, threads: int = 1) -> None:
        self.folder = folder
        self.sets = {name: read_set(folder / path) for name, path in SETS.items()}
        self.proteins = _merged(self.sets)
        self.cterm = list(read_records([folder / "cterm/ecoli_cterm.fasta.gz"]))
        proteome = read_records([folder / "proteomes/ecoli_uniprot.fasta.gz"])
        self.dual_topology = [record for record in proteome if record.id.split("|")[1] in DUAL_TOPOLOGY]
        records = [*records_of(self.proteins), *self.cterm, *self.dual_topology]
        self._clusters = _cached_clusters([record.sequence for record in records], threads)

    def cluster(self, record: Record) -> int:
        return self._clusters[record.sequence]

    def without(
        self, held_out: Iterable[Record], among: Iterable[LabelledRecord] | None = None
    ) -> list[LabelledRecord]:
        """The proteins (all, or those of `among`) that share no cluster with `held_out`."""
        banned = set(map(self.cluster, held_out))
        candidates = self.proteins if among is None else among
        return [example for example in candidates if self.cluster(example.record) not in banned]

    def test(self, fold: int) -> list[LabelledRecord]:
        return [example for example in self.sets[TEST_SET] if example.fold == fold]

    def training(self, fold: int) -> list[LabelledRecord]:
        return self.without(records_of(self.test(fold)))

    def without_cterm(self) -> list[LabelledRecord]:
        """The training set of a model that is to be tested on the measured C-termini."""
        return self.without(self.cterm)


def cterm_sides(folder: Path) -> dict[str, str]:
    """The measured side, "in" or "out", by id."""
    with open(folder / "cterm/ecoli_cterm.tsv", newline="") as stream:
        return {row["id"]: row["cterm"] for row in csv.DictReader(stream, delimiter="\t")}


def read_set(path: Path) -> list[LabelledRecord]:
    return list(map(_unified, read_labelled(path)))


def records_of(examples: Iterable[LabelledRecord]) -> list[Record]:
    return [example.record for example in examples]


def _unified(example: LabelledRecord) -> LabelledRecord:
    """Give each loop of a barrel one side, the one at its strand: a plug in the pore is periplasmic."""
    if example.type != "BETA":
        return example

    def one_side(loop: re.Match[str]) -> str:
        side = loop[0][0] if "B" in example.labels[: loop.start()] else loop[0][-1]
        return re.sub("[OP]", side, loop[0])

    labels = re.sub("[OP][OPU]*[OP]", one_side, example.labels.replace("I", "P"))
    return example._replace(labels=labels)


def _merged(sets: dict[str, list[LabelledRecord]]) -> list[LabelledRecord]:
    chosen = {example.record.sequence: example for example in sets[TEST_SET]}
    others = [example for name in sets if name not in (TEST_SET, "barrel") for example in sets[name]]
    others += map(_with_unknown_signal, sets["barrel"])
    for example in sorted(others, key=lambda example: RICHEST_FIRST.index(str(example.type))):
        chosen.setdefault(example.record.sequence, example)
    return list(chosen.values())


def _with_unknown_signal(barrel: LabelledRecord) -> LabelledRecord:
    """The barrels with profiles have their signal peptides labelled as periplasm."""
    unknown = max(0, min(_LONGEST_SIGNAL, barrel.labels.index("B") - 1))
    return barrel._replace(labels=UNKNOWN_LABEL * unknown + barrel.labels[unknown:])


def _cached_clusters(sequences: Sequence[str], threads: int) -> dict[str, int]:
    distinct = sorted(set(sequences))
    digest = hashlib.sha256("\n".join(distinct).encode()).hexdigest()[:16]
    cache = BUILD / f"clusters-{digest}.txt"
    if not cache.exists():
        print(
            f"Clustering {len(distinct):,} proteins, once; this takes about 15 CPU-minutes.", file=sys.stderr
        )
        clusters = cluster_sequences(distinct, threads=threads)
        BUILD.mkdir(exist_ok=True)
        cache.write_text("".join(f"{cluster}\n" for cluster in clusters))
    return dict(zip(distinct, map(int, cache.read_text().split()), strict=True))
