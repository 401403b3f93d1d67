"""Homology clusters, so that a protein and its relatives are never on both sides of a train/test split."""

from collections.abc import Iterable, Sequence

from tmpredict.homology.mmseqs import Hit, search

IDENTITY = 0.3
COVERAGE = 0.5  # of the shorter protein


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
    return homologous_pairs(search(queries, targets, threads), identity, coverage)


def homologous_pairs(hits: Iterable[Hit], identity: float, coverage: float) -> list[tuple[int, int]]:
    """The hits that are similar enough over enough of the shorter protein."""
    return [
        (hit.query, hit.target)
        for hit in hits
        if hit.identity >= identity and hit.shorter_coverage >= coverage
    ]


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
