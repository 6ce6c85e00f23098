"""Which pairs a job scores, numbered from 0 without ever being listed, and their chunks."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ccormine.arrays import Ints

CHUNK_NANOSECONDS = 2e8  # Ctrl-C and a checkpoint wait for a chunk
MOST_PAIRS_IN_A_CHUNK = 1 << 16
MOST_SCREENED_IN_A_CHUNK = 1 << 20
FEWEST_CHUNKS = 16  # so that a short job still uses several cores


class Chunk(NamedTuple):
    """Column x[i] against the `sizes[i]` columns from `first[i]` on in the job's `partners`."""

    span: range  # the numbers of its pairs
    group: int
    x: Ints
    first: Ints
    sizes: Ints

    def pairs(self, partners: Ints) -> tuple[Ints, Ints]:
        before = np.cumsum(self.sizes) - self.sizes
        places = np.arange(len(self.span)) + np.repeat(self.first - before, self.sizes)
        return np.repeat(self.x, self.sizes), partners[places]

    def some_pairs(self, partners: Ints, which: Ints) -> tuple[Ints, Ints]:
        """The x and y of the pairs at these places in the chunk."""
        before = np.cumsum(self.sizes) - self.sizes
        runs = before.searchsorted(which, side="right") - 1
        return self.x[runs], partners[self.first[runs] + which - before[runs]]


@dataclass(frozen=True)
class Plan:
    """Runs of pairs, by group. A run is one column against a stretch of `partners`."""

    partners: Ints
    group: Ints
    x: Ints
    first: Ints
    starts: Ints  # the number of each run's first pair, and then the total

    @property
    def total(self) -> int:
        return int(self.starts[-1])

    def chunks(
        self, spans: Iterable[range], costs: Sequence[float], most: int = MOST_PAIRS_IN_A_CHUNK
    ) -> Iterator[Chunk]:
        """Cut the spans into chunks. `costs` has a pair's nanoseconds for each group."""
        group_ends = self.starts[self.group.searchsorted(np.arange(len(costs)), side="right")]
        for span in spans:
            start = span.start
            while start < span.stop:
                group = int(group_ends.searchsorted(start, side="right"))
                size = min(self.chunk_size(costs[group]), most)
                stop = min(start + size, span.stop, int(group_ends[group]))
                yield self.chunk(range(start, stop), group)
                start = stop

    def chunk_size(self, cost: float) -> int:
        worthwhile = CHUNK_NANOSECONDS / 20 / cost
        share = max(self.total / FEWEST_CHUNKS, worthwhile)
        return max(1, int(min(CHUNK_NANOSECONDS / cost, share)))

    def chunk(self, span: range, group: int) -> Chunk:
        low = int(self.starts.searchsorted(span.start, side="right")) - 1
        high = int(self.starts.searchsorted(span.stop))
        borders = self.starts[low : high + 1].clip(span.start, span.stop)
        first = self.first[low:high] + borders[:-1] - self.starts[low:high]
        return Chunk(span, group, self.x[low:high], first, np.diff(borders))

    def only(self, group: Ints, x: Ints, y: Ints) -> "Plan":
        """A plan for just these pairs."""
        order = np.lexsort((y, x, group))
        first = np.argsort(self.partners)[y[order]]
        starts = np.arange(len(x) + 1)
        return Plan(self.partners, group[order], x[order].astype(np.int64), first, starts)


def plan_pairs(
    width: int, groups: int = 1, targets: Sequence[int] = (), first_table: int | None = None
) -> Plan:
    """All pairs of `width` columns, in each group.

    With `targets`, only the pairs that have one. With `first_table`, only those that take one of
    the first so many columns and one of the rest.
    """
    columns = np.arange(width)
    is_target = np.isin(columns, targets)
    if first_table is None:
        partners = np.concatenate((columns[is_target], columns[~is_target]))
        x = partners[: len(targets) or width]
        first = np.arange(len(x)) + 1
        count = width - first
    else:
        ours, theirs = columns[:first_table], columns[first_table:]
        our_targets, our_rest = ours[is_target[ours]], ours[~is_target[ours]]
        partners = np.concatenate((our_targets, our_rest, theirs))
        leading = our_targets if len(targets) else ours
        x = np.concatenate((leading, theirs[is_target[theirs]]))
        first = np.where(x < first_table, first_table, len(our_targets))
        count = np.where(x < first_table, len(theirs), len(our_rest))
    starts = np.concatenate(([0], np.cumsum(np.tile(count, groups))))
    group = np.repeat(np.arange(groups), len(x))
    return Plan(partners, group, np.tile(x, groups), np.tile(first, groups), starts)
