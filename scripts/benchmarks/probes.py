"""The measurements that are made inside one process. What each returns is printed."""

import os
import sys
import time
from collections.abc import Callable, Iterable
from pathlib import Path

import numpy as np

import tmpredict
from scripts.papers.fusions import hundred_constraints
from tmpredict._core import engine
from tmpredict.cli.main import program
from tmpredict.decoders import DECODERS
from tmpredict.io.readers.labelled import read_labelled
from tmpredict.io.readers.sequences import read_records
from tmpredict.io.writers import FORMATS
from tmpredict.model.emissions.network import NetworkEmissions
from tmpredict.pipeline.predictor import Predictor
from tmpredict.pipeline.runner import Runner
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


def vector_variants() -> list[str]:
    """All that this CPU can run, but the plainest only if it has no other."""
    return engine.supported_variants()[1:] or engine.supported_variants()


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
        "yeast3": yeast * 3,
        "yeast5": yeast * 5,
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
    predictor = Predictor(tmpredict.load_model(model))

    def seconds(path: str) -> float:
        return _best_seconds(
            lambda: sum(Runner(predictor).map(read_records([path]), lambda batch, _: len(batch))), 2
        )

    return [seconds(path) / _residues(read_records([path])) for path in paths]


def serial_share(model: str, path: str) -> list[float]:
    """The CPU time of the one process that reads and writes, over that of all. Start-up is left out."""
    arguments = ["decode", "-m", model, "-j", "2", "-o", os.devnull]
    program.main([*arguments, str(Path(path).with_name("one"))], standalone_mode=False)
    before = os.times()
    program.main([*arguments, path], standalone_mode=False)
    own_user, own_system, *workers, _ = np.subtract(os.times(), before)
    return [(own_user + own_system) / (own_user + own_system + sum(workers))]


def seconds_for_verdicts(path: str) -> list[float]:
    (record,) = read_records([path])
    return [_best_seconds(hundred_constraints(Predictor(tmpredict.load_model("general")), record))]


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
