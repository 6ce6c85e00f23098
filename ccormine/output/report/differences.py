"""The page of `compare`: the largest differences first, each with both sides on one plot."""

from collections.abc import Sequence

import numpy as np

from ccormine.comparison.difference import Comparison, Difference
from ccormine.findings.variables import Variable
from ccormine.mining.pictures import Scale
from ccormine.output.comparison_text import evidence, extent, verdict
from ccormine.output.report.cards import Cards, Entry, Section, cards_page
from ccormine.output.report.page import Frame
from ccormine.output.text import printable


def differences_page(comparison: Comparison, command: Sequence[str], seed: int) -> str:
    sides, differences = comparison.sides[0], comparison.differences
    table = sides.table
    cards = [card_of(found, rank) for rank, found in enumerate(differences, 1)]
    told = {name for found in differences for name in (found.x, found.y)}
    note = (
        "Of what is listed, nothing is about it."
        if comparison.has_more
        else "It does not differ beyond chance."
    )
    page = Cards(
        Frame(comparison.name, seed, command, comparison.warnings, comparison.skipped),
        table,
        [Section("difference", "", cards)],
        comparison.columns,
        {name: "" if name in told else note for name in (*comparison.columns, *filter(None, told))},
        side=side_of(comparison),
    )
    return cards_page(
        "differences.html",
        page,
        summary=extent(comparison),
        verdict=verdict(comparison),
        has_more=comparison.has_more,
    )


def card_of(found: Difference, rank: int) -> Entry:
    names = [printable(name.strip()) for name in (found.x, found.y) if name]
    return Entry(
        f"difference-{rank}",
        found.text,
        found.kind,
        names,
        found.spec,
        found.sides.rows,
        rank,
        evidence(found),
    )


def side_of(comparison: Comparison) -> Variable:
    """Each row's table or group."""
    first, *others = comparison.sides
    codes = np.full(first.table.height, np.nan)
    codes[first.rows] = first.marker.codes
    for code, sides in enumerate(others, 1):
        codes[sides.rows[: sides.n_a]] = code
    names = tuple(sides.names[0] for sides in comparison.sides) if others else first.names
    return Variable(Scale(first.title, "category", 0.0, names), codes)
