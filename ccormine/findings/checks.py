"""Check the data: outliers, and missing values that go together or go with a value."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ccormine.findings.associations import associations
from ccormine.findings.columns import Columns
from ccormine.findings.design import Design
from ccormine.findings.finding import Finding, Outlier
from ccormine.findings.line import Line
from ccormine.findings.models.choice import best_finding
from ccormine.findings.outliers import outliers_of
from ccormine.findings.sample import sample_of_pair
from ccormine.findings.significance import PairTests
from ccormine.findings.statistic import correlation
from ccormine.findings.variables import Missingness, Variable

MOST_OF_A_KIND, MOST_PATTERNS, MOST_COMPARED = 3, 30, 60
FEWEST_MISSING, MOSTLY_FILLED = 5, 0.75
MOST_DIFFERENT = 0.1  # of a column's missing cells, for another to lack "much the same" rows
LEAST_STRENGTH = 0.125  # with which a column accounts for another's missing values


def outlier_lines(columns: Columns, design: Design, told: Sequence[Finding]) -> list[Line]:
    """One line for each set of rows that lie far from the relations that are `told`."""
    if design.residualizer:  # what is left of a row is not what the user would look up
        return []
    table = columns.table
    texts = (own.cells for own in table.columns if own.kind == "text" and own.skipped)
    names = next(texts, None) if table.row_names is None else table.row_names

    def located(row: int) -> Outlier:
        name = None if names is None else names[int(columns.rows[row])]
        label = name if isinstance(name, str) and not name.isdigit() else None
        return Outlier(row, int(table.row_numbers[columns.rows[row]]), label)

    def far_in(x: Variable, y: Variable) -> list[Finding]:
        ways = filter(None, (sample_of_pair(design, x, y), sample_of_pair(design, y, x)))
        found = filter(None, (outliers_of(way, located) for way in ways))
        return sorted(found, key=lambda own: (-len(own.outliers), -own.importance))[:1]

    pairs = [
        (own.x, own.y) for own in told if not (own.x.is_label or own.y.is_label or own.lag_span)
    ]
    found = [own for pair in pairs for own in far_in(*pair)]
    # Two cells that were swapped are each far from other columns, and need not be a direct pair.
    wrong = list(dict.fromkeys(own.y for own in found if len(own.outliers) == 1))
    for both in itertools.combinations(wrong[:MOST_OF_A_KIND], 2):
        found += [own for own in far_in(*both) if own.variant == "swapped"]
    lines: list[Line] = []
    for own in sorted(found, key=lambda own: -own.importance):
        if all(set(own.outliers).isdisjoint(line.finding.outliers) for line in lines):
            lines.append(Line(own, aside="check"))
    return lines[:MOST_OF_A_KIND]


def missing_patterns(variables: Sequence[Variable]) -> list[list[Missingness]]:
    """The columns that have missing values, with those together that lack nearly the same rows."""
    counts = {own: len(own.present) - int(own.present.sum()) for own in variables}
    incomplete = [
        own
        for own in variables
        if FEWEST_MISSING <= counts[own] <= len(own.present) - FEWEST_MISSING
    ]
    patterns: list[list[Variable]] = []
    for own in sorted(incomplete, key=lambda own: (-counts[own], own.name)):
        for first, pattern in ((pattern[0], pattern) for pattern in patterns):
            if np.count_nonzero(own.present != first.present) <= MOST_DIFFERENT * min(
                counts[first], first.present.sum()
            ):
                pattern.append(own)
                break
        else:
            patterns += [[own]] * (len(patterns) < MOST_PATTERNS)
    return [list(map(Missingness, pattern)) for pattern in patterns]


def missing_value_lines(columns: Columns, tests: PairTests) -> list[Line]:
    # Where reading has warned of a column, its missing values may be cells that could not be read.
    patterns = missing_patterns([own for own in columns.scanned.values() if not own.is_adjusted])
    if tests.design.residualizer or not patterns:
        return []
    design, firsts = tests.design, [pattern[0] for pattern in patterns]
    full = [own for own in columns.variables if own.present.mean() >= MOSTLY_FILLED]
    full, strengths = full[:: len(full) // MOST_COMPARED + 1], np.zeros((1, len(firsts)))
    if full:
        matrix = associations(design, full, firsts)
        strengths = (
            matrix.strength * (matrix.p <= tests.level) * (matrix.strength >= LEAST_STRENGTH)
        )
    # A pattern matters more if it has more rows, and if a value or other columns go with it.
    weights = [
        pattern[0].values.mean() ** 0.5 * (strength or 1 - 1 / len(pattern))
        for pattern, strength in zip(patterns, strengths.max(axis=0), strict=True)
    ]
    described = (
        with_value(design, full[strengths[:, n].argmax()], patterns[n])
        if strengths[:, n].any()
        else together(design, patterns[n], tests.level)
        for n in np.argsort(-np.round(weights, 5), kind="stable")
    )
    found = itertools.chain(exclusive_pairs(firsts, tests.level), filter(None, described))
    return [
        Line(
            own,
            [Finding("gap", own.x, y, variant="alike", evidence=own) for y in own.others],
            "check",
        )
        for own in itertools.islice(found, MOST_OF_A_KIND)
    ]


def with_value(design: Design, x: Variable, pattern: list[Missingness]) -> Finding | None:
    found = best_finding(design, x, pattern[0], is_directed=True, may_branch=False)
    return found and replace(found, shape="gap", others=tuple(pattern[1:]), evidence=found)


def together(design: Design, pattern: list[Missingness], level: float) -> Finding | None:
    """Columns that are nearly empty lack the same rows by chance."""
    first, *others = pattern
    if not others or first.values.mean() ** first.values.sum() > level:
        return None
    variant = "same" if all(np.array_equal(own.values, first.values) for own in others) else ""
    statistics = (design.rows.at(first, 1).share(others[0], 1),)
    strength = correlation(first.values, others[0].values) ** 2
    return Finding(
        "gap", first, others[0], statistics, strength, variant=variant, others=tuple(others[1:])
    )


def exclusive_pairs(columns: Sequence[Missingness], level: float) -> Iterator[Finding]:
    """Columns that are never both filled, though chance would often have filled both."""
    for x, y in itertools.combinations(columns, 2):
        filled = x.source.present, y.source.present
        if not (filled[0] & filled[1]).any() and (1 - filled[1].mean()) ** filled[0].sum() <= level:
            strength = correlation(x.values, y.values) ** 2
            if strength >= LEAST_STRENGTH:
                yield Finding("gap", x, y, (), strength, variant="exclusive")
