"""Whether a worker can take the job: the same versions, and room for the table."""

import sys
from importlib import metadata
from typing import Any, NamedTuple

from ccormine.errors import CcormineError
from ccormine.messages.observer import Observer
from ccormine.mining.scoring import Data
from ccormine.version import __version__

COPIES_IN_UPLOAD = 2  # the message, and the table made from it
WORKING_BYTES = 100_000_000  # for the compiled kernels and their chunks
ONE_PROCESS = (
    "Each worker process holds the whole table, so start one a machine, with all its cores and "
    "memory: dask worker ADDRESS --nworkers 1"
)

Versions = dict[str, str]


class Room(NamedTuple):
    """A worker's free memory in bytes. One that pauses stays so, as Dask cannot spill our table."""

    limit: int
    until_pause: float
    until_killed: float


def versions() -> Versions:
    """Dask only warns of a mismatch, and knows nothing of numba."""
    libraries = {
        name: metadata.version(name) for name in ("numba", "numpy", "scipy", "distributed")
    }
    return {"ccormine": __version__, "Python": "{}.{}".format(*sys.version_info), **libraries}


def check_versions(worker: str, theirs: Versions, ours: Versions) -> None:
    for name, version in ours.items():
        if theirs.get(name) != version:
            raise CcormineError(
                f"the worker {worker} has {name} {theirs.get(name)}, and this machine {version}. "
                "Install the same versions on both."
            )


def describe(dask_worker: Any) -> tuple[Versions, Room | None]:
    """Runs on a worker."""
    import dask

    manager, used = dask_worker.memory_manager, dask_worker.monitor.get_process_memory()
    if not (limit := manager.memory_limit):
        return versions(), None
    killed = dask_worker.nanny and dask.config.get("distributed.worker.memory.terminate")
    shares = (manager.memory_pause_fraction, killed)
    return versions(), Room(limit, *((share or float("inf")) * limit - used for share in shares))


def size_of(data: Data) -> int:
    # The columns before --given take as much as those after, once they are sorted.
    parts = (*data.groups * (1 + bool(data.before)), *(data.screen.waves if data.screen else ()))
    return sum(array.nbytes for part in parts for array in part)


def check_workers(client: Any, size: int, observer: Observer) -> None:
    answers, cramped = client.run(describe, on_error="return"), {}
    for worker, answer in answers.items():
        if isinstance(answer, OSError):  # it has just died
            continue
        if isinstance(answer, BaseException):
            raise answer
        check_versions(worker, answer[0], versions())
        if (room := answer[1]) and (
            size + WORKING_BYTES > room.until_pause or COPIES_IN_UPLOAD * size > room.until_killed
        ):
            cramped[worker] = room
    if not cramped:
        return
    worker, room = max(cramped.items(), key=lambda item: item[1])
    problem = (
        f"the table takes {size / 1e9:,.2f} GB, and twice that during the upload. The worker "
        f"{worker} has {max(room.until_pause, 0) / 1e9:,.2f} GB of its {room.limit / 1e9:,.2f} GB "
        f"left before it pauses. {ONE_PROCESS}"
    )
    if len(cramped) == len(answers):
        raise CcormineError(f"no worker has room: {problem}")
    observer.warn(f"{len(cramped)} of {len(answers)} workers lack room: {problem}")
