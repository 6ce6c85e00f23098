"""Run chunks on Dask's workers. They need no shared disk: the data goes to each of them once."""

import contextlib
import itertools
import queue
import sys
import time
from collections.abc import Iterable, Iterator
from importlib import metadata
from typing import Any

from ccormine.errors import CcormineError
from ccormine.jobs.threads import Finished
from ccormine.mining.plan import Chunk
from ccormine.mining.scored import Partial
from ccormine.mining.scoring import Data, Task, score_chunk
from ccormine.observer import Observer
from ccormine.phrases import install_line
from ccormine.version import __version__

try:
    import distributed
except ImportError:
    raise CcormineError(f"--scheduler needs Dask. {install_line('cluster')}") from None

CONNECT_SECONDS = 5
TASKS_PER_THREAD = 4
SECONDS_BETWEEN_COUNTS = 2  # of the workers, which may come and go

Versions = dict[str, str]


def versions() -> Versions:
    """Dask only warns of a mismatch, and knows nothing of numba."""
    libraries = {name: metadata.version(name) for name in ("numba", "numpy", "distributed")}
    return {"ccormine": __version__, "Python": "{}.{}".format(*sys.version_info), **libraries}


def check_versions(worker: str, theirs: Versions, ours: Versions) -> None:
    for name, version in ours.items():
        if theirs.get(name) != version:
            raise CcormineError(
                f"the worker {worker} has {name} {theirs.get(name)}, and this machine {version}. "
                "Install the same versions on both."
            )


class Holder(distributed.WorkerPlugin):
    """The scheduler hands a plugin to every worker, also to one that joins or restarts later."""

    def __init__(self, data: Data, client_versions: Versions) -> None:
        self.data, self.client_versions = data, client_versions

    def setup(self, worker: Any) -> None:
        self.versions = versions()


def score_on_worker(name: str, task: Task, chunk: Chunk) -> Partial:
    worker = distributed.get_worker()
    holder = worker.plugins[name]
    check_versions(worker.address, holder.versions, holder.client_versions)
    return score_chunk(holder.data, task, chunk)


class Cluster:
    def __init__(self, client: Any, address: str, name: str, observer: Observer) -> None:
        self.client, self.address, self.name, self.observer = client, address, name, observer
        self.threads: int | None = None
        self.counted_at = 0.0

    def capacity(self) -> int:
        if self.client.status != "running":
            raise ConnectionError("the connection was lost")
        if time.monotonic() > self.counted_at + SECONDS_BETWEEN_COUNTS:
            threads = sum(self.client.nthreads().values())
            if not threads and self.threads != 0:
                self.observer.warn(
                    "the scheduler has no workers. Waiting for one: see `dask worker`."
                )
            self.threads, self.counted_at = threads, time.monotonic()
        return TASKS_PER_THREAD * (self.threads or 1)

    def run(self, task: Task, chunks: Iterable[Chunk]) -> Finished:
        waiting, running = iter(chunks), dict[Any, range]()
        finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
        while True:
            with explained(self.address):
                for chunk in itertools.islice(waiting, max(self.capacity() - len(running), 0)):
                    future = self.client.submit(score_on_worker, self.name, task, chunk, pure=False)
                    running[future] = chunk.span
                    future.add_done_callback(finished.put)
                if not running:
                    return
                ready = take_all(finished)
                partials = self.client.gather(ready) if ready else []
            for future, partial in zip(ready, partials, strict=True):
                yield running.pop(future), partial


def take_all(finished: queue.SimpleQueue[Any]) -> list[Any]:
    try:
        return [finished.get(timeout=0.25), *(finished.get() for _ in range(finished.qsize()))]
    except queue.Empty:
        return []


@contextlib.contextmanager
def explained(address: str) -> Iterator[None]:
    try:
        yield
    except CcormineError:
        raise
    except Exception as error:  # whatever was raised on the other machines
        reason = (str(error).splitlines() or [type(error).__name__])[0][:200]
        raise CcormineError(
            f"the cluster at {address} failed ({reason}). Check that the scheduler is up, and that "
            "it and the workers have ccormine. With --checkpoint, the same command goes on."
        ) from None


@contextlib.contextmanager
def connect(address: str, data: Data, name: str, observer: Observer) -> Iterator[Cluster]:
    try:
        client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise CcormineError(
            f"cannot reach a Dask scheduler at {address} ({error}). "
            "Check the address, and that `dask scheduler` is running."
        ) from None
    try:
        with explained(address):
            ours = versions()
            for worker, theirs in client.run(versions).items():
                check_versions(worker, theirs, ours)
            client.register_plugin(Holder(data, ours), name=name)
        yield Cluster(client, address, name, observer)
    finally:
        with contextlib.suppress(Exception):  # the scheduler may be gone
            if client.status == "running":
                client.unregister_worker_plugin(name)
        client.close(timeout=2)
