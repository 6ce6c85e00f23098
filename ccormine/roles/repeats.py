"""Sets of rows that agree in most columns of many values, and so are one thing measured again."""

from typing import NamedTuple

import numpy as np

from ccormine.arrays import Floats, Ints
from ccormine.tables.cells.categories import as_numbers
from ccormine.tables.cells.conversion import ID_NAME
from ccormine.tables.reshaping.duplicates import is_content, multiplicities
from ccormine.tables.table import Table

MOST_COLUMNS, MOST_KEYS, WINDOW = 30, 3, 1500
MANY_VALUES = 0.03  # the most chance that two rows tie, leaving the commonest value aside
PILE = 0.1  # a value with this share of the rows says little of any
FEWEST_AGREEING, MOST_OF = 4, 0.6  # columns, and their share

LEAST_REPEATING = 0.25  # of the rows that have an earlier row's unit
RELATED = 0.5  # |ρ| with another column, which a serial number seldom reaches


class Repeats(NamedTuple):
    share: float  # of the rows, that repeat another
    agreeing: list[int]  # the places of the columns that say so
    label: int | None  # the column that names the sets


def find_repeats(table: Table, rows: Ints, least_share: float) -> Repeats | None:
    numbers = [p for p, c in enumerate(table.columns) if is_content(c) and not c.skipped]
    sample, ties = rows[:: len(rows) // WINDOW + 1], {}
    for place in numbers[:MOST_COLUMNS]:
        counts = multiplicities(table.values[place, sample])
        rest = np.delete(counts, counts.argmax())
        chance = rest @ (rest - 1) / max(rest.sum() ** 2, 1)
        if len(rest) > 1 / MANY_VALUES and chance <= MANY_VALUES:
            ties[place] = counts.max()
    places = sorted(ties, key=ties.__getitem__)
    if len(places) < FEWEST_AGREEING:
        return None
    # A column that never repeats, such as the measurement itself, cannot bring the sets together.
    keys = [place for place in places if ties[place] > 1][:MOST_KEYS]
    found = (repeats_by(table, rows, key, places, least_share) for key in keys)
    return max(filter(None, found), key=lambda repeats: repeats.share, default=None)


def repeats_by(
    table: Table, rows: Ints, key: int, places: list[int], least_share: float
) -> Repeats | None:
    """The repeats among the rows with middling values of the key, so that no set is cut."""
    if len(rows) > WINDOW:
        values = table.values[key, rows]
        ordered = np.sort(values[:: len(rows) // WINDOW + 1])
        start = np.count_nonzero(~np.isnan(ordered)) // 3
        stop = start + len(ordered) * WINDOW // len(rows) // 2
        rows = rows[(values >= ordered[start]) & (values <= ordered[stop])][: 2 * WINDOW]
    if len(rows) < 2:
        return None
    cells = table.values[np.array([key, *places])[:, None], rows]
    order = np.lexsort(cells[FEWEST_AGREEING::-1])
    rows, cells = rows[order], cells[:, order]
    agree = cells[:, 1:] == cells[:, :-1]
    is_repeat = agree[0] & (agree[1:].sum(axis=0) >= max(MOST_OF * len(places), FEWEST_AGREEING))
    if is_repeat.mean() < least_share:
        return None
    # Common values, such as low counts, agree by chance in some two of so many rows.
    shares = np.array([shares_of(column) for column in cells[1:]])
    is_repeat &= -(np.log(shares[:, 1:]) * agree[1:]).sum(axis=0) >= 2.5 * np.log(len(rows))
    is_telling = np.minimum(shares[:, 1:], shares[:, :-1]) < PILE
    is_repeat &= (agree[1:] & is_telling).sum(axis=0) >= MOST_OF * is_telling.sum(axis=0)
    if (share := float(is_repeat.mean())) < least_share:
        return None
    agreeing = [
        p for p, flags in zip(places, agree[1:], strict=True) if flags[is_repeat].mean() > 0.9
    ]
    label = best_label(table, rows[:-1][is_repeat], rows[1:][is_repeat], places)
    return Repeats(share, sorted(agreeing), label)


def is_unit(table: Table, rows: Ints, label: int, share: float) -> bool:
    """Whether the label names the sets, so that rows which share it often repeat each other.

    Any count is shared by the few rows that agree by chance, and by many more that do not.
    """
    sharing = 1 - len(multiplicities(as_numbers(table, label)[rows])) / len(rows)
    return share >= LEAST_REPEATING * sharing


def shares_of(values: Floats) -> Floats:
    """For each value, the share of all that equal it."""
    _, codes, counts = np.unique(values, return_inverse=True, return_counts=True)
    return counts[codes] / len(values)


def is_measurement(table: Table, place: int, numbers: list[int]) -> bool:
    """Whether a column has fractions, or goes with another of the `numbers`, as no name does."""
    others = [other for other in numbers if other != place]
    sample = table.values[[place, *others], :: table.height // WINDOW + 1]
    ranks = sample.argsort(axis=1).argsort(axis=1)
    return bool(
        (sample[0] % 1 > 0).any()
        or (np.abs(np.atleast_2d(np.corrcoef(ranks))[0, 1:]) > RELATED).any()
    )


def best_label(table: Table, rows: Ints, twins: Ints, numbers: list[int]) -> int | None:
    """Of the columns of names in which nearly all twins agree, the one with most values.

    Text is favoured. A measurement names nothing, however it repeats.
    """
    counts = {}
    for place, column in enumerate(table.columns[:MOST_COLUMNS]):
        if column.n < 0.9 * table.height or column.kind == "other":
            continue
        if column.kind == "text" and column.cells is not None:
            alike = (
                (column.cells.gather(rows) == column.cells.gather(twins))
                .fill_null(False)
                .to_numpy()
            )
            counts[place] = 2 * column.cells.n_unique() * (alike.mean() > 0.9)
        elif np.mean(table.values[place, rows] == table.values[place, twins]) > 0.9:
            is_name = ID_NAME.fullmatch(column.name) or not is_measurement(table, place, numbers)
            counts[place] = len(multiplicities(table.values[place])) if is_name else 0
    return max((place for place in counts if counts[place]), key=counts.__getitem__, default=None)
