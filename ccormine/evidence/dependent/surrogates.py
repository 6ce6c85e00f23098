"""Surrogates for a pair: one column is moved, so that it keeps its memory and loses its partner.

- A series is cut into a few pieces, which are shuffled and flipped.
- A moved clock is still a clock, so a column that repeats is turned within each cycle instead.
- Units trade their values with others of about their size, matched by their place in time.
- Without a time they are matched in order of size, the more extreme end with the more extreme.
  That keeps how two columns that drift move together within a unit, but for its sign.

All that is random comes from the pair's values and the seed, as when ties are broken.
"""

from typing import NamedTuple

import numpy as np

from ccormine.arrays import Ints, Ranks
from ccormine.evidence.dependent.design import Design
from ccormine.kernels.compiler import kernel, step
from ccormine.kernels.hashing import GOLDEN, HALF, hash_points, mix
from ccormine.pairs.batch import Batch

PIECES = 4
TRADING_UNITS = 8  # so many, next to each other in size, trade among themselves


class Memory(NamedTuple):
    """Working arrays, each with room for twice the rows. Points are a pair's common rows."""

    points: Ints  # their places in the batch, in an order that the file's cannot change
    fixed: Ints  # for each of those, its rank in the column that stays, ties broken
    moved: Ints
    slot: Ints  # and its place in `pool`
    pool: Ints  # each unit's ranks of the moved column: over time and filled in, or by size
    borders: Ints  # of the units in `pool`
    by_size: Ints  # the units
    surrogate: Ints  # of `pool`
    keys: Ints
    counts: Ints
    spare: Ints


@kernel
def draw_all(
    batch: Batch,
    design: Design,
    pairs: Ints,
    seed: np.uint64,
    first_draw: int,
    memory: Memory,
    out: Ranks,
) -> None:
    """Fill `out`, shaped (pair, draw, n), with the `y_rank` of surrogates."""
    for i in range(len(pairs)):
        pair = pairs[i]
        start, stop = batch.starts[pair], batch.starts[pair + 1]
        rows, fixed, moved = (
            batch.rows[start:stop],
            batch.x_mid[start:stop],
            batch.y_mid[start:stop],
        )
        state, other_state = hash_points(fixed, moved, seed)
        cycle, other_cycle = design.cycles[batch.y[pair]], design.cycles[batch.x[pair]]
        if other_cycle < cycle or (other_cycle == cycle and other_state < state):
            fixed, moved, state, cycle = moved, fixed, other_state, other_cycle
        elif other_cycle == cycle and other_state == state and starts_higher(fixed, moved, rows):
            fixed, moved = moved, fixed
        units = prepare(rows, fixed, moved, design, state, memory)
        is_series = design.units[-1] == 0
        for draw in range(out.shape[1]):
            draw_state = mix(state + np.uint64(first_draw + draw + 3))
            if not is_series:
                trade_units(units, design.timed, draw_state, memory)
            elif cycle * 2 <= memory.borders[1]:
                turn_cycles(memory.borders[1], int(cycle), draw_state, memory)
            else:
                shuffle_pieces(memory.borders[1], draw_state, memory)
            rank_surrogate(memory, out[i, draw])


@step
def below(limit: int, state: np.uint64, number: int) -> int:
    """The state's random whole number with this number. In numba, int() keeps it unsigned."""
    return np.int64(((mix(state + np.uint64(number) * GOLDEN) >> HALF) * np.uint64(limit)) >> HALF)  # type: ignore[return-value]


@step
def starts_higher(a: Ranks, b: Ranks, rows: Ranks) -> bool:
    """Tells apart two columns whose table of counts is symmetric."""
    earliest = -1
    for i in range(len(rows)):
        if a[i] != b[i] and (earliest < 0 or rows[i] < rows[earliest]):
            earliest = i
    return earliest >= 0 and a[earliest] > b[earliest]


@step
def shuffled(out: Ints, state: np.uint64) -> None:
    for i in range(len(out)):
        other = below(i + 1, state, i)
        out[i] = out[other]
        out[other] = i


@step
def sort_by(items: Ints, keys: Ints, limit: int, memory: Memory) -> None:
    """A stable counting sort by keys[item], which are less than `limit`."""
    counts, spare = memory.counts, memory.spare
    for key in range(limit + 1):
        counts[key] = 0
    for i in range(len(items)):
        spare[i] = items[i]
        counts[keys[items[i]] + 1] += 1
    for key in range(limit):
        counts[key + 1] += counts[key]
    for i in range(len(items)):
        items[counts[keys[spare[i]]]] = spare[i]
        counts[keys[spare[i]]] += 1


