"""Feed chunks to the workers, and say why whenever none comes back."""

import contextlib
import itertools
import queue
import time
from collections.abc import Iterable, Iterator
from typing import Any

import distributed

from ccormine.errors import CcormineError
from ccormine.jobs.cluster.fitness import ONE_PROCESS, check_versions, check_workers, size_of
from ccormine.jobs.cluster.upload import uploaded
from ccormine.jobs.threads import Finished
from ccormine.messages.observer import Observer
from ccormine.messages.spelling import option
from ccormine.mining.plan import Chunk
from ccormine.mining.scored import Partial
from ccormine.mining.scoring import Data, Task, score_chunk

CONNECT_SECONDS = 5
TASKS_PER_THREAD = 4
SECONDS_BETWEEN_COUNTS = 2  # of the workers, which may come and go
SECONDS_OF_PATIENCE = 60  # with workers that seem well, and may be compiling
LARGE_UPLOAD = 200_000_000


def score_on_worker(name: str, task: Task, chunk: Chunk) -> Partial:
    worker = distributed.get_worker()
    holder = worker.plugins[name]
    check_versions(worker.address, holder.versions, holder.client_versions)
    return score_chunk(holder.data, task, chunk)


class Cluster:
    def __init__(self, client: Any, address: str, name: str, observer: Observer) -> None:
        self.client, self.address, self.name, self.observer = client, address, name, observer
        self.threads, self.counted_at = 0, -float("inf")
        self.progress_at, self.complaint = time.monotonic(), ""

    def capacity(self) -> int:
        if self.client.status != "running":
            raise ConnectionError("the connection was lost")
        if time.monotonic() > self.counted_at + SECONDS_BETWEEN_COUNTS:
            workers = list(self.client.scheduler_info(n_workers=-1)["workers"].values())
            self.threads = sum(worker["nthreads"] for worker in workers)
            self.counted_at = time.monotonic()
            reason = why_waiting(workers, self.counted_at - self.progress_at)
            if reason and reason != self.complaint:
                self.observer.warn(reason)
            self.complaint = reason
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
                self.progress_at = time.monotonic()


def why_waiting(workers: list[dict[str, Any]], idle_seconds: float) -> str:
    if not workers:
        return "the scheduler has no workers. Waiting for one: see `dask worker`."
    if paused := sum(worker["status"] == "paused" for worker in workers):
        return (
            f"{paused} of {len(workers)} workers have paused, since they are near their memory "
            f"limit. Waiting for them. {ONE_PROCESS}"
        )
    if idle_seconds < SECONDS_OF_PATIENCE:
        return ""
    return (
        "no chunk has come back for a minute. The workers are busy with other jobs or with a slow "
        "measure, or cannot be reached. Waiting: Dask's dashboard shows what they are doing."
    )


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
            f"the cluster at {address} failed ({reason}). Check that the scheduler is up, and "
            f"that it and the workers have ccormine. With {option('checkpoint')}, the same "
            "command goes on."
        ) from None


@contextlib.contextmanager
def connect(address: str, data: Data, observer: Observer) -> Iterator[Cluster]:
    try:
        client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise CcormineError(
            f"cannot reach a Dask scheduler at {address} ({error}). "
            "Check the address, and that `dask scheduler` is running."
        ) from None
    with contextlib.ExitStack() as stack:
        stack.callback(client.close, timeout=2)
        with explained(address):
            check_workers(client, size := size_of(data), observer)
            if size > LARGE_UPLOAD:
                observer.note(f"Sending {size / 1e9:,.1f} GB to each worker.")
            name = stack.enter_context(uploaded(client, data))
        yield Cluster(client, address, name, observer)
