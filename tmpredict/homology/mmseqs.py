"""Searches with the program MMseqs2."""

import re
import shutil
import subprocess
import tempfile
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from tmpredict.arrays import Bytes, Longs
from tmpredict.errors import TmpredictError

QUICK = 2.0  # sensitivities
MOST_SENSITIVE = 7.5
MOST_EVALUE = 1e-3
_MOST_REJECTED = 40  # candidates in a row that fail to align, after which the poorer ones are not tried
# MMseqs2 fails if every target is short or of low complexity. Among others, such targets just have no hits.
_NO_WORDS = "No k-mer could be extracted"
_COLUMNS = "query,target,fident,evalue,qstart,qend,qlen,tstart,tend,tlen,cigar"


class Hit(NamedTuple):
    """A local alignment. Proteins are indices, and positions are 1-based and inclusive."""

    query: int
    target: int
    identity: float
    evalue: float
    query_start: int
    query_end: int
    query_length: int
    target_start: int
    target_end: int
    target_length: int
    cigar: str  # I is a residue of the query alone, and D one of the target alone

    @property
    def query_coverage(self) -> float:
        return (self.query_end - self.query_start + 1) / self.query_length

    @property
    def shorter_coverage(self) -> float:
        """The share of the shorter protein that is aligned."""
        if self.query_length <= self.target_length:
            return self.query_coverage
        return (self.target_end - self.target_start + 1) / self.target_length

    def target_positions(self) -> Longs:
        """For each residue of the query, the index of its partner in the target, or -1."""
        positions = np.full(self.query_length, -1)
        query, target = self.query_start - 1, self.target_start - 1
        for digits, operation in re.findall(r"(\d+)(\D)", self.cigar):
            count = int(digits)
            if operation == "M":
                positions[query : query + count] = np.arange(target, target + count)
            query += count * (operation != "D")
            target += count * (operation != "I")
        return positions

    def row(self, target: str) -> Bytes:
        """The target's sequence on the columns of the query, with "-" for a gap."""
        return np.frombuffer(f"{target}-".encode(), np.uint8)[self.target_positions()]


def search(
    queries: Sequence[str], targets: Sequence[str], threads: int = 1, sensitivity: float = MOST_SENSITIVE
) -> list[Hit]:
    return parse_hits(search_table(queries, targets, threads, sensitivity).splitlines())


def parse_hits(lines: Iterable[str]) -> list[Hit]:
    hits = []
    for line in lines:
        query, target, identity, evalue, *positions, cigar = line.split("\t")
        hits.append(
            Hit._make((int(query), int(target), float(identity), float(evalue), *map(int, positions), cigar))
        )
    return hits


def search_table(queries: Sequence[str], targets: Sequence[str], threads: int, sensitivity: float) -> str:
    """A line for each hit, for `parse_hits`."""
    if not queries or not targets:
        return ""
    if shutil.which("mmseqs") is None:
        raise TmpredictError(
            "a search for homologs needs the program 'mmseqs', which is not on the PATH. Install MMseqs2: "
            "apt install mmseqs2, or conda install -c bioconda mmseqs2"
        )
    options = {
        "-s": sensitivity,
        "-e": MOST_EVALUE,
        "--max-seqs": len(targets),  # the default of 300 would cut a large family in two
        "--max-rejected": _MOST_REJECTED,
        "--alignment-mode": 3,  # count identities; the default only estimates them from the score
        "-a": 1,
        "--format-output": _COLUMNS,
        "--dbtype": 1,
        "--threads": threads,
        "-v": 1,
    }
    command = ["mmseqs", "easy-search", "queries", "targets", "hits.tsv", "work"]
    command += [str(word) for option in options.items() for word in option]
    with tempfile.TemporaryDirectory(prefix="tmpredict-") as folder:
        for name, sequences in (("queries", queries), ("targets", targets)):
            Path(folder, name).write_text("".join(f">{n}\n{text}\n" for n, text in enumerate(sequences)))
        result = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
        if result.returncode:
            log = result.stdout + result.stderr
            if _NO_WORDS in log:
                return ""
            last_lines = log.strip().splitlines()[-3:]
            raise TmpredictError(f"mmseqs failed with status {result.returncode}: {' '.join(last_lines)}")
        return Path(folder, "hits.tsv").read_text()
