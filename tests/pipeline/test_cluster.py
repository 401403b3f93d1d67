"""`--scheduler`, on a real scheduler with two worker processes on the loopback address."""

import os
import signal
import time

import pytest
from distributed import Client, LocalCluster

pytestmark = pytest.mark.filterwarnings("ignore")


def test_a_killed_worker_loses_and_doubles_nothing(run, start, proteome, tmp_path):
    arguments = "constrain", "--cterm", "in", "-f", "jsonl"
    fasta = proteome.read_bytes()
    local = run(*arguments, stdin=fasta * 3)
    settings = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"},
    }
    with LocalCluster(n_workers=2, threads_per_worker=1, **settings) as cluster, Client(cluster) as client:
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
