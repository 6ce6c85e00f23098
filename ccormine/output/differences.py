"""What `compare` found, in the format that was asked for."""

from collections.abc import Iterator

from ccormine.comparison.difference import Comparison
from ccormine.messages.phrases import counted
from ccormine.output.destination import Destination
from ccormine.output.files import write_frame


def summary(comparison: Comparison, destination: Destination) -> Iterator[str]:
    yield extent(comparison)
    if destination.format != "table" or destination.path:  # otherwise the result itself says it
        yield verdict(comparison)


def extent(comparison: Comparison) -> str:
    first, *others = comparison.sides
    sizes = counted(first.n_a, "row"), f"{len(first.rows) - first.n_a:,}"
    rows = f"each of {len(others) + 1} groups against the rest" if others else None
    tested = f"{counted(comparison.columns, 'column')} and {counted(comparison.pairs, 'pair')}"
    return f"Compared {tested}: {rows or first.contrasted(*sizes)}."


def verdict(comparison: Comparison) -> str:
    if not (count := len(comparison.differences)):
        return f"Nothing differs beyond chance (q ≤ {comparison.level:g})."
    large = sum(own.is_large for own in comparison.differences)
    listed = counted(count, "difference") + " listed" * comparison.has_more
    return f"{listed}, {f'{large:,}' if large else 'none'} of them large."


def write_differences(comparison: Comparison, destination: Destination, command: list[str]) -> None:
    write_frame(comparison.frame().lazy(), destination)
