"""Steps that count ranks, shared by several measures."""

from ccormine.arrays import Ints, Ranks
from ccormine.kernels.compiler import step


@step
def clear(counts: Ints) -> None:
    for i in range(len(counts)):
        counts[i] = 0


@step
def add_rank(tree: Ints, rank: int, change: int) -> None:
    """`tree` is a Fenwick tree over the ranks from 0 to len(tree) − 2."""
    node = rank + 1
    while node < len(tree):
        tree[node] += change
        node += node & -node


@step
def count_below(tree: Ints, rank: int) -> int:
    total, node = 0, rank + 0
    while node > 0:
        total += tree[node]
        node &= node - 1
    return total


@step
def sort_mids(mid: Ranks, counts: Ints, out: Ranks) -> None:
    """A counting sort of doubled average ranks. `counts` has room for 2n + 1."""
    clear(counts[: 2 * len(mid) + 1])
    for i in range(len(mid)):
        counts[mid[i]] += 1
    position = 0
    for value in range(2 * len(mid) + 1):
        for _ in range(counts[value]):
            out[position] = value
            position += 1


@step
def others_within(rank: int, distance: int, n: int) -> int:
    """How many of the other ranks from 0 to n − 1 are at most `distance` away."""
    return min(rank, distance) + min(n - 1 - rank, distance)
