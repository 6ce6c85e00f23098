"""From sorted columns to a batch: each pair on its common rows, ranked afresh, in O(n)."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ccormine.arrays import Ints, Ranks
from ccormine.kernels.compiler import Workspace, kernel, step
from ccormine.pairs.batch import Batch
from ccormine.pairs.sorted_columns import SortedColumns
from ccormine.pairs.ties import Shuffle, break_ties

# Large enough that Python's share of a batch is small, and small enough to stay in the cache.
POINTS_IN_A_BATCH = 1 << 18

workspace = Workspace()


class Side(NamedTuple):
    """One column on a pair's common rows, in the terms of `SortedColumns`."""

    order: Ranks
    first: Ranks
    mid: Ranks


class Memory(NamedTuple):
    x: Side
    y: Side
    by_x: Shuffle
    by_y: Shuffle


def batches(
    columns: SortedColumns, x: Ints, y: Ints, n: Ints, seed: int
) -> Iterator[tuple[Ints, Batch]]:
    """Batches of the pairs (x[i], y[i]) with n[i] common rows, each with its i's.

    Pairs with a side that is constant on the common rows are left out. A batch lasts until the
    thread asks for the next.
    """
    by_size = np.argsort(n, kind="stable")  # pairs of equal n share vectors
    ends = np.cumsum(n[by_size])
    ranks = workspace("sides", np.uint32, 10, columns.values.shape[1] + 1)
    memory = Memory(Side(*ranks[:3]), Side(*ranks[3:6]), Shuffle(*ranks[6:8]), Shuffle(*ranks[8:]))
    start = done = 0
    while start < len(n):
        count = int(ends.searchsorted(done + POINTS_IN_A_BATCH, side="right")) - start
        count = count - count % 32 if count > 32 and start + count < len(n) else max(count, 1)
        pairs = by_size[start : start + count].copy()
        start += count
        x_mid, y_mid, rows, y_rank = workspace("points", np.uint32, 4, int(ends[start - 1]) - done)
        done = int(ends[start - 1])
        starts = np.zeros(count + 1, np.int64)
        batch = Batch(starts, x_mid, y_mid, rows, y_rank, x[pairs], y[pairs], columns.values)
        if kept := align_all(columns, np.uint64(seed), memory, pairs, batch):
            batch = batch._replace(starts=starts[: kept + 1], x=batch.x[:kept], y=batch.y[:kept])
            yield pairs[:kept], batch


@kernel
def align_all(
    columns: SortedColumns, seed: np.uint64, memory: Memory, pairs: Ints, batch: Batch
) -> int:
    """Fill the batch. The pairs that are kept move to the front, and their number is returned."""
    kept = 0
    for pair in range(len(pairs)):
        x, y, start = batch.x[pair], batch.y[pair], batch.starts[kept]
        x_side = on_common_rows(columns, x, y, memory.x, memory.by_x.rank)
        y_side = on_common_rows(columns, y, x, memory.y, memory.by_x.rank)
        n = len(x_side.order)
        if columns.tied[x] or columns.tied[y]:
            if x_side.mid[x_side.order[0]] == n + 1 or y_side.mid[y_side.order[0]] == n + 1:
                continue  # the lowest value has the middle rank, so it is the only value
            list_tied(x_side, y_side, seed, memory, batch, start)
        else:
            list_untied(x_side, y_side, batch, start)
        batch.x[kept], batch.y[kept], pairs[kept] = x, y, pairs[pair]
        kept += 1
        batch.starts[kept] = start + n
    return kept


@step
def on_common_rows(
    columns: SortedColumns, column: int, partner: int, out: Side, kept_before: Ranks
) -> Side:
    order = columns.order[column][: columns.sizes[column]]
    first, mid, partner_mid = columns.first[column], columns.mid[column], columns.mid[partner]
    if columns.sizes[partner] == len(mid):
        return Side(order, first, mid)
    n = np.uint32(0)
    for i in range(len(order)):
        kept_before[i], out.order[n] = n, order[i]
        n = np.uint32(n + (partner_mid[order[i]] != 0))
    kept_before[len(order)] = n
    for row in range(len(mid)):
        stop = np.uint32(mid[row] - first[row] - 1) if mid[row] else first[row]
        out.first[row] = kept_before[first[row]]
        out.mid[row] = kept_before[first[row]] + kept_before[stop] + 1
    return Side(out.order[:n], out.first, out.mid)


@step
def list_untied(x: Side, y: Side, batch: Batch, start: int) -> None:
    x_mid, y_mid = batch.x_mid[start:], batch.y_mid[start:]
    rows, y_rank = batch.rows[start:], batch.y_rank[start:]
    for i in range(len(x.order)):
        y_rank[i] = y.first[x.order[i]]
    for i in range(len(x.order)):
        rows[i], x_mid[i], y_mid[i] = x.order[i], 2 * i + 2, 2 * y_rank[i] + 2


@step
def list_tied(x: Side, y: Side, seed: np.uint64, memory: Memory, batch: Batch, start: int) -> None:
    """List the rows by (x, y), and from that list by (y, x), with two stable counting passes."""
    n, by_x, by_y = len(x.order), memory.by_x, memory.by_y
    x_mid, y_mid = batch.x_mid[start : start + n], batch.y_mid[start : start + n]
    rows, place_by_y = batch.rows[start : start + n], batch.y_rank[start : start + n]
    x_cursor, y_cursor = by_x.rank, by_y.rank
    for i in range(n):
        x_cursor[i] = y_cursor[i] = i
    for i in range(n):
        row = y.order[i]
        group = x.first[row]
        at = x_cursor[group]
        rows[at], x_cursor[group], by_y.first[i] = row, at + 1, y.first[row]
    for i in range(n):
        row = rows[i]
        group = y.first[row]
        at = y_cursor[group]
        place_by_y[i], y_cursor[group] = at, at + 1
        by_x.first[i], x_mid[i], y_mid[i] = x.first[row], x.mid[row], y.mid[row]
    break_ties(x_mid, y_mid, seed, by_x, by_y, place_by_y)
