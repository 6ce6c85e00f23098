"""Time processes and calls, side by side with a peer."""

import io
import os
import platform
import statistics
import subprocess
import sys
import tarfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

HERE = Path(__file__).parent
PEERS = ("pandas", "pyarrow", "dcor", "fast-mine", "ccc-coef", "hyppo", "ennemi")
CORES = 2
RELEASE = "8b5a81e"

# The peers' sources are compiled when they are installed, and ours on their first run.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)

# A child starts with its parent's peak memory, so a small process stands between.
LAUNCHER = """
import os, sys, time
start = time.perf_counter()
quiet = [(os.POSIX_SPAWN_OPEN, 1, os.devnull, os.O_WRONLY, 0)]
child = os.posix_spawnp(sys.argv[1], sys.argv[1:], os.environ, file_actions=quiet)
_, status, usage = os.wait4(child, 0)
print(time.perf_counter() - start, usage.ru_maxrss * 1024, usage.ru_utime + usage.ru_stime)
sys.exit(os.waitstatus_to_exitcode(status))
"""

Command = list[object]
Row = tuple[str, str, str, str, str]


class Cost(NamedTuple):
    seconds: float
    peak_bytes: float
    cpu_seconds: float  # of all cores, which other work on the machine hardly changes


def scan(*args: object, threads: int = CORES) -> Command:
    return [sys.executable, "-m", "ccormine", "scan", *args, "--threads", threads]


def explore(*args: object) -> Command:
    return [sys.executable, "-m", "ccormine", "explore", *args, "--threads", CORES]


def release_folder() -> Path:
    """Where the package is, as it was last released. It needs a clone."""
    folder = HERE / ".data" / RELEASE
    if not folder.exists():
        archive = subprocess.check_output(["git", "archive", RELEASE, "ccormine"], cwd=HERE.parent)
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(folder, filter="data")
    return folder


def released(command: Command) -> Command:
    """The same Python command, with that package."""
    return ["env", f"PYTHONPATH={release_folder()}", command[0], "-P", *command[1:]]


def peer(script: str, *args: object, apart: str = "") -> Command:
    """The peers live in an environment of their own: some are GPL, and none is a dependency.

    `apart` names one that gets its own versions of what it needs.
    """
    environment, packages = HERE / ".peers" / apart, [apart] if apart else PEERS
    if not (ready := environment / "ready").exists() or ready.read_text() != " ".join(packages):
        subprocess.run([sys.executable, "-m", "venv", environment], check=True)
        subprocess.run([environment / "bin/pip", "install", "--quiet", *packages], check=True)
        ready.write_text(" ".join(packages))
    return [environment / "bin/python", HERE / "peers" / script, *args]


def output_of(command: Command, **variables: str) -> str:
    done = subprocess.run(
        list(map(str, command)), env={**os.environ, **variables}, capture_output=True, text=True
    )
    if done.returncode:
        sys.exit(f"{command} failed:\n{done.stderr}")
    return done.stdout


def cost_of(command: Command, **variables: str) -> Cost:
    output = output_of([sys.executable, "-S", "-c", LAUNCHER, *command], **variables)
    return Cost(*map(float, output.split()))


def race(*commands: Command, rounds: int = 5, warm_up: bool = True) -> list[Cost]:
    """The median cost of each. They take turns, so a busy moment hits them alike."""
    costs = [[cost_of(command) for command in commands] for _ in range(warm_up + rounds)]
    return [
        Cost(*map(statistics.median, zip(*runs, strict=True)))
        for runs in zip(*costs[warm_up:], strict=True)
    ]


def seconds_of(call: Callable[[], object], rounds: int = 5) -> float:
    """The median, after a call to warm up."""
    times = []
    for _ in range(1 + rounds):
        start = time.perf_counter()
        call()
        times.append(time.perf_counter() - start)
    return statistics.median(times[1:])


def in_time(seconds: float) -> str:
    unit, scale = next(u for u in (("s", 1), ("ms", 1e-3), ("µs", 0)) if seconds >= u[1])
    return f"{seconds / (scale or 1e-6):.3g} {unit}"


def in_bytes(size: float) -> str:
    return f"{size / 1e6:,.{0 if size >= 1e7 else 2}f} MB"


def faster(work: str, ours: float, other: str, theirs: float) -> Row:
    ratio = theirs / ours
    return (
        work,
        in_time(ours),
        other,
        in_time(theirs),
        f"{ratio:.{(ratio < 20) + (ratio < 3)}f}× as fast",
    )


def longer(work: str, ours: float, other: str, theirs: float) -> Row:
    return work, in_time(ours), other, in_time(theirs), f"{ours / theirs:.2f}× as long"


def larger(work: str, ours: float, other: str, theirs: float) -> Row:
    return work, in_bytes(ours), other, in_bytes(theirs), f"{ours / theirs:.2g}× as large"


def skipped(work: str, reason: str) -> Row:
    return work, "", f"skipped: {reason}", "", ""


def describe_machine() -> str:
    import llvmlite.binding as llvm
    import numba
    import polars

    return (
        f"{llvm.get_host_cpu_name()}, {CORES} of {os.cpu_count()} cores; Python "
        f"{platform.python_version()}, numba {numba.__version__}, polars {polars.__version__}"
    )
