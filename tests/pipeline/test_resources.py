"""The default number of threads, on a made-up machine of 64 cores."""

import os
import resource

import pytest

from tmpredict.pipeline import resources
from tmpredict.pipeline.resources import affordable_threads, usable_cores
from tmpredict.pipeline.streaming import default_threads


@pytest.fixture(autouse=True)
def machine(tmp_path, monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    monkeypatch.setattr(resources, "_OWN_PROCESS", tmp_path)
    monkeypatch.delenv("SLURM_CPUS_PER_TASK", raising=False)


def lay_out(folder, cgroup, root, files):
    (folder / "cgroup").write_text(f"{cgroup}\n")
    (folder / "mountinfo").write_text(
        "23 1 8:1 / / rw shared:1 - ext4 /dev/sda rw\n"
        f"31 23 0:29 {root} {folder}/cpuset rw - cgroup cgroup rw,cpuset\n"
        f"32 23 0:30 {root} {folder}/v1 rw shared:9 master:2 - cgroup cgroup rw,cpu,cpuacct\n"
        f"33 23 0:31 {root} {folder}/v2 rw - cgroup2 cgroup2 rw\n"
    )
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(f"{text}\n")


def version_1(group, quota):
    return {f"v1/{group}/cpu.cfs_quota_us": quota, f"v1/{group}/cpu.cfs_period_us": 100000}


@pytest.mark.parametrize(
    ("cgroup", "root", "files", "cores"),
    [
        ("0::/", "/", {"v2/cpu.max": "200000 100000"}, 2),
        ("0::/", "/", {"v2/cpu.max": "max 100000"}, 64),
        ("0::/", "/", {"v2/cpu.max": "10000 100000"}, 1),
        ("0::/a:1/b", "/", {"v2/a:1/b/cpu.max": "250000 100000"}, 3),
        ("0::/a/b", "/", {"v2/a/b/cpu.max": "900000 100000", "v2/a/cpu.max": "200000 50000"}, 4),
        ("0::/a", "/", {"v2/other/cpu.max": "100000 100000"}, 64),
        ("4:cpu,cpuacct:/job\n3:cpuset:/\n0::/", "/", version_1("job", 300000), 3),
        ("4:cpu,cpuacct:/job", "/", version_1("job", -1), 64),
        ("4:cpu,cpuacct:/docker/f00", "/docker/f00", version_1(".", 500000), 5),
        ("nonsense", "/", {}, 64),
    ],
)
def test_a_quota_of_a_cgroup(tmp_path, cgroup, root, files, cores):
    lay_out(tmp_path, cgroup, root, files)
    assert usable_cores() == cores


@pytest.mark.parametrize(("value", "threads"), [("3", 3), ("100", 8), ("0", 8), ("", 8), ("2(x3)", 8)])
def test_an_allocation_of_slurm(monkeypatch, value, threads):
    monkeypatch.setenv("SLURM_CPUS_PER_TASK", value)
    assert default_threads() == threads


@pytest.mark.parametrize(("megabytes", "threads"), [(150, 1), (500, 3), (4000, 8)])
def test_threads_leave_address_space_for_the_work(tmp_path, monkeypatch, megabytes, threads):
    (tmp_path / "statm").write_text(f"{(100 << 20) // resource.getpagesize()} 1 1\n")
    monkeypatch.setattr(resource, "getrlimit", lambda _: (megabytes << 20, -1))
    assert affordable_threads(8) == threads
