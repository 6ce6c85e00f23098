"""Apply a function to many items at once."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")


def map_in_threads(
    function: Callable[[Item], Outcome],
    items: Sequence[Item],
    threads: int,
    advance: Callable[[int], None] = lambda count: None,
) -> list[Outcome]:
    """The outcomes, in the order of the items. `advance` is told of each, for a progress bar."""
    pool, outcomes = ThreadPoolExecutor(threads), []
    is_serial = threads == 1 or len(items) == 1
    try:
        for outcome in map(function, items) if is_serial else pool.map(function, items):
            outcomes.append(outcome)
            advance(1)
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
    return outcomes
