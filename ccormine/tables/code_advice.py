"""The warning about numbers that look like missing-value codes, and the options to declare them."""

import glob
import os
from collections import defaultdict
from collections.abc import Sequence

from ccormine.messages.phrases import listed
from ccormine.messages.spelling import repeated
from ccormine.tables.cells.missing_codes import spelled
from ccormine.tables.table import Column, Table

ORDINARY_BELOW = 1e4  # a code may be a true value in another column
MOST_SPELLED_OUT = 3  # columns. More are put as globs.
MOST_GROUPS = 3  # of codes that are in the same columns. More share one warning.


def code_warnings(table: Table, columns: Sequence[Column]) -> list[str]:
    """One warning for each set of codes that are in the same columns."""
    holders, groups = defaultdict(list), defaultdict(list)
    for column in columns:
        for code in column.codes:
            holders[code].append(column.name)
    for code, names in sorted(holders.items()):
        groups[tuple(names)].append(code)
    if len(groups) > MOST_GROUPS:
        return [warning(table, [c.name for c in columns if c.codes], dict(sorted(holders.items())))]
    return [
        warning(table, names, {code: holders[code] for code in codes})
        for names, codes in sorted(groups.items(), key=lambda item: -len(item[0]))
    ]


def warning(table: Table, names: Sequence[str], holders: dict[float, list[str]]) -> str:
    """`holders` has each code with the names of the columns that it is in."""
    uses: list[tuple[object, ...]] = [(float(spelled(code)),) for code in holders]
    spared = {code: ordinary_holders(table, code) for code in holders}
    remedy = repeated("na", uses)
    if any(spared.values()):
        patterns = [
            ",".join(patterns_for(holding, spared[code])) for code, holding in holders.items()
        ]
        remedy = repeated("na_in", [(one, *use) for one, use in zip(patterns, uses, strict=True)])
    *others, last = map(spelled, holders)
    doubt = (
        f"{', '.join(others)} and {last} in {listed(names)} look like codes for missing values, "
        "and were scored as numbers. If they are"
        if others
        else f"{last} in {listed(names)} looks like a code for a missing value, and was "
        "scored as a number. If it is one"
    )
    return f"{doubt}, give {remedy}. If not, {repeated('not_na', uses)} ends this warning."


def ordinary_holders(table: Table, code: float) -> list[str]:
    """The columns that hold the code as one value among others."""
    if abs(code) >= ORDINARY_BELOW:
        return []
    return [
        column.name
        for column, is_held in zip(table.columns, (table.values == code).any(axis=1), strict=True)
        if (is_held and code not in column.codes and column.skipped != "constant")
        or (column.kind == "text" and column.cells is not None and spelled(code) in column.cells)
    ]


def patterns_for(names: list[str], spared: list[str]) -> list[str]:
    """A few names and globs that match all of `names` and none of `spared`."""
    groups = defaultdict(list)
    for name in names:
        # Names go together by their shortest start that no spared name has.
        shared = max((len(common_start([name, other])) for other in spared), default=-1)
        groups[name[: shared + 1] if len(names) > MOST_SPELLED_OUT else name].append(name)
    return [
        (glob.escape(common_start(group)) + "*" * (len(group) > 1)).replace(",", "?")
        for group in groups.values()
    ]


def common_start(names: list[str]) -> str:
    return os.path.commonprefix(names)  # noqa: RUF071  (these are no paths)
