"""Homology clusters, so that a protein and its relatives are never on both sides of a train/test split."""

import shutil
import subprocess
import tempfile
from collections.abc import Iterable, Sequence
from pathlib import Path

from tmpredict.errors import TmpredictError

IDENTITY = 0.3
COVERAGE = 0.5  # of the shorter protein

_SEARCH_OPTIONS = (
    *("-s", "7.5", "-e", "1e-3"),
    *("--alignment-mode", "3"),  # count identities; the default only estimates them from the score
    *("--format-output", "query,target,fident,qstart,qend,qlen,tstart,tend,tlen"),
)


def cluster_sequences(
    sequences: Sequence[str], identity: float = IDENTITY, coverage: float = COVERAGE, threads: int = 1
) -> list[int]:
    """The cluster of each sequence, numbered from 0 in order of first appearance.

    Clusters are the connected components of an all-against-all search. Unlike clusters around
    representatives, they leave no pair of detected homologs apart.
    """
    distinct = sorted(set(sequences))  # so that the result does not depend on the order of the input
    links = find_homologs(distinct, distinct, identity, coverage, threads)
    root = dict(zip(distinct, connected_components(len(distinct), links), strict=True))
    numbers: dict[int, int] = {}
    return [numbers.setdefault(root[sequence], len(numbers)) for sequence in sequences]


def find_homologs(
    queries: Sequence[str],
    targets: Sequence[str],
    identity: float = IDENTITY,
    coverage: float = COVERAGE,
    threads: int = 1,
) -> list[tuple[int, int]]:
    """The indices of each query and target that are homologs."""
    return homologous_pairs(_search(queries, targets, threads), identity, coverage)


def homologous_pairs(hits: Iterable[str], identity: float, coverage: float) -> list[tuple[int, int]]:
    """The hits, given as lines of the search's output, that are similar enough over enough of the shorter."""
    pairs = []
    for hit in hits:
        query, target, identical, *numbers = hit.split("\t")
        length, first, last = min(
            (int(length), int(first), int(last)) for first, last, length in (numbers[:3], numbers[3:])
        )
        if float(identical) >= identity and last - first + 1 >= coverage * length:
            pairs.append((int(query), int(target)))
    return pairs


def connected_components(size: int, links: Iterable[tuple[int, int]]) -> list[int]:
    """For each of `size` nodes, one node that stands for its component."""
    parent = list(range(size))

    def root(node: int) -> int:
        while parent[node] != node:
            parent[node] = parent[parent[node]]
            node = parent[node]
        return node

    for one, other in links:
        parent[root(one)] = root(other)
    return [root(node) for node in range(size)]


def _search(queries: Sequence[str], targets: Sequence[str], threads: int) -> list[str]:
    if not queries or not targets:
        return []
    if shutil.which("mmseqs") is None:
        raise TmpredictError(
            "clustering by homology needs the program 'mmseqs', which is not on the PATH. Install MMseqs2 "
            "(apt install mmseqs2, or conda install -c bioconda mmseqs2), or give a table of clusters."
        )
    with tempfile.TemporaryDirectory(prefix="tmpredict-") as folder:
        for name, sequences in (("queries", queries), ("targets", targets)):
            Path(folder, name).write_text("".join(f">{n}\n{text}\n" for n, text in enumerate(sequences)))
        command = ["mmseqs", "easy-search", "queries", "targets", "hits.tsv", "work", *_SEARCH_OPTIONS]
        command += ["--dbtype", "1", "--threads", str(threads), "-v", "1"]
        result = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
        if result.returncode:
            last_lines = (result.stdout + result.stderr).strip().splitlines()[-3:]
            raise TmpredictError(f"mmseqs failed with status {result.returncode}: {' '.join(last_lines)}")
        return Path(folder, "hits.tsv").read_text().splitlines()
