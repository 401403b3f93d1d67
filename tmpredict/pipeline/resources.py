"""How many threads the limits on this process leave room for."""

import math
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

_OWN_PROCESS = Path("/proc/self")
_THREAD_BYTES = 128 << 20  # of address space: a stack, the 64 MB that glibc reserves, and two batches


def usable_cores() -> int:
    """The least of the cores that the process may run on, its cgroups' quotas and its Slurm allocation."""
    counts = [len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1]
    with suppress(ValueError):
        counts.append(int(os.environ.get("SLURM_CPUS_PER_TASK", "")))
    with suppress(OSError, ValueError):  # only Linux has cgroups
        counts += map(_quota, _cpu_cgroups())
    return min(count for count in counts if count > 0)


def affordable_threads(wanted: int) -> int:
    """Under `ulimit -v`, threads would take the address space that the work itself needs."""
    import resource

    limit = resource.getrlimit(resource.RLIMIT_AS)[0]
    if limit == resource.RLIM_INFINITY:
        return wanted
    try:
        used = int(_words(_OWN_PROCESS / "statm")[0]) * resource.getpagesize()
    except OSError:
        return wanted
    return max(1, min(wanted, (limit - used) // _THREAD_BYTES))


def _cpu_cgroups() -> Iterator[Path]:
    """The folder of this process's cgroup, in version 1 and 2, and those above it, whose quotas bind too."""
    groups = {}  # by the type of their file system
    for line in _lines(_OWN_PROCESS / "cgroup"):
        _, controllers, group = line.split(":", 2)
        if not controllers or "cpu" in controllers.split(","):
            groups["cgroup" if controllers else "cgroup2"] = Path(group)
    for line in _lines(_OWN_PROCESS / "mountinfo"):
        if " - cgroup" not in line:
            continue
        _, _, _, root, mount_point, *_, kind, _, options = line.split(" ")
        if kind in groups and (kind == "cgroup2" or "cpu" in options.split(",")):
            # A container sees only a branch of the tree.
            inside = groups[kind].relative_to(root) if groups[kind].is_relative_to(root) else Path()
            yield from (mount_point / each for each in (inside, *inside.parents))


def _quota(cgroup: Path) -> int:
    """In cores, rounded up; 0 if there is none."""
    for names in ["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]:
        with suppress(OSError, ValueError, ZeroDivisionError):  # no quota is "max" or -1
            quota, period = (int(word) for name in names for word in _words(cgroup / name))
            return math.ceil(max(quota, 0) / period)
    return 0


def _lines(path: Path) -> list[str]:
    return os.fsdecode(path.read_bytes()).splitlines()


def _words(path: Path) -> list[bytes]:
    return path.read_bytes().split()
