"""Clusters, and the folds made of them."""

import random
import shutil
from collections import Counter

import pytest

from tmpredict.errors import FileError, TmpredictError
from tmpredict.evaluation.folds import deal_folds, read_clusters, splits
from tmpredict.homology.clusters import cluster_sequences, homologous_pairs
from tmpredict.homology.mmseqs import parse_hits
from tmpredict.records import AMINO_ACIDS, LabelledRecord, Record


@pytest.mark.skipif(not shutil.which("mmseqs"), reason="mmseqs is not installed")
def test_homologs_share_a_cluster_even_through_a_third_protein():
    draw = random.Random(0)
    first, second, third, fourth = ("".join(draw.choices(AMINO_ACIDS, k=150)) for _ in range(4))
    mutated = "".join(draw.choice(AMINO_ACIDS) if draw.random() < 0.4 else residue for residue in first)
    small_share = first[:40] + fourth
    sequences = [third, mutated, second, first + second, small_share, third, "M", "X*X"]
    assert cluster_sequences(sequences) == [0, 1, 1, 1, 2, 0, 3, 4]


def test_a_missing_mmseqs_is_named(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(TmpredictError, match="apt install mmseqs2"):
        cluster_sequences(["MKV"])


def test_coverage_is_of_the_shorter_protein():
    lines = [
        "0 1 0.300 0 1 50 100 1 50 900 50M",
        "2 3 0.299 0 1 99 100 1 99 100 99M",
        "4 5 0.9 0 1 460 900 2 50 100 49M",
    ]
    hits = parse_hits(line.replace(" ", "\t") for line in lines)
    assert homologous_pairs(hits, 0.3, 0.5) == [(0, 1)]


def test_a_homolog_in_another_fold_is_not_trained_on():
    assert list(splits([0, 0, 1, 1], [7, 8, 8, 9])) == [(0, [3], [0, 1]), (1, [0], [2, 3])]
    with pytest.raises(TmpredictError, match="fold 0 has nothing to train on"):
        list(splits([0, 1], [5, 5]))


def test_dealt_folds_keep_clusters_whole_and_share_out_rare_types():
    examples = [LabelledRecord(Record("p", "M"), "I", kind) for kind in ["GLOB"] * 36 + ["BETA"] * 4]
    clusters = [index // 3 for index in range(36)] + [20, 21, 22, 23]
    folds = deal_folds(examples, clusters, 4)
    assert len(set(zip(clusters, folds, strict=True))) == len(set(clusters))
    assert sorted(folds[36:]) == [0, 1, 2, 3]
    assert set(Counter(folds).values()) == {10}
    with pytest.raises(TmpredictError, match="the proteins form 16"):
        deal_folds(examples, clusters, 17)


@pytest.mark.parametrize(
    "text",
    [
        "id\tcluster\na\tx\nP1\tx\nc\ta\n",
        "Cluster,note,ID\r\n1,,a\r\n2,,P1\r\n1,,P1\r\n3,,c\r\n",
        "a\ta\na\tP1\nc\tc\n",
    ],
)
def test_cluster_tables(tmp_path, text):
    (path := tmp_path / "clusters").write_text(text)
    one, two, three = read_clusters(path, ["a", "sp|P1|NAME", "c"])
    assert one == two != three
    with pytest.raises(FileError, match="no cluster for d"):
        read_clusters(path, ["d"])
