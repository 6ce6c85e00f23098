"""Check the data: rows far from a relation, and gaps that go together or go with a value."""

import itertools
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ccormine.findings import choosing, far_rows, wording
from ccormine.findings.description import Description
from ccormine.findings.finding import Finding
from ccormine.findings.study import Pair, Study
from ccormine.findings.survey import Survey
from ccormine.findings.thresholds import ALIKE, COMMON, FEWEST_IN_A_GROUP, FEWEST_ROWS, NEAR_COPY
from ccormine.findings.variables import Gap, Variable
from ccormine.messages.phrases import counted, quoted

MOST_OF_A_KIND, MOST_PATTERNS, MOST_COMPARED = 3, 30, 60


def far_row_findings(study: Study, pairs: list[Pair]) -> list[Finding]:
    """One finding for each set of rows, with the pairs in which they are far."""
    if study.frame.allowance:  # what is left of a row is not what the user would look up
        return []
    numbers, found = study.job.table.row_numbers[study.describer.rows], list[Description]()

    def name_of(row: int) -> str:
        table = study.job.table
        texts = (own.cells for own in table.columns if own.kind == "text" and own.skipped)
        names = next(texts, None) if table.row_names is None else table.row_names
        name = None if names is None else names[int(study.describer.rows[row])]
        return f" ({quoted(name, 30)})" if isinstance(name, str) and not name.isdigit() else ""

    def far_in(x: Variable, y: Variable) -> list[Description]:
        told = (
            far_rows.describe(way, numbers, name_of) for way in choosing.ways_of(study.frame, x, y)
        )
        return sorted(filter(None, told), key=lambda own: (-len(own.far_rows), -own.size))[:1]

    for x, y in dict.fromkeys(tuple(sorted(pair)) for pair in pairs):
        found += far_in(study.variables[x], study.variables[y])
    # Two cells that were swapped are each far from other columns, and need not be a direct pair.
    wrong = list(dict.fromkeys(own.y for own in found if len(own.far_rows) == 1))
    for both in itertools.combinations(wrong[:MOST_OF_A_KIND], 2):
        found += [own for own in far_in(*both) if own.size == 1]
    findings: list[Finding] = []
    for own in sorted(found, key=lambda own: -own.size):
        homes = (f for f in findings if not set(own.far_rows).isdisjoint(f.leader.far_rows))
        if home := next(homes, None):
            home.members.append(own)
        else:
            findings.append(Finding(study.group, [own], "check"))
    return findings[:MOST_OF_A_KIND]


def gap_patterns(variables: list[Variable]) -> list[list[Gap]]:
    """The columns that have gaps, with those together that lack nearly the same rows."""
    counts = {own: len(own.present) - int(own.present.sum()) for own in variables}
    gappy = [v for v in variables if FEWEST_ROWS <= counts[v] <= len(v.present) - FEWEST_ROWS]
    patterns: list[list[Variable]] = []
    for own in sorted(gappy, key=lambda own: -counts[own]):
        for pattern in patterns:
            if (
                np.count_nonzero(own.present != pattern[0].present)
                <= (1 - NEAR_COPY) * counts[pattern[0]]
            ):
                pattern.append(own)
                break
        else:
            patterns += [[own]] * (len(patterns) < MOST_PATTERNS)
    return [list(map(Gap, pattern)) for pattern in patterns]


def gap_findings(study: Study) -> list[Finding]:
    # Where reading has warned of a column, its gaps may be cells that could not be read.
    whole = [
        v
        for v, i in zip(study.variables, study.places, strict=True)
        if not (study.job.columns[i].warnings or study.job.columns[i].codes)
    ]
    if study.frame.allowance or not (patterns := gap_patterns(whole)):
        return []
    others = study.variables[:: len(study.variables) // MOST_COMPARED + 1]
    others = [own for own in others if own.scale.name not in study.rules.identifiers]
    survey = Survey(
        study.frame, [*others, *(pattern[0] for pattern in patterns)], FEWEST_IN_A_GROUP
    )
    is_whole = survey.n.diagonal() >= ALIKE * len(survey.rows)
    strengths = (survey.strengths * (survey.is_witness & is_whole)[:, None])[
        : len(others), len(others) :
    ]
    findings = []
    for pattern, own in zip(patterns, strengths.T, strict=True):
        best = others[int(own.argmax())]
        by_value = with_value(study, best, pattern[0]) if own.max() >= COMMON / 2 else None
        if members := list(gap_lines(study, pattern, by_value)):
            weight = np.mean(pattern[0].values) ** 0.5 * max(
                own.max() * bool(by_value), 1 - 1 / len(pattern)
            )
            findings.append((weight, Finding(study.group, members, "check")))
    return [finding for _, finding in sorted(findings, key=lambda own: -own[0])[:MOST_OF_A_KIND]]


def with_value(study: Study, x: Variable, gap: Gap) -> Description | None:
    scatter = study.frame.scatter(x, gap)
    if scatter is None or scatter.p > study.frame.level:
        return None
    return choosing.describe(study.frame, [scatter])


def gap_lines(
    study: Study, pattern: list[Gap], by_value: Description | None
) -> Iterator[Description]:
    """One sentence, with a row for each column that lacks those rows."""
    first, *others = pattern
    together = np.logical_and.reduce([gap.values > 0 for gap in pattern])
    # Columns that are nearly empty lack the same rows by chance.
    share, count = np.mean(first.values), int(together.sum())
    if share > ALIKE or count * np.log(share) > np.log(study.frame.level):
        others = [gap for gap in others if np.array_equal(gap.values, first.values)]
    names = wording.some_of([gap.name for gap in others]) if others else ""
    if by_value:
        also = f" So {'is' if len(others) == 1 else 'are'} {names}, in much the same rows." * bool(
            others
        )
        yield (by_value := replace(by_value, text=by_value.text + also))
        yield from (replace(by_value, y=gap) for gap in others)
    elif others:
        rows = study.frame.everything.at(first, 1)
        figures = tuple(rows.share(gap, 1) for gap in others[:1])
        names = wording.some_of([gap.name for gap in (first, *others)])
        same = (
            "the same"
            if all(np.array_equal(gap.values, first.values) for gap in others)
            else "much the same"
        )
        text = f"{names} are missing in {same} {counted(figures[0].n, 'row')}."
        for gap in others:
            strength = np.corrcoef(first.values, gap.values)[0, 1] ** 2
            yield Description("gap", first, gap, text, figures, strength=float(strength))
