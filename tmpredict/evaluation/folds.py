"""Cross-validation folds that keep a protein's homologs out of the set that its model is trained on."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from tmpredict.errors import FileError, TmpredictError
from tmpredict.files import PathLike
from tmpredict.files.text import open_text
from tmpredict.homology.clusters import connected_components
from tmpredict.io.readers.ids import other_names
from tmpredict.io.readers.table import Table, column_key
from tmpredict.records import LabelledRecord


class Split(NamedTuple):
    """Indices of proteins. Those in neither list are homologs of a test protein that lie in another fold."""

    fold: int
    training: list[int]
    test: list[int]


def splits(folds: Sequence[int], clusters: Sequence[int]) -> Iterator[Split]:
    for fold in sorted(set(folds)):
        test = [index for index, own in enumerate(folds) if own == fold]
        banned = {clusters[index] for index in test}
        training = [index for index, cluster in enumerate(clusters) if cluster not in banned]
        if not training:
            raise TmpredictError(f"fold {fold} has nothing to train on: every cluster has a protein in it")
        yield Split(fold, training, test)


def deal_folds(
    examples: Sequence[LabelledRecord], clusters: Sequence[int], n_folds: int, seed: int = 0
) -> list[int]:
    """The fold of each protein. Whole clusters, the largest first, go to the fold that has fewest of their
    types, so that every fold gets its share of a rare one."""
    members: dict[int, list[str | None]] = {}
    for example, cluster in zip(examples, clusters, strict=True):
        members.setdefault(cluster, []).append(example.type)
    if len(members) < n_folds:
        raise TmpredictError(f"{n_folds} folds need as many clusters, but the proteins form {len(members)}")
    shuffled = np.random.default_rng(seed).permutation(list(members)).tolist()
    held: list[Counter[str | None]] = [Counter() for _ in range(n_folds)]
    fold_of = {}
    for cluster in sorted(shuffled, key=lambda cluster: -len(members[cluster])):
        loads = [(sum(counts[kind] for kind in members[cluster]), counts.total()) for counts in held]
        fold_of[cluster] = loads.index(min(loads))
        held[fold_of[cluster]].update(members[cluster])
    return [fold_of[cluster] for cluster in clusters]


def read_clusters(path: PathLike, ids: Sequence[str]) -> list[int]:
    """The cluster of each id, from a table with the columns `id` and `cluster`, or from the headerless
    table of representatives and members that MMseqs2 writes. An id in two clusters joins them."""

    def is_named(cells: list[str]) -> bool:
        return {"id", "cluster"} <= set(map(column_key, cells))

    with open_text(path) as text:
        # The first row from MMseqs2 has a representative as its own member.
        table = Table(
            text,
            lambda cells, _: is_named(cells) or cells[1:] == cells[:1],
            "a table with the columns 'id' and 'cluster'",
        )
        if is_named(table.header.cells):
            id_column, cluster_column = table.column("id") or 0, table.column("cluster") or 0
            pairs = []
        else:
            id_column, cluster_column = 1, 0
            pairs = [(table.header.cells[1], table.header.cells[0])]
        for line, cells in table.rows():
            if not cells[cluster_column]:
                raise text.error(f"the cluster of {cells[id_column]} is missing", line)
            pairs.append((cells[id_column], cells[cluster_column]))

    nodes: dict[tuple[str, str], int] = {}
    links = [
        (nodes.setdefault(("id", name), len(nodes)), nodes.setdefault(("cluster", cluster), len(nodes)))
        for name, cluster in pairs
    ]
    components = connected_components(len(nodes), links)
    clusters = []
    for record_id in ids:
        known = [name for name in (record_id, *other_names(record_id)) if ("id", name) in nodes]
        if not known:
            raise FileError(path, f"there is no cluster for {record_id}")
        clusters.append(components[nodes["id", known[0]]])
    return clusters
