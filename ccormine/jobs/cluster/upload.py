"""Put the table on the workers, and see that it leaves them however the job ends."""

import asyncio
import contextlib
import os
import secrets
from collections.abc import Iterator
from typing import Any

import distributed

from ccormine.jobs.cluster.fitness import Versions, versions
from ccormine.mining.scoring import Data
from ccormine.system.allocator import M_MMAP_THRESHOLD, M_TRIM_THRESHOLD, set_allocator

ATTEMPTS = 5
DASKS_TRIMMING = "MALLOC_TRIM_THRESHOLD_"
LARGEST_KEPT, USUAL_MMAP_THRESHOLD = 1 << 24, 1 << 17  # bytes
SECONDS_FOR_AN_UPLOAD_TO_LAND = 1


class Holder(distributed.WorkerPlugin):
    """The scheduler hands a plugin to every worker, also to one that joins or restarts later."""

    def __init__(self, data: Data, client_versions: Versions) -> None:
        self.data, self.client_versions = data, client_versions

    def setup(self, worker: Any) -> None:
        self.versions = versions()
        # Dask has its workers hand memory back at once, so each chunk's arrays would cost page
        # faults. Until the job ends, they keep a little.
        if os.environ.get(DASKS_TRIMMING, "").isdecimal():
            set_allocator(M_TRIM_THRESHOLD, 2 * LARGEST_KEPT)
            set_allocator(M_MMAP_THRESHOLD, LARGEST_KEPT)

    def teardown(self, worker: Any) -> None:
        if (threshold := os.environ.get(DASKS_TRIMMING, "")).isdecimal():
            set_allocator(M_TRIM_THRESHOLD, int(threshold))
            set_allocator(M_MMAP_THRESHOLD, USUAL_MMAP_THRESHOLD)


class Janitor(distributed.SchedulerPlugin):
    """Removes the table from the workers when its client is gone, even if it was killed."""

    def __init__(self, client: str, name: str) -> None:
        self.client, self.name = client, name

    def remove_client(self, scheduler: Any, client: str) -> None:
        if client == self.client:
            scheduler.loop.add_callback(self.sweep, scheduler)

    async def sweep(self, scheduler: Any) -> None:
        await asyncio.sleep(SECONDS_FOR_AN_UPLOAD_TO_LAND)
        scheduler.remove_plugin(self.name)
        if scheduler.worker_plugins.pop(self.name, None) is not None:
            message = {"op": "plugin-remove", "name": self.name}
            await scheduler.broadcast(msg=message, on_error="ignore")


@contextlib.contextmanager
def uploaded(client: Any, data: Data) -> Iterator[str]:
    """Yields the name of the `Holder`."""
    name = f"ccormine-{secrets.token_hex(16)}"
    client.register_plugin(Janitor(client.id, name), name=name)
    try:
        for attempt in range(1, ATTEMPTS + 1):
            try:
                client.register_plugin(Holder(data, versions()), name=name)
                break
            except OSError:  # one worker's death fails the upload to all
                if attempt == ATTEMPTS or client.status != "running":
                    raise
        yield name
    finally:
        with contextlib.suppress(Exception):  # the scheduler may be gone
            if client.status == "running":
                client.unregister_worker_plugin(name)
