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
    texts = (column.cells for column in table.columns if column.kind == "text" and column.skipped)
    names = next(texts, None) if table.row_names is None else table.row_names

    def located(row: int) -> Outlier:
        name = None if names is None else names[int(columns.rows[row])]
        label = name if isinstance(name, str) and not name.isdigit() else None
        return Outlier(row, int(table.row_numbers[columns.rows[row]]), label)

    def far_in(x: Variable, y: Variable) -> list[Finding]:
        ways = filter(None, (sample_of_pair(design, x, y), sample_of_pair(design, y, x)))
        found = filter(None, (outliers_of(way, located) for way in ways))
        return sorted(found, key=lambda finding: (-len(finding.outliers), -finding.importance))[:1]

    pairs = [
        (finding.x, finding.y)
        for finding in told
        if not (finding.x.is_label or finding.y.is_label or finding.lag_span)
    ]
    found = [outlier for pair in pairs for outlier in far_in(*pair)]
    # Two cells that were swapped are each far from other columns, and need not be a direct pair.
    wrong = list(dict.fromkeys(finding.y for finding in found if len(finding.outliers) == 1))
    for both in itertools.combinations(wrong[:MOST_OF_A_KIND], 2):
        found += [outlier for outlier in far_in(*both) if outlier.variant == "swapped"]
    lines: list[Line] = []
    for finding in sorted(found, key=lambda finding: -finding.importance):
        if all(set(finding.outliers).isdisjoint(line.finding.outliers) for line in lines):
            lines.append(Line(finding, aside="check"))
    return lines[:MOST_OF_A_KIND]


def missing_patterns(variables: Sequence[Variable]) -> list[list[Missingness]]:
    """The columns that have missing values, with those together that lack nearly the same rows."""
    counts = {
        variable: len(variable.present) - int(variable.present.sum()) for variable in variables
    }
    incomplete = [
        variable
        for variable in variables
        if FEWEST_MISSING <= counts[variable] <= len(variable.present) - FEWEST_MISSING
    ]
    patterns: list[list[Variable]] = []
    for variable in sorted(incomplete, key=lambda variable: (-counts[variable], variable.name)):
        for first, pattern in ((pattern[0], pattern) for pattern in patterns):
            if np.count_nonzero(variable.present != first.present) <= MOST_DIFFERENT * min(
                counts[first], first.present.sum()
            ):
                pattern.append(variable)
                break
        else:
            patterns += [[variable]] * (len(patterns) < MOST_PATTERNS)
    return [list(map(Missingness, pattern)) for pattern in patterns]


def missing_value_lines(columns: Columns, tests: PairTests) -> list[Line]:
    # Where reading has warned of a column, its missing values may be cells that could not be read.
    patterns = missing_patterns(
        [variable for variable in columns.scanned.values() if not variable.is_adjusted]
    )
    if tests.design.residualizer or not patterns:
        return []
    design, firsts = tests.design, [pattern[0] for pattern in patterns]
    full = [variable for variable in columns.variables if variable.present.mean() >= MOSTLY_FILLED]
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
            finding,
            [
                Finding("gap", finding.x, y, variant="alike", evidence=finding)
                for y in finding.others
            ],
            "check",
        )
        for finding in itertools.islice(found, MOST_OF_A_KIND)
    ]


def with_value(design: Design, x: Variable, pattern: list[Missingness]) -> Finding | None:
    found = best_finding(design, x, pattern[0], is_directed=True, may_branch=False)
    return found and replace(found, shape="gap", others=tuple(pattern[1:]), evidence=found)


def together(design: Design, pattern: list[Missingness], level: float) -> Finding | None:
    """Columns that are nearly empty lack the same rows by chance."""
    first, *others = pattern
    if not others or first.values.mean() ** first.values.sum() > level:
        return None
    variant = "same" if all(np.array_equal(other.values, first.values) for other in others) else ""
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
