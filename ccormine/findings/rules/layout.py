"""Columns that place or name the rows, or that say what another already does."""

import itertools
import re
from collections.abc import Iterator, Sequence

import numpy as np

from ccormine.arrays import Floats, Ints
from ccormine.findings import wording
from ccormine.findings.rules.rule import Rule, share_text
from ccormine.findings.variables import Variable
from ccormine.mining.rows.times import name_words
from ccormine.tables.cells.conversion import ID_NAME

NORTH, EAST = re.compile("lat|latitude|northing"), re.compile("lon|long|lng|longitude|easting")
MOST_LEVELS, MOST_LABELS, PROBE = 31, 100, 300
FEWEST_TELLING = 20  # rows that are not at the commonest level
DAYS_IN_A_YEAR = 366
IN_RUNS = 0.9  # of the steps from one code to the next are 1
EXPECTED_REPEATS = 6  # of which a measurement has none one time in 400
# The share of wrong guesses that knowing the other column prevents (Goodman and Kruskal's λ).
EXACT, BY_CALENDAR = 0.99, 0.9


def identifiers(variables: Sequence[Variable]) -> Iterator[Rule]:
    for variable in variables:
        if not variable.is_whole or variable.is_time:
            continue
        count, is_named = int(variable.present.sum()), ID_NAME.fullmatch(variable.name)
        is_unique = len(variable.distinct) == count
        if (
            is_unique
            and np.ptp(variable.distinct) == count - 1
            and (is_named or is_in_order(variable))
        ):
            yield Rule("layout", "identifier", f"{variable.name} numbers the rows.", variable, ())
        elif (is_unique and is_code(variable)) or (
            is_named
            and (is_unique or name_words(variable.name)[-1] == "id")
            and len(variable.distinct) > MOST_LEVELS
        ):
            yield Rule("layout", "identifier", f"{variable.name} is an identifier.", variable, ())


def is_code(variable: Variable) -> bool:
    """Whether whole numbers come in runs, or lie so close that measurements would have repeated."""
    gaps = np.diff(variable.distinct)
    if len(gaps) < MOST_LEVELS:
        return False
    if is_in_order(variable):
        return bool(np.mean(gaps == 1) >= IN_RUNS)
    is_grid = np.mean(gaps == gaps.min()) > 0.5  # as ranks are, which do not repeat either
    return not is_grid and len(gaps) * np.log(2) / np.median(gaps) / 2 >= EXPECTED_REPEATS


def is_in_order(variable: Variable) -> bool:
    return bool((np.diff(variable.values[variable.present]) > 0).all())


def maps(variables: Sequence[Variable]) -> Iterator[Rule]:
    def named(pattern: re.Pattern[str]) -> dict[tuple[str, ...], Variable]:
        """By the rest of their names, as "pickup" is of "pickup_lat"."""
        return {
            tuple(word for word in words if not pattern.fullmatch(word)): variable
            for variable in variables
            if any(map(pattern.fullmatch, words := name_words(variable.name)))
            and variable.scale.kind == "number"
        }

    easts = named(EAST)
    for rest, north in named(NORTH).items():
        if east := easts.get(rest):
            yield Rule(
                "layout",
                "map",
                f"{east.name} and {north.name} are coordinates: their plot is a map.",
                north,
                (east,),
            )


def calendars(variables: Sequence[Variable]) -> Iterator[Rule]:
    """A date with the columns that follow from it, or else the named parts of one."""
    dates = [v for v in variables if v.scale.kind in ("date", "datetime")]
    parts = [v for v in variables if v.is_time and v not in dates]
    for date in sorted(dates, key=lambda v: (-len(v.distinct), v.name)):
        pieces = calendar_pieces(date)
        if own := [part for part in parts if any(is_function(piece, part) for piece in pieces)]:
            verb = "is part" if len(own) == 1 else "are parts"
            yield Rule(
                "layout",
                "calendar",
                f"{wording.joined([v.name for v in own])} {verb} of {date.name}.",
                date,
                tuple(own),
            )
            parts = [part for part in parts if part not in own]
    # What has a wider range is a duration, or a whole time in itself.
    parts = [part for part in parts if part.is_whole and np.ptp(part.distinct) <= DAYS_IN_A_YEAR]
    if len(parts) > 1:
        text = f"{wording.joined([v.name for v in parts])} are parts of one date or time."
        yield Rule("layout", "calendar", text, parts[0], tuple(parts[1:]))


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
    return foretold(codes, part.codes[known])[1] >= EXACT


def foretold(codes: Ints, others: Ints) -> tuple[np.ndarray, float]:
    """Whether each row has its code's usual other, and Goodman and Kruskal's λ."""
    width = others.max() + 1
    table = np.bincount(codes * width + others, minlength=(codes.max() + 1) * width).reshape(
        -1, width
    )
    blind = len(codes) - table.sum(axis=0).max()
    holds = table.argmax(axis=1)[codes] == others
    return holds, 1 - np.count_nonzero(~holds) / blind if blind >= FEWEST_TELLING else 0


