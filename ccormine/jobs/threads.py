"""Run chunks on this machine's cores."""

import itertools
from collections.abc import Generator, Iterable
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from dataclasses import dataclass
from typing import Protocol

from ccormine.mining.plan import Chunk
from ccormine.mining.scored import Partial
from ccormine.mining.scoring import Data, Task, score_chunk

Finished = Generator[tuple[range, Partial], None, None]


class Workers(Protocol):
    def run(self, task: Task, chunks: Iterable[Chunk]) -> Finished:
        """Score the chunks, a bounded number at a time, and yield them as they finish."""


@dataclass
class Threads:
    data: Data
    count: int

    def run(self, task: Task, chunks: Iterable[Chunk]) -> Finished:
        waiting = iter(chunks)
        running: dict[Future[Partial], range] = {}
        pool = ThreadPoolExecutor(self.count)
        try:
            while True:
                for chunk in itertools.islice(waiting, 3 * self.count - len(running)):
                    running[pool.submit(score_chunk, self.data, task, chunk)] = chunk.span
                if not running:
                    return
                # The timeout lets a signal through where a blocked wait would not.
                for future in wait(running, 0.25, FIRST_COMPLETED).done:
                    yield running.pop(future), future.result()
        finally:
            pool.shutdown(wait=False, cancel_futures=True)
