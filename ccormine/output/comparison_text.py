"""What is said around `compare`'s differences, in a terminal and on a page."""

import math

from ccormine.comparison.difference import Comparison, Difference
from ccormine.findings.wording import signed
from ccormine.messages.phrases import counted
from ccormine.output.text import rounded


def extent(comparison: Comparison) -> str:
    first, *others = comparison.sides
    sizes = counted(first.n_a, "row"), f"{len(first.rows) - first.n_a:,}"
    rows = f"each of {len(others) + 1} groups against the rest" if others else None
    tested = f"{counted(len(comparison.columns), 'column')} and {counted(comparison.pairs, 'pair')}"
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
