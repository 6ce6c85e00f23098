"""Ccor's integral, exactly, by a sweep with one pair in each vector lane.

A strip of half-width w moves along u, and holds the sorted y ranks of the points in it, padded
at both ends. For a whole k, ∫(k − count(v))₊ dv = Σ (y[j+k] − y[j] − 2w)₊, and T's deficit is a
blend of those at k = ⌊T⌋ and ⌊T⌋ + 1. With 2w = W + f, each term is (d − W)₊ − f·[d > W].

Ranks are stored times a power of two S, so that one saturating subtraction gives
S·(d − W)₊ − [d > W], and one sum carries both totals. The sum may wrap, but its change from one
event to the next cannot: a point moves the first total by at most W, and the second by −1 to k.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ccormine.arrays import Floats, Ranks
from ccormine.kernels.compiler import Workspace, kernel, step
from ccormine.kernels.vectors import (
    excess,
    load,
    maximum,
    minimum,
    splat,
    store,
    where_less,
    widen,
)
from ccormine.measures.ccor.window import Window

LANES = 32
POINTS_IN_THE_CACHE = 128  # of each pair, while they are dealt into lanes
# What is tracked for each lane, for k and then for k + 1:
# Σ(d − W)₊; Σ[d > W]; and the part of the latter that comes from spans ending in a pad.
EXCESS, WIDE, WIDE_AT_EDGE, TRACKED = 0, 2 * LANES, 4 * LANES, 6 * LANES

Lanes = NDArray[np.unsignedinteger[Any]]  # flat, in the order (position, lane)

workspace = Workspace()


class Shape(NamedTuple):
    n: int
    half_width: float
    expected: float
    k: int  # ⌊T⌋
    width: int  # W = ⌊2w⌋
    reach: int  # ⌊w⌋
    shift: int  # log₂ S


class Memory(NamedTuple):
    points: Lanes  # each pair's y, in the order of x
    strip: Lanes
    state: Lanes  # the tracked totals now
    sums: Ranks  # their sums over strips of one length: those after a removal, then an insertion
    lengths: Floats  # those two lengths
    integrals: Floats  # the tracked totals, integrated along u


def integrate(y_rank: Ranks, window: Window) -> Floats:
    """Ĉ for each row of `y_rank`, shaped (pair, n)."""
    pairs, n = y_rank.shape
    k, width = int(window.expected), int(2 * window.half_width)
    shape = Shape(n, *window, k, width, int(window.half_width), (k + 2).bit_length())
    fits = max(n + 2 * width + 4, 3 * width + 6) << shape.shift < 2**16
    dtype = np.uint16 if fits else np.uint32
    memory = Memory(
        workspace("points", dtype, n * LANES),
        workspace("strip", dtype, (width + 2 * k + 6) * LANES),
        workspace("state", dtype, TRACKED),
        workspace("sums", np.uint32, 2 * TRACKED),
        workspace("lengths", np.float64, 2),
        workspace("integrals", np.float64, TRACKED),
    )
    out = np.empty(pairs)
    sweep_all(y_rank, shape, memory, out)
    return out


@kernel
def sweep_all(y_rank: Ranks, shape: Shape, memory: Memory, out: Floats) -> None:
    # The lower pad is at W + 1, so that W can be taken off any value by a plain subtraction.
    offset = 2 + 2 * shape.width - shape.reach
    points = memory.points
    for first in range(0, len(out), LANES):
        used = min(LANES, len(out) - first)
        for start in range(0, shape.n, POINTS_IN_THE_CACHE):
            some = points[start * LANES :]
            for lane in range(used):
                ranks = y_rank[first + lane][start : start + POINTS_IN_THE_CACHE]
                for i in range(len(ranks)):
                    some[np.uint64(i * LANES + lane)] = (ranks[i] + offset) << shape.shift
        sweep(shape, memory)
        for lane in range(used):
            out[first + lane] = blend(shape, memory.integrals, lane)


@step
def sweep(shape: Shape, memory: Memory) -> None:
    """Point i enters the strip at u = i − w and leaves it at u = i + w."""
    n, k, w = shape.n, shape.k, shape.half_width
    strip, state = memory.strip, memory.state
    zero = splat(0, load(state, 0, LANES))
    one = splat(1, zero)
    padded_side = n + 1 + 2 * (shape.width - shape.reach)
    lower_pad = splat((shape.width + 1) << shape.shift, zero)
    upper_pad = lower_pad + splat(padded_side << shape.shift, zero)
    low_limit, high_limit = lower_pad + lower_pad, upper_pad - lower_pad
    for j in range(len(strip) // LANES):
        store(strip, j * LANES, lower_pad if j <= k else upper_pad)
    for i in range(TRACKED):
        memory.sums[i] = memory.sums[TRACKED + i] = memory.integrals[i] = 0
    memory.lengths[0] = memory.lengths[1] = 0.0
    for order in range(2):
        store(state, EXCESS + order * LANES, splat((k + order) * (padded_side - shape.width), zero))
        store(state, WIDE + order * LANES, splat(k + order, zero))
    span = ((padded_side - shape.width) << shape.shift) - 1
    packed, packed_next = splat(k * span, zero), splat((k + 1) * span, zero)

    low = high = zero  # how many points lie within w of the lower and the upper edge
    entered = left = inserted = 0
    u = 0.0
    while True:
        entering = entered < n and entered - left <= shape.width
        event = entered + 1 - w if entering else left + 1 + w
        if not entering and left == n:
            event = n + 1.0
        event = min(max(event, 0.0), n + 1.0)
        if event > u:
            size = entered - left
            for order in range(2):
                # Spans from a pad that reach a point beyond w, or the other pad.
                count = splat(k + order, zero)
                edge = splat(2 * min(k + order, size), zero)
                edge = edge - minimum(count, low) - minimum(count, high)
                store(state, WIDE_AT_EDGE + order * LANES, edge)
            accumulate(memory, inserted, event - u)
            if size <= k:
                add_empty_spans(shape, memory.integrals, size, event - u)
            u = event
        if u >= n + 1:
            break

        value = load(memory.points, (entered if entering else left) * LANES, LANES)
        is_low = where_less(value, low_limit, one, zero)
        is_high = where_less(high_limit, value, one, zero)
        if entering:
            entered, inserted, low, high = entered + 1, 1, low + is_low, high + is_high
            now, now_next = insert(shape, strip, entered - left, value)
        else:
            left, inserted, low, high = left + 1, 0, low - is_low, high - is_high
            now, now_next = remove(shape, strip, entered - left, value)
        # Literal orders would each be a type to numba, and compile `unpack` twice.
        unpack(shape, state, np.int64(0), packed, now, entering)
        unpack(shape, state, np.int64(1), packed_next, now_next, entering)
        packed, packed_next = now, now_next
    for slot in range(2):
        settle(memory, slot)


@step
def insert(shape: Shape, strip: Lanes, size: int, value: Any) -> tuple[Any, Any]:
    """Insert a value in each lane, for `size` points in all. Returns both packed sums."""
    threshold = splat((shape.width << shape.shift) + 1, value)
    total = total_next = splat(0, value)
    below = lagged_next = load(strip, 0, LANES)
    lag = shape.k * LANES
    for j in range(shape.k + 1, size + 2 * shape.k + 2):
        old = load(strip, j * LANES, LANES)
        new = maximum(below, minimum(old, value))
        store(strip, j * LANES, new)
        reduced, lagged = new - threshold, load(strip, j * LANES - lag, LANES)
        total = total + excess(reduced, lagged)
        total_next = total_next + excess(reduced, lagged_next)
        below, lagged_next = old, lagged
    return total, total_next


@step
def remove(shape: Shape, strip: Lanes, size: int, value: Any) -> tuple[Any, Any]:
    """Remove a value from each lane, which leaves `size` points. Returns both packed sums."""
    threshold = splat((shape.width << shape.shift) + 1, value)
    total = total_next = splat(0, value)
    lagged_next = load(strip, 0, LANES)
    lag = shape.k * LANES
    old = load(strip, lag + LANES, LANES)
    for j in range(shape.k + 1, size + 2 * shape.k + 2):
        above = load(strip, (j + 1) * LANES, LANES)
        new = where_less(old, value, old, above)
        store(strip, j * LANES, new)
        reduced, lagged = new - threshold, load(strip, j * LANES - lag, LANES)
        total = total + excess(reduced, lagged)
        total_next = total_next + excess(reduced, lagged_next)
        old, lagged_next = above, lagged
    return total, total_next


@step
def unpack(shape: Shape, state: Lanes, order: Any, before: Any, now: Any, inserted: bool) -> None:
    """Split the change of a packed sum into the changes of its two totals."""
    bias = splat(shape.k + 1, now)
    drop = (before - now if inserted else now - before) + bias
    excess_drop = drop >> splat(shape.shift, now)
    wide_drop = bias - (drop & splat((1 << shape.shift) - 1, now))
    for at, change in ((EXCESS + order * LANES, excess_drop), (WIDE + order * LANES, wide_drop)):
        total = load(state, at, LANES)
        store(state, at, total - change if inserted else total + change)


@step
def accumulate(memory: Memory, slot: int, length: float) -> None:
    """Add the state to the integrals. Lengths repeat, so most of this stays in integers."""
    if abs(length - memory.lengths[slot]) > 1e-11:
        settle(memory, slot)
        memory.lengths[slot] = length
    for at in range(0, TRACKED, LANES):
        total = load(memory.sums, slot * TRACKED + at, LANES)
        store(memory.sums, slot * TRACKED + at, total + widen(load(memory.state, at, LANES)))


@step
def settle(memory: Memory, slot: int) -> None:
    sums = memory.sums[slot * TRACKED :]
    length = memory.lengths[slot]
    for i in range(TRACKED):
        memory.integrals[i] += length * sums[i]
        sums[i] = 0


@step
def add_empty_spans(shape: Shape, integrals: Floats, size: int, length: float) -> None:
    """A span from pad to pad is worth the side of the square, which whole pads only approach."""
    error = 2 * shape.reach + 2 * (shape.half_width - shape.width)
    for order in range(2):
        spans = max(shape.k + order - size, 0)
        for lane in range(LANES):
            integrals[EXCESS + order * LANES + lane] += spans * error * length


@step
def blend(shape: Shape, integrals: Floats, lane: int) -> float:
    """Put the fractions back: f of 2w, that of w for spans from a pad, and that of T."""
    f = 2 * shape.half_width - shape.width
    edge_f = shape.half_width - shape.reach
    t = shape.expected - shape.k
    total = 0.0
    for order in range(2):
        at = order * LANES + lane
        deficit = integrals[EXCESS + at] - f * integrals[WIDE + at]
        deficit += (f - edge_f) * integrals[WIDE_AT_EDGE + at]
        total += (t if order else 1 - t) * deficit
    return total / ((shape.n + 1.0) * (shape.n + 1.0) * shape.expected)
