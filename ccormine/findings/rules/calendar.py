"""Columns that are parts of a date in the same table."""

from collections.abc import Iterator, Sequence

import numpy as np

from ccormine.arrays import Floats
from ccormine.findings import wording
from ccormine.findings.rules.recodes import EXACT, FEWEST_TELLING, goodman_kruskal_lambda
from ccormine.findings.rules.rule import Rule
from ccormine.findings.variables import Variable

MOST_PARTS = 9  # of a date. More such names are a measurement for each week, say.


def calendars(variables: Sequence[Variable]) -> Iterator[Rule]:
    """Each date, with the columns that are named as times and do follow from it."""
    dates = [v for v in variables if v.scale.kind in ("date", "datetime")]
    parts = [v for v in variables if v.is_time and v not in dates]
    for date in sorted(dates, key=lambda v: (-len(v.distinct), v.name)):
        pieces = calendar_pieces(date)
        calendar_parts = [
            part for part in parts if any(is_function(piece, part) for piece in pieces)
        ]
        if 0 < len(calendar_parts) <= MOST_PARTS:
            verb = "is part" if len(calendar_parts) == 1 else "are parts"
            yield Rule(
                "layout",
                "calendar",
                f"{wording.joined([v.name for v in calendar_parts])} {verb} of {date.name}.",
                date,
                tuple(calendar_parts),
            )
            parts = [part for part in parts if part not in calendar_parts]


def calendar_pieces(date: Variable) -> list[Floats]:
    """Each row's year, month, day of the year, of the month and of the week, hour and minute."""
    seconds = (
        np.nan_to_num(date.values + date.scale.origin).clip(-1e12, 1e12).astype("datetime64[s]")
    )
    years, months, days, hours, minutes = (
        seconds.astype(f"datetime64[{unit}]") for unit in "YMDhm"
    )
    pieces = (
        years,
        months - years,
        days - years,
        days - months,
        days.astype(np.int64) % 7,
        hours - days,
        minutes - hours,
    )
    return [np.where(date.present, piece.astype(np.int64), np.nan) for piece in pieces]


def is_function(piece: Floats, part: Variable) -> bool:
    known = part.present & ~np.isnan(piece)
    distinct, codes = np.unique(piece[known], return_inverse=True)
    if not 1 < len(part.distinct) <= len(distinct) <= 400:
        return False
    holds, share = goodman_kruskal_lambda(codes, part.codes[known])
    return bool(share >= EXACT or (holds.all() and len(holds) >= 2 * FEWEST_TELLING))
