"""The cores and the memory that this process may use, in a container too."""

import contextlib
import math
import os
from collections.abc import Iterator
from pathlib import Path

CGROUPS = Path("/sys/fs/cgroup")
MEMBERSHIP = Path("/proc/self/cgroup")


def usable_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    limits = [cores or 1]
    for folder in control_groups("cpu"):
        quota = words(folder / "cpu.max") or [
            *words(folder / "cpu.cfs_quota_us"),
            *words(folder / "cpu.cfs_period_us"),
        ]
        if len(quota) == 2 and quota[0].isdigit():
            limits.append(math.ceil(int(quota[0]) / int(quota[1])))
    return max(min(limits), 1)


def usable_memory() -> int:
    import psutil

    limits = [psutil.virtual_memory().available]
    for folder in control_groups("memory"):
        limit = words(folder / "memory.max") or words(folder / "memory.limit_in_bytes")
        if limit and limit[0].isdigit():
            limits.append(int(limit[0]))
    if hasattr(psutil, "RLIMIT_AS"):
        address_space = psutil.Process().rlimit(psutil.RLIMIT_AS)[0]
        if address_space > 0:
            limits.append(address_space)
    return min(limits)


def control_groups(controller: str) -> Iterator[Path]:
    """This process's group and those above it, any of which may set a limit (versions 1 and 2)."""
    for entry in words(MEMBERSHIP):
        if entry.count(":") < 2:
            continue
        _, controllers, path = entry.split(":", 2)
        if not controllers or controller in controllers.split(","):
            group = Path(path.lstrip("/"))
            yield from (CGROUPS / controllers / part for part in (group, *group.parents))


def words(path: Path) -> list[str]:
    with contextlib.suppress(OSError):
        return path.read_text().split()
    return []
