"""The measurements that are made inside one process. What each returns is printed."""

import sys
import time
from collections.abc import Callable, Iterable
from pathlib import Path

import numpy as np

import tmpredict
from tmpredict.decoders import DECODERS, SLOW_DECODERS
from tmpredict.io.readers.labelled import read_labelled
from tmpredict.io.readers.sequences import read_records
from tmpredict.io.writers import FORMATS
from tmpredict.model.emissions.network import NetworkEmissions
from tmpredict.records import AMINO_ACIDS, Record


def _best_seconds(work: Callable[[], object], repeats: int = 3) -> float:
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return min(times)


def _residues(records: Iterable[Record]) -> int:
    return sum(record.length for record in records)


def decoders() -> list[str]:
    return list(DECODERS)


def slow_decoders() -> list[str]:
    return list(SLOW_DECODERS)


def formats() -> list[str]:
    return list(FORMATS)


def write_inputs(data: str, folder: str) -> list[float]:
    """Write the input files, and return the residues of yeast."""
    yeast, e_coli, human = (
        list(read_records([Path(data, "proteomes", f"{name}.fasta.gz")]))
        for name in ("yeast_uniprot", "ecoli_uniprot", "human_subset")
    )
    labelled = read_labelled(Path(data, "topology", "deeptmhmm.3line.gz"))
    membrane = [example.record for example in labelled if example.type == "TM"]
    joined = "".join(record.sequence for record in yeast)
    files = {
        "yeast": yeast,
        "yeast10": yeast * 10,
        "ecoli": e_coli,
        "ecoli10": e_coli * 10,
        "membrane": membrane,
        "one": [sorted(membrane, key=lambda record: record.length)[len(membrane) // 2]],
        "titin": [max(human, key=lambda record: record.length)],
        "joined35k": [Record("joined", joined[:35_000])],
        "million": [Record("joined", joined[:1_000_000])],
    }
    for name, records in files.items():
        with open(Path(folder, name), "w") as file:
            for number, record in enumerate(records):
                lines = (record.sequence[start : start + 60] for start in range(0, record.length, 60))
                print(f">{record.id}.{number} {record.description}", *lines, sep="\n", file=file)
    return [_residues(yeast)]


def pytmhmm_rate(path: str) -> list[float]:
    """Residues a second of pyTMHMM's Viterbi alone, on every 40th protein; its model is parsed beforehand."""
    from pyTMHMM import api

    _, model = api.parse(api.DEFAULT_MODEL)
    sample = [
        record for record in list(read_records([path]))[::40] if set(record.sequence) <= set(AMINO_ACIDS)
    ]
    return [
        _residues(sample) / _best_seconds(lambda: [api.viterbi(each.sequence, *model) for each in sample], 1)
    ]


def seconds_per_residue(model: str, *paths: str) -> list[float]:
    """For each file, from reading to predictions, without start-up."""
    return [
        _best_seconds(lambda path=path: sum(1 for _ in tmpredict.predict(Path(path), model)))  # type: ignore[misc]
        / _residues(read_records([path]))
        for path in paths
    ]


def seconds_by_threads(model: str, path: str) -> list[float]:
    """On one thread and on two, from reading to predictions, without start-up."""

    def seconds(threads: int) -> float:
        return _best_seconds(lambda: sum(1 for _ in tmpredict.predict(Path(path), model, threads=threads)), 1)

    return [min(times) for times in zip(*((seconds(1), seconds(2)) for _ in range(9)), strict=True)]


def multiply_add_rates(path: str) -> list[float]:
    """Multiply-adds a second of the network kernel, and of BLAS on large square matrices."""
    network = tmpredict.load_model("general").emissions
    assert isinstance(network, NetworkEmissions)
    records = list(read_records([path]))[:300]  # one batch
    side = 2048
    matrix = np.random.default_rng(0).random((side, side), np.float32)
    product = np.empty_like(matrix)
    works = (lambda: network.scores(records)), (lambda: np.matmul(matrix, matrix, out=product))
    ours, blas = np.min([[_best_seconds(work, 1) for work in works] for _ in range(15)], axis=0)
    return [network.multiply_adds * _residues(records) / ours, side**3 / blas]


def serve_cluster() -> list[float]:
    """Print the address of a local cluster of two workers, and keep it up until standard input closes."""
    from distributed import LocalCluster

    settings = {"host": "127.0.0.1", "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"}}
    with LocalCluster(n_workers=2, threads_per_worker=1, dashboard_address=None, **settings) as cluster:
        print(cluster.scheduler_address, flush=True)
        sys.stdin.read()
    return []


if __name__ == "__main__":
    print(*globals()[sys.argv[1]](*sys.argv[2:]))
