"""What is said around `compare`'s differences, in a terminal and on a page."""

import math

from ccormine.comparison.difference import Comparison, Difference
from ccormine.findings.wording import signed
from ccormine.messages.phrases import counted
from ccormine.messages.spelling import option
from ccormine.output.text import printable, rounded

MOST_NAMED = 10


def extent(comparison: Comparison) -> str:
    first, *others = comparison.sides
    sizes = counted(first.n_a, "row"), f"{len(first.rows) - first.n_a:,}"
    rows = f"each of {len(others) + 1} groups against the rest" if others else None
    tested = f"{counted(len(comparison.columns), 'column')} and {counted(comparison.pairs, 'pair')}"
    return f"Compared {tested}: {rows or first.contrasted(*sizes)}."


def verdict(comparison: Comparison) -> str:
    if not (count := len(comparison.differences)):
        return f"Nothing differs beyond chance (q ≤ {comparison.level:g})."
    large = sum(difference.large for difference in comparison.differences)
    return f"Listed {counted(count, 'difference')}: {large:,} large, and {count - large:,} small."


def size_text(found: Difference) -> str:
    """With as many digits as tell the size from the limit."""
    digits = next((n for n in (2, 3) if f"{found.size:.{n}g}" != f"{found.limit:.{n}g}"), 4)
    return f"size {found.size:.{digits}g} against a limit of {found.limit:g}"


def failed_check(comparison: Comparison) -> str:
    def subject(found: Difference) -> str:
        names = " and ".join(name.strip() for name in (found.x, found.y) if name)
        what = {"column": names, "rows": "repeated rows"}.get(
            found.kind, f"the {found.kind} of {names}"
        )
        return what + f" ({found.group})" * (len(comparison.sides) > 1)

    large = comparison.large
    lines = [f"  {subject(found)}: {size_text(found)}" for found in large[:MOST_NAMED]]
    lines += [f"  and {len(large) - MOST_NAMED:,} more"] * (len(large) > MOST_NAMED)
    count = counted(len(large), "large difference")
    heading = f"The check failed, with {count}. {option('tolerance')} sets the limits."
    return "\n".join(map(printable, [heading, *lines]))


def evidence(found: Difference) -> str:
    """The line under a sentence."""
    parts = [f"{'large' if found.large else 'small'}: {size_text(found)}"]
    if found.low is not None and not math.isnan(found.low):
        change, low, high = (
            signed(value or 0) for value in (found.difference, found.low, found.high)
        )
        parts.append(f"ρ moves by {change} (95% interval {low} to {high})")
    if found.q is not None:
        parts += [f"n = {found.n_a:,} and {found.n_b:,}", f"q = {rounded('q', found.q)}"]
    return ", ".join(parts)
