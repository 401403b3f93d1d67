import subprocess
import sys

import pytest

from tmpredict.model.loading import load_model
from tmpredict.model.sampling import sample


@pytest.fixture(scope="session")
def proteins():
    """Id and sequence of 1,500 proteins sampled from the helical model: several batches."""
    model = load_model("helical")
    lengths = [40, 130, 270, 420, 900]
    drawn = [each.record.sequence for n in lengths for each in sample(model, 30, length=n, seed=n)]
    return [(f"p{k}", drawn[k * 7 % len(drawn)][: None if k < 150 else -(k % 31) - 1]) for k in range(1500)]


@pytest.fixture(scope="session")
def proteome(proteins, tmp_path_factory):
    path = tmp_path_factory.mktemp("proteome") / "proteome.fasta"
    path.write_text("".join(f">{name}\n{sequence}\n" for name, sequence in proteins))
    return path


@pytest.fixture
def start(tmp_path):
    """Start tmpredict with pipes on all three streams."""
    processes = []

    def start_tmpredict(*arguments, **options):
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        command = [sys.executable, "-m", "tmpredict", *map(str, arguments)]
        processes.append(subprocess.Popen(command, cwd=tmp_path, **pipes | options))
        return processes[-1]

    yield start_tmpredict
    for process in processes:
        process.kill()
        process.wait()
