"""The cores and the memory that this process may use, in a container too."""

import contextlib
import math
import os
import sys
from collections.abc import Iterator
from pathlib import Path

CGROUPS = Path("/sys/fs/cgroup")
MEMBERSHIP = Path("/proc/self/cgroup")
# The limit, the usage, and the cached files in that usage, which the system gives back on demand.
MEMORY_FILES = (
    ("memory.max", "memory.current", ("inactive_file", "active_file")),
    (
        "memory.limit_in_bytes",
        "memory.usage_in_bytes",
        ("total_inactive_file", "total_active_file"),
    ),
)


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
    """The least that any limit leaves, after what is in use."""
    import psutil

    free = [psutil.virtual_memory().available]
    for folder in control_groups("memory"):
        for limit_file, usage_file, cache_keys in MEMORY_FILES:
            limit = words(folder / limit_file)
            if limit and limit[0].isdigit():
                stat = words(folder / "memory.stat")
                counts = dict(zip(stat[::2], stat[1::2], strict=False))
                cached = sum(int(counts.get(key, 0)) for key in cache_keys)
                used = sum(map(int, words(folder / usage_file)))
                free.append(int(limit[0]) - max(used - cached, 0))
    if limit_of_addresses := address_limit():
        free.append(limit_of_addresses - psutil.Process().memory_info().vms)
    return max(min(free), 0)


def address_limit() -> int:
    """What `ulimit -v` has set, in bytes, or 0. Only Linux enforces it."""
    if sys.platform != "linux":
        return 0
    import resource

    return max(resource.getrlimit(resource.RLIMIT_AS)[0], 0)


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


def peak_memory() -> int:
    """The most bytes that this process has had in memory."""
    if sys.platform == "win32":
        import psutil

        return psutil.Process().memory_info().peak_wset
    status = words(Path("/proc/self/status"))
    if "VmHWM:" in status:  # Linux's getrusage starts from the parent's peak
        return int(status[status.index("VmHWM:") + 1]) * 1024
    import resource

    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak if sys.platform == "darwin" else peak * 1024
