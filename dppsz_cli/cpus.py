"""How many cores the process may use."""

import math
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path


def usable_cpus(root: Path = Path("/")) -> int:
    affinity = getattr(os, "sched_getaffinity", None)
    allowed = len(affinity(0)) if affinity else os.cpu_count() or 1
    return max(1, min([allowed, *_quotas(root)]))


def _mount_of(controllers: str, root: Path) -> str:
    """Some systems list them in one order, and mount them in another."""
    wanted, mounts = set(controllers.split(",")), root.glob("sys/fs/cgroup/*cpu*")
    return next((m.name for m in mounts if set(m.name.split(",")) == wanted), controllers)


def _quotas(root: Path) -> Iterator[int]:
    """Yield the CPU quotas of the process's control groups and their parents (cgroups 1, 2)."""
    try:
        memberships = (root / "proc/self/cgroup").read_text(errors="replace").splitlines()
    except OSError:
        return
    for membership in memberships:
        _, controllers, path = membership.split(":", 2)
        if controllers and "cpu" not in controllers.split(","):
            continue
        files = ("cpu.cfs_quota_us", "cpu.cfs_period_us") if controllers else ("cpu.max",)
        group = Path(path.lstrip("/"))
        for folder in (group, *group.parents):
            place = root / "sys/fs/cgroup" / _mount_of(controllers, root) / folder
            with suppress(OSError, ValueError):  # "max" is no limit
                quota, period = map(int, " ".join((place / f).read_text() for f in files).split())
                if quota > 0:
                    yield math.ceil(quota / period)
