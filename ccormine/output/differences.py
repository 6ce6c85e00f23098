"""What `compare` found, in the format that was asked for."""

import math
from collections.abc import Iterator

from ccormine.comparison.difference import Comparison, Difference
from ccormine.findings.wording import signed
from ccormine.messages.observer import Observer
from ccormine.messages.phrases import counted
from ccormine.output.destination import FIGURE_FORMATS, Destination
from ccormine.output.files import write_frame
from ccormine.output.text import rounded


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
    return f"Listed {counted(count, 'difference')}: {large:,} large, and {count - large:,} small."


def evidence(found: Difference) -> str:
    """The line under a sentence."""
    parts = [f"{'large' if found.is_large else 'small'} difference in a {found.kind}"]
    if found.low is not None and not math.isnan(found.low):
        change, low, high = (signed(own or 0) for own in (found.difference, found.low, found.high))
        parts.append(f"ρ moves by {change} (95% interval {low} to {high})")
    if found.q is not None:
        parts += [f"n = {found.n_a:,} and {found.n_b:,}", f"q = {rounded('q', found.q)}"]
    return ", ".join(parts)


def write_differences(
    comparison: Comparison, destination: Destination, command: list[str], observer: Observer
) -> None:
    if destination.format == "table":
        from ccormine.output.terminal.console import console_for
        from ccormine.output.terminal.differences import print_differences

        with console_for(destination) as console:
            print_differences(comparison, console)
    elif destination.format == "html":
        from ccormine.output.report.differences import differences_page

        destination.write(differences_page(comparison, command))
    elif destination.format in FIGURE_FORMATS:
        write_figure(comparison, destination, observer)
    else:
        write_frame(comparison.frame().lazy(), destination)


def write_figure(comparison: Comparison, destination: Destination, observer: Observer) -> None:
    from ccormine.output.panels import save_findings_figure

    told = [(own.text, own.sketch) for own in comparison.differences if own.sketch]
    undrawn = [own.text for own in comparison.differences if not own.sketch]
    title = " ".join([extent(comparison), *undrawn, *[verdict(comparison)] * (not told)])
    save_findings_figure(told, title, destination, observer)