def recodings(labels: Sequence[Variable], numbers: Sequence[Variable]) -> Iterator[Rule]:
    """`labels` have few levels, and may be text."""
    labels = sorted(labels, key=lambda v: (len(v.distinct), bool(v.levels), v.name))[:MOST_LABELS]
    if not labels:
        return
    probe = np.arange(0, len(labels[0].values), len(labels[0].values) // PROBE + 1)
    codes = np.array([label.codes[probe] for label in labels])
    sources = [v for v in numbers if len(v.distinct) > MOST_LEVELS]
    orders = (
        np.array([v.values[probe] for v in sources]).reshape(len(sources), len(probe)).argsort()
    )
    known = np.array([v.present[probe].sum() for v in sources])[:, None] > np.arange(1, len(probe))
    for place, label in enumerate(labels):
        finer = (labels[i] for i in likely_finer(codes, place, [len(v.distinct) for v in labels]))
        ordered = codes[place][orders]
        is_gap = ordered == len(label.distinct)
        compared = ~is_gap[:, 1:] & ~is_gap[:, :-1] & known
        changes = (np.diff(ordered) != 0) & compared
        is_covering = (~is_gap[:, 1:] & known).sum(axis=1) >= 0.85 * np.count_nonzero(
            codes[place] < len(label.distinct)
        ) - 1
        cut = (
            sources[i]
            for i in np.flatnonzero(
                is_covering
                & (
                    changes.sum(axis=1)
                    <= np.minimum(len(label.distinct) + 2, compared.sum(axis=1) / 8)
                )
            )
        )
        rules = itertools.chain((lookup(v, label) for v in finer), (banding(v, label) for v in cut))
        yield from itertools.islice(filter(None, rules), 1)


def likely_finer(codes: Ints, place: int, sizes: list[int]) -> list[int]:
    """The later labels that, on a few rows, mostly tell this one."""
    width, later = MOST_LEVELS + 1, np.arange(place + 1, len(codes))
    cells = ((later[:, None] - place - 1) * width + codes[later]) * width + codes[place]
    tables = np.bincount(cells.ravel(), minlength=len(later) * width**2).reshape(-1, width, width)
    tables[np.arange(len(later)), np.array(sizes)[later]] = 0
    tables = tables[:, :, : sizes[place]]
    wrong, blind = (
        tables.sum(axis=(1, 2)) - tables.max(axis=2).sum(axis=1),
        tables.sum(axis=(1, 2)) - tables.sum(axis=1).max(axis=1),
    )
    return later[(wrong <= 0.2 * blind) & (blind > 0)].tolist()


def lookup(source: Variable, label: Variable) -> Rule | None:
    rows = source.present & label.present
    if rows.sum() < max(0.9 * label.present.sum(), 5 * len(source.distinct)):
        return None
    holds, share = foretold(source.codes[rows], label.codes[rows])
    if share < (BY_CALENDAR if source.is_time else EXACT):
        return None
    is_copy = len(source.distinct) == len(label.distinct)
    text = (
        f"{label.name} {'recodes' if is_copy else 'follows from'} {source.name}{share_text(holds)}."
    )
    return Rule("layout", "recode", text, label, (source,), None, is_copy)


def is_between_hills(values: Floats, cut: float) -> bool:
    """Whether the rows on each side lie far from the cut, for how widely they spread."""
    sides = values[values <= cut], values[values > cut]
    return all(abs(np.median(side) - cut) > 2 * side.std() for side in sides)


def banding(source: Variable, label: Variable) -> Rule | None:
    """Levels that are stretches of a number, cut with no gap. A gap would be a finding."""
    rows = source.present & label.present
    if rows.sum() < max(0.9 * label.present.sum(), 2 * FEWEST_TELLING):
        return None
    values, codes = source.values[rows], label.codes[rows]
    levels = sorted(np.unique(codes), key=lambda code: np.median(values[codes == code]))
    # Each band ends where the count of the rows up to it says that it should.
    ends = np.sort(values)[np.cumsum(np.bincount(codes)[levels])[:-1] - 1]
    holds = np.array(levels)[ends.searchsorted(values)] == codes
    blind = len(codes) - np.bincount(codes).max()
    if blind < FEWEST_TELLING or np.count_nonzero(~holds) > (1 - EXACT) * blind:
        return None
    distinct = np.unique(values)
    for cut in distinct.searchsorted(ends).clip(max=len(distinct) - 2).tolist():
        near = np.diff(distinct[max(cut - 5, 0) : cut + 7])
        is_single = cut in (0, len(distinct) - 2)  # one level is one value, such as 0
        if distinct[cut + 1] - distinct[cut] > 4 * np.median(near) and not is_single:
            return None
        # Two blobs may just touch, and are a finding too.
        if not is_single and is_between_hills(values, distinct[cut]):
            return None
    if len(distinct) > 0.6 * len(values) and len(values) < 200:  # so few rows may part by luck
        return None
    return Rule(
        "layout",
        "recode",
        f"{label.name} is {source.name} cut into bands{share_text(holds)}.",
        label,
        (source,),
    )