@step
def prepare(
    rows: Ranks, fixed: Ranks, moved: Ranks, design: Design, state: np.uint64, memory: Memory
) -> int:
    """Fill the memory for a pair, and return its number of units."""
    n, height, keys = len(rows), len(design.units), memory.keys
    points, order = memory.points[:n], memory.surrogate[:n]
    for i in range(n):
        points[i] = i
    for key in range(1 if design.timed else 3):
        for i in range(n):
            if design.timed:
                keys[i] = rows[i]
            else:
                keys[i] = (moved[i] + 0, fixed[i] + 0, design.units[rows[i]])[key]
        sort_by(points, keys, 2 * height + 1, memory)
    for side in range(2):
        mid, ranks = (fixed, memory.fixed) if side else (moved, memory.moved)
        shuffled(order, mix(state + np.uint64(side)))
        for i in range(n):
            keys[i] = mid[points[i]]
        sort_by(order, keys, 2 * n + 1, memory)
        for rank in range(n):
            ranks[order[rank]] = rank
    units = fill_pool(rows, design, memory)
    shuffled(memory.by_size[:units], mix(state + np.uint64(2)))
    for unit in range(units):
        keys[unit] = memory.borders[unit + 1] - memory.borders[unit]
    sort_by(memory.by_size[:units], keys, height + 1, memory)
    return units


@step
def fill_pool(rows: Ranks, design: Design, memory: Memory) -> int:
    n, points, pool, slot = len(rows), memory.points, memory.pool, memory.slot
    units = size = 0
    for i in range(n):
        row, before = rows[points[i]] + 0, rows[points[max(i - 1, 0)]] + 0
        if i == 0 or design.units[row] != design.units[before]:
            memory.borders[units] = size
            units += 1
        elif design.timed:
            # A missing stretch keeps its length, and shows what came before it in a mirror.
            last, known = size - 1, size - memory.borders[units - 1]
            for back in range(row - before - 1):
                pool[size] = pool[last - min(back % (2 * known), (-1 - back) % (2 * known))]
                size += 1
        slot[i], pool[size], memory.keys[i] = size, memory.moved[i], units - 1
        size += 1
    memory.borders[units] = size
    if not design.timed:
        order = memory.surrogate[:n]
        for i in range(n):
            order[memory.moved[i]] = i
        sort_by(order, memory.keys, units, memory)
        for place in range(n):
            slot[order[place]], pool[place] = place, memory.moved[order[place]]
    return units


@step
def shuffle_pieces(length: int, state: np.uint64, memory: Memory) -> None:
    order, size = memory.spare[:PIECES], 0
    shuffled(order, state)
    # The first and the last piece share what one would have, so that the cuts vary.
    offset = below(length // PIECES, state, PIECES) - length // (2 * PIECES)
    for piece in order:
        start = piece * length // PIECES + offset if piece else 0
        stop = (piece + 1) * length // PIECES + offset if piece < PIECES - 1 else length
        # A piece that stayed as it was would keep a real relation, and hide it.
        flipped = size == start or below(2, state, PIECES + 1 + piece) == 1
        for i in range(stop - start):
            memory.surrogate[size + i] = memory.pool[stop - 1 - i if flipped else start + i]
        size += stop - start


@step
def turn_cycles(length: int, cycle: int, state: np.uint64, memory: Memory) -> None:
    for start in range(0, length, cycle):
        size = min(cycle, length - start)
        source = below(size, state, start)
        for i in range(size):
            memory.surrogate[start + i] = memory.pool[start + source]
            source = source + 1 if source + 1 < size else 0


@step
def trade_units(units: int, timed: bool, state: np.uint64, memory: Memory) -> None:
    borders, start = memory.borders, 0
    while start < units:
        count = TRADING_UNITS if start else TRADING_UNITS // 2 + below(TRADING_UNITS, state, 0)
        count = count if units - start - count >= TRADING_UNITS // 2 else units - start
        order = memory.spare[:count]
        shuffled(order, mix(state + np.uint64(start + 1)))
        for i in range(count):
            unit = memory.by_size[start + order[i]]
            donor = memory.by_size[start + order[(i + 1) % count]]
            size, offered = borders[unit + 1] - borders[unit], borders[donor + 1] - borders[donor]
            flipped = not timed and is_high(unit, units, memory) != is_high(donor, units, memory)
            for place in range(size):
                source = (2 * place + 1) * offered // (2 * size)
                source = offered - 1 - source if flipped else source
                memory.surrogate[borders[unit] + place] = memory.pool[borders[donor] + source]
        start += count


@step
def is_high(unit: int, units: int, memory: Memory) -> bool:
    """Whether its highest value is further from the median than its lowest."""
    borders = memory.borders
    return memory.pool[borders[unit]] + memory.pool[borders[unit + 1] - 1] >= borders[units]


@step
def rank_surrogate(memory: Memory, y_rank: Ranks) -> None:
    """Rank the surrogate afresh, since it may hold a rank twice, or not at all."""
    n, counts, keys = len(y_rank), memory.counts, memory.keys
    for rank in range(n + 1):
        counts[rank] = 0
    for i in range(n):
        keys[i] = memory.surrogate[memory.slot[i]]
        counts[keys[i] + 1] += 1
    for rank in range(n):
        counts[rank + 1] += counts[rank]
    for i in range(n):
        y_rank[memory.fixed[i]] = counts[keys[i]]
        counts[keys[i]] += 1
