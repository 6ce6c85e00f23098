"""The columns that split a table's pairs. Each makes one finding, with the pairs that it splits."""

import itertools
from collections.abc import Iterator

import numpy as np

from ccormine.findings import choosing
from ccormine.findings.description import Description
from ccormine.findings.finding import Finding
from ccormine.findings.scatter import Side, one_hot, renumbered
from ccormine.findings.splits import MIXTURES, describe_best_split, describe_split, promise_of_split
from ccormine.findings.study import Study
from ccormine.findings.thresholds import (
    FAINT,
    FEW_VALUES,
    FEWEST_IN_A_GROUP,
    NEAR_COPY,
    NOTABLE,
    PLAINER,
    STRONG,
    TIE,
)
from ccormine.findings.variables import Variable

TRIED_PER_SPLITTER, MOST_TRIED = 5, 24  # pairs
BANDS_OF_A_NUMBER, MOST_NARROW = 3, 100


def split_findings(
    study: Study, told: list[Description], echoes: list[Description]
) -> list[Finding]:
    """`told` are the pairs that have a line, and `echoes` the shapes that another column makes."""
    splitters = splitters_of(study)
    frame = study.frame._replace(level=study.frame.level / max(len(splitters), 1))
    found: list[Description | None] = []
    for own in dict.fromkeys([*echoes[: MOST_TRIED // 2], *told[:MOST_TRIED]]):
        x, y = study.pair_of(own)
        usable = [by for by in splitters if is_free(study, x, y, by)]
        across, up = study.variables[x], study.variables[y]
        if own.size or not across.is_label:
            found += describe_best_split(
                frame, across, up, usable, own.shape in MIXTURES or own in echoes
            )
    for _, x, y, by in sorted(promising(study), key=lambda own: -own[0])[:MOST_TRIED]:
        found.append(describe_split(frame, study.variables[x], study.variables[y], by))
    times = [place for place, own in enumerate(study.variables) if own.is_time and not own.is_label]
    for time, by in itertools.product(times[:3], [own for own in splitters if own.levels][:3]):
        for y in by_courses(study, time, by):
            found.append(describe_split(frame, study.variables[time], study.variables[y], by))
    if len(study.variables) > MOST_NARROW:  # where main relations cannot name every column
        found += (own for by in splitters if by.levels for own in most_parted(study, by))
    findings: list[Finding] = []
    seen: set[frozenset[str]] = set()
    for own in sorted(
        filter(None, map(study.describer.qualified, found)), key=lambda d: -choosing.merit(d)
    ):
        assert own.split_by
        pair = frozenset((own.x.scale.name, own.y.scale.name))
        if pair in seen:
            continue
        seen.add(pair)
        names = {*pair, own.split_by.scale.name}
        homes = (f for f in findings if names <= f.names or are_same(study, f.leader, own))
        if home := next(homes, None):
            home.members.append(own)
        elif choosing.merit(own) >= FAINT * (TIE if own.shape == "interaction" else PLAINER):
            findings.append(Finding(study.group, [own]))
    return findings


def splitters_of(study: Study) -> list[Variable]:
    """Among very many measurements, some coarse one turns some trend round, and that is no news."""
    is_narrow = len(study.variables) < MOST_NARROW
    return [own for own in study.describer.splitters if own.is_label or is_narrow]


def promising(study: Study) -> Iterator[tuple[float, int, int, Variable]]:
    survey, splitters = study.survey, splitters_of(study)
    if len(study.variables) <= FEWEST_IN_A_GROUP and study.frame.blocks is None:
        splitters += [own for own in study.variables if own.stat == "median"]
    counts = [len(own.distinct) if not own.is_binary else 0 for own in study.variables]
    is_finer = np.less_equal.outer(counts, counts)
    for by in splitters:
        present = by.present[survey.rows]
        side = Side(by, survey.rows[present])
        if len(side.distinct) < 2:
            continue
        codes = side.bins(BANDS_OF_A_NUMBER) if by.stat == "median" else side.codes
        promise = promise_of_split(survey.scores[:, present], survey.r, codes, is_finer)
        if by.stat == "median":  # its bands are no groups, and can only change a course
            promise *= (np.abs(survey.r) < PLAINER * FAINT) & np.outer(counts, counts).astype(
                np.bool_
            )
        pairs = (pair for pair in study.ranked(promise, FAINT) if is_free(study, *pair, by))
        for x, y in itertools.islice(pairs, 1 if by.stat == "median" else TRIED_PER_SPLITTER):
            x, y = (x, y) if promise[x, y] >= promise[y, x] else (y, x)
            across, up = study.variables[x], study.variables[y]
            if up.is_time and not across.is_time:
                x, y = y, x
            yield round(float(max(promise[x, y], promise[y, x])), 5), x, y, by


def by_courses(study: Study, time: int, by: Variable) -> list[int]:
    """The columns whose course in time differs most between the groups, as a season may."""
    survey = study.survey
    rows = survey.present[time]
    across, groups = (
        survey.sides[time].bins(FEW_VALUES),
        by.distinct.searchsorted(by.values[survey.rows[rows]]),
    )
    scores = survey.scores[:, rows]
    cells = renumbered(across * (len(by.distinct) + 1) + groups)
    shares = []
    for codes in (cells, across, groups):
        members = one_hot(codes).astype(np.float32)
        shares.append(((scores @ members.T) ** 2 / members.sum(axis=1).clip(1)).sum(axis=1))
    added = (shares[0] - shares[1] - shares[2] - cells.max()) / survey.n.diagonal().clip(1)
    best = np.argsort(-added, kind="stable")[: TRIED_PER_SPLITTER + 2].tolist()
    return [y for y in best if added[y] >= NOTABLE and y != time and is_free(study, time, y, by)]


def most_parted(study: Study, by: Variable) -> Iterator[Description | None]:
    """The column that differs most between the groups, with each of the next few."""
    survey = study.survey
    codes = by.distinct.searchsorted(by.values[survey.rows])
    members = one_hot(codes)[: len(by.distinct)]
    shares = (survey.scores @ members.T) ** 2 / (survey.weights @ members.T).clip(1)
    shares = shares.sum(axis=1) / survey.n.diagonal().clip(1)
    shares *= [not own.is_label for own in study.variables]
    best = [
        own
        for own in np.argsort(-shares, kind="stable")[: 2 * TRIED_PER_SPLITTER].tolist()
        if shares[own] >= STRONG - FAINT**2
    ]
    for x, y in itertools.product(best[:1], best[1:]):
        if study.is_paired[x, y] and is_free(study, x, y, by):
            yield describe_split(study.frame, study.variables[x], study.variables[y], by, True)


def is_free(study: Study, x: int, y: int, by: Variable) -> bool:
    """Whether no rule ties any two of the three, and the third is no stand-in for either."""
    # A part of a date, such as the weekday, may well split what follows that date.
    names = [study.variables[own].scale.name for own in (x, y) if not study.variables[own].is_time]
    if (
        study.index.get(by.scale.name) in (x, y)
        or study.is_ruled(x, y)
        or any(study.rules.covers(name, by.scale.name) for name in names)
    ):
        return False
    if not study.is_original[[x, y]].all() or study.rules.original(by.scale.name) != by.scale.name:
        return False
    place = study.index.get(by.scale.name)
    return (
        place is None or study.survey.strengths[[x, y], place].max() < NEAR_COPY or by.is_unordered
    )


def are_same(study: Study, first: Description, second: Description) -> bool:
    """Whether their splitters make the same groups, or one only divides the other's."""
    assert first.split_by
    assert second.split_by
    if first.split_by is second.split_by:
        return True
    ways = choosing.ways_of(study.frame._replace(allowance=None), first.split_by, second.split_by)
    return any(way.strength >= STRONG for way in ways)
