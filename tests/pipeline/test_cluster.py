"""`--scheduler`, on real schedulers and workers on the loopback address."""

import os
import signal
import socket
import subprocess
import sys
import time
from itertools import repeat

import dask
import pytest
from distributed import Client, LocalCluster

from tmpredict.errors import TmpredictError
from tmpredict.pipeline.cluster import cluster_map

pytestmark = pytest.mark.filterwarnings("ignore")

LOOPBACK = {
    "host": "127.0.0.1",
    "dashboard_address": None,
    "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"},
}
SMALL_CLUSTER = f"""
import sys
from distributed import LocalCluster

cluster = LocalCluster(n_workers=1, threads_per_worker=1, processes=False, protocol="tcp://", **{LOOPBACK})
print(cluster.scheduler_address, flush=True)
sys.stdin.read()
cluster.close()
"""
OTHER_WORKER = """
import asyncio, sys, tmpredict
from distributed import Worker

async def serve():
    async with Worker(sys.argv[1], nthreads=1, host="127.0.0.1", dashboard_address="127.0.0.1:0") as worker:
        print("joined", flush=True)
        await worker.finished()

tmpredict.__version__ = "0.0.1"
asyncio.run(serve())
"""


@pytest.fixture
def serve():
    """Start a Python program, and give its process and the first line that it prints."""
    processes = []

    def start_program(*arguments):
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
        processes.append(subprocess.Popen([sys.executable, "-c", *arguments], text=True, **pipes))
        return processes[-1], processes[-1].stdout.readline().strip()

    yield start_program
    for process in processes:
        process.kill()
        process.wait()


def test_a_killed_worker_loses_and_doubles_nothing(run, start, proteome, tmp_path):
    arguments = "constrain", "--cterm", "in", "-f", "jsonl"
    fasta = proteome.read_bytes()
    local = run(*arguments, stdin=fasta * 3)
    with LocalCluster(n_workers=2, threads_per_worker=1, **LOOPBACK) as cluster, Client(cluster) as client:
        process_ids = client.run(os.getpid)
        (tmp_path / "in.fasta").write_bytes(fasta * 3)
        process = start(*arguments, "in.fasta", "--scheduler", cluster.scheduler_address)
        # The run now waits for us to read, with several batches in flight and more to come.
        first_line = process.stdout.readline()
        victim = max(cluster.scheduler.workers.values(), key=lambda w: len(w.has_what) + len(w.processing))
        assert len(victim.has_what) + len(victim.processing) > 1
        address = victim.address
        os.kill(process_ids[address], signal.SIGKILL)
        while address in cluster.scheduler.workers:
            time.sleep(0.05)
        assert (first_line + process.stdout.read()).decode() == local.stdout
        assert process.wait() == 0
        assert process.stderr.read().decode() == local.stderr


def test_a_bad_address(run):
    assert (
        "cannot reach the scheduler at nonsense://"
        in run("decode", "--scheduler", "nonsense://", status=1).stderr
    )


def test_a_worker_of_another_version_that_joins_late(serve):
    _, address = serve(SMALL_CLUSTER)
    results = cluster_map(sum, repeat([1, 2], 1000), address)
    assert next(results) == 3
    assert serve(OTHER_WORKER, address)[1] == "joined"
    with pytest.raises(TmpredictError, match=r"a worker on .* has tmpredict 0\.0\.1, but this is"):
        list(results)


@pytest.mark.parametrize("killed", [True, False], ids=["killed", "shut down"])
def test_a_scheduler_that_is_lost_while_the_input_stalls(serve, start, killed):
    scheduler, address = serve(SMALL_CLUSTER)
    process = start("decode", "-m", "helical", "--scheduler", address)
    process.stdin.write(b">a\nMKE\n" * 1000)
    process.stdin.flush()
    assert process.stdout.readline()
    if killed:
        scheduler.kill()
    scheduler.stdin.close()
    assert process.wait(60) == 1
    message = process.stderr.read().decode()
    assert message.startswith(f"tmpredict: error: lost the scheduler at {address}"), message
    assert message.count("\n") == 1, message


@pytest.mark.parametrize(
    ("scheme", "settings", "cause"),
    [
        ("tls", {}, "TLS needs certificates; set distributed.comm.tls.ca-file"),
        ("tls", {"tls.ca-file": "absent.pem", "tls.client.cert": "absent.pem"}, "cannot be loaded"),
        ("tcp", {"require-encryption": True}, "must start with tls://"),
    ],
)
def test_security_settings_that_do_not_fit(scheme, settings, cause):
    configuration = {f"distributed.comm.{key}": value for key, value in settings.items()}
    with socket.create_server(("127.0.0.1", 0)) as server, dask.config.set(configuration):
        address = f"{scheme}://127.0.0.1:{server.getsockname()[1]}"
        with pytest.raises(TmpredictError, match=cause):
            next(cluster_map(sum, [[1]], address))
