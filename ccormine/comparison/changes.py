"""The ways in which a column may differ between the sides, each with its test and its size."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ccormine.arrays import Floats, Ints
from ccormine.comparison.sides import Sides
from ccormine.evidence.contrasts import FEATURES, SCORE, STEPS, WAVE
from ccormine.findings.variables import Variable
from ccormine.findings.wording import DAY
from ccormine.roles.identifiers import has_identifier_name

MOST_LEVELS = 100  # that are tested, by how much their shares differ
LEAST_COMMON_VALUE = 0.01  # of the rows, for one value of a number to be tested by itself
# Serial numbers fill this share of their range, and are too many to be ages or grades.
NEARLY_EVERY_NUMBER, FEWEST_SERIAL_NUMBERS = 0.9, 100
FAR_IN_TIME = 3650 * DAY  # from every date of the other side, as a default such as 1970 is


class Change(NamedTuple):
    # values, spread, level, missing; "new" for levels that one side lacks; or "range" for dates
    # and serial numbers, which are expected to move on
    what: str
    p: float
    size: float  # the share of the rows that would have to move
    level: int = 0  # a place among the distinct values, or for "new" the side that has them


def changes_of(sides: Sides, variable: Variable, is_identifier: bool) -> list[Change]:
    """Each p allows for the others (Bonferroni)."""
    rows, changes = np.flatnonzero(variable.present), list[Change]()
    counts = counts_of(sides, variable)
    if len(variable.distinct) > 1 and counts.any(axis=1).all():
        if variable.scale.kind == "text":  # of too many levels to compare one by one
            changes += [] if has_identifier_name(variable.name) else new_levels(counts)
        elif variable.is_label:
            changes += [*changes_of_levels(sides, variable, rows, counts), *new_levels(counts)]
        elif (
            is_identifier
            or variable.scale.kind in ("date", "datetime")
            or is_serial(variable, counts)
        ):
            changes += changes_of_a_counter(sides, variable, rows, counts)
        else:
            changes += changes_of_values(sides, variable, rows, counts)
    if 0 < len(rows) < len(sides.rows):
        a, b = (variable.present[half].mean() for half in sides.halves)
        changes.append(
            Change("missing", sides.p_of(variable.present, np.arange(len(sides.rows))), abs(a - b))
        )
    is_tested_by_level = variable.is_label and variable.scale.kind != "text"
    tests = len(changes) + max(len(variable.distinct) - MOST_LEVELS, 0) * is_tested_by_level
    return [change._replace(p=min(change.p * tests, 1.0)) for change in changes]


def counts_of(sides: Sides, variable: Variable) -> Ints:
    """Of each distinct value, shaped (side, value)."""
    size = len(variable.distinct)
    return np.array(
        [np.bincount(variable.codes[half], minlength=size)[:size] for half in sides.halves]
    )


def shares_of(counts: Ints) -> Floats:
    return counts / counts.sum(axis=1, keepdims=True).clip(1)


def level_change(sides: Sides, variable: Variable, rows: Ints, counts: Ints, level: int) -> Change:
    size = abs(float(np.diff(shares_of(counts)[:, level])[0]))
    return Change("level", sides.p_of(variable.codes[rows] == level, rows), size, level)


def changes_of_levels(sides: Sides, variable: Variable, rows: Ints, counts: Ints) -> list[Change]:
    moves = np.diff(shares_of(counts), axis=0)[0]
    levels = np.argsort(-np.abs(moves), kind="stable")[:MOST_LEVELS].tolist()
    levels = levels if len(moves) > 2 else [int(variable.event == variable.distinct[1])]
    return [level_change(sides, variable, rows, counts, level) for level in levels]


def new_levels(counts: Ints) -> Iterator[Change]:
    """The rows of one side whose levels the other lacks, beyond what a random split leaves."""
    totals = counts.sum(axis=0)
    for side in (0, 1) if len(totals) > 2 else ():
        chances = (counts[side].sum() / totals.sum()) ** totals  # that a level is all on this side
        beyond = counts[side][counts[1 - side] == 0].sum() - totals @ chances
        # One common level could be new by itself, which its own test is for.
        variance = (totals**2 * chances * (1 - chances)).sum() + np.square(
            totals[counts[1 - side] == 0]
        ).max(initial=1)
        if beyond > 0:
            yield Change(
                "new",
                math.erfc(beyond / math.sqrt(2 * variance)),
                beyond / counts[side].sum(),
                side,
            )


def changes_of_values(
    sides: Sides, variable: Variable, rows: Ints, counts: Ints
) -> Iterator[Change]:
    totals = variable.counts
    steps = ((totals.cumsum() - totals / 2) / len(rows) * STEPS).astype(np.int64)[
        variable.codes[rows]
    ]
    size = np.abs(np.diff(shares_of(counts), axis=0).cumsum()).max()  # Kolmogorov and Smirnov's
    yield Change("values", sides.p_of(FEATURES[SCORE, 0, steps], rows), size)
    yield Change("spread", sides.p_of(FEATURES[WAVE, 0, steps], rows), size)
    if totals.max() >= max(LEAST_COMMON_VALUE * len(rows), 4 * np.median(totals)):
        yield level_change(sides, variable, rows, counts, int(totals.argmax()))


def is_serial(variable: Variable, counts: Ints) -> bool:
    """Whether each side has a run of whole numbers of its own."""
    if not variable.is_whole or (counts.min(axis=0) > 0).mean() > 1 - NEARLY_EVERY_NUMBER:
        return False
    return all(
        len(present) >= NEARLY_EVERY_NUMBER * (float(present[-1]) - float(present[0]) + 1)
        and len(present) >= min(FEWEST_SERIAL_NUMBERS, 0.9 * side.sum())
        for side in counts
        for present in [variable.distinct[side > 0]]
    )


def changes_of_a_counter(
    sides: Sides, variable: Variable, rows: Ints, counts: Ints
) -> Iterator[Change]:
    """Next month has other dates and serial numbers. One value in many rows is a fault, though."""
    yield next(changes_of_values(sides, variable, rows, counts))._replace(what="range", size=0.0)
    shares, level = shares_of(counts), int(shares_of(counts).max(axis=0).argmax())
    side = int(shares[:, level].argmax())
    distance = np.abs(variable.distinct[counts[1 - side] > 0] - variable.distinct[level]).min()
    is_far = variable.scale.kind == "number" or distance > FAR_IN_TIME
    if (is_far or shares[side, level] > 0.5) and shares[side, level] > 5 * shares[1 - side].max():
        yield level_change(sides, variable, rows, counts, level)
