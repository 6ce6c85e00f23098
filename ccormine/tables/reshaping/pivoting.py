"""A long table, with a row for each value, to one with a column for each variable."""

import itertools
import re
from collections.abc import Collection

import numpy as np
import polars as pl

from ccormine.errors import CcormineError
from ccormine.messages.phrases import counted, listed, quoted
from ccormine.messages.spelling import option
from ccormine.options import Reading
from ccormine.tables.cells.categories import as_numbers
from ccormine.tables.cells.conversion import as_text
from ccormine.tables.limits import check_shape
from ccormine.tables.raw import RawTable, positions
from ccormine.tables.table import Table, find_name

VALUE = re.compile(r"(?:obs_?)?val(?:ue|or)?|result|wert", re.IGNORECASE)
NAME = re.compile(
    r"name|variable|indicator|measure|metric|series|gene|param|item|key", re.IGNORECASE
)
MOST_KEYS_TRIED = 6


def pivot(raw: RawTable, reading: Reading, labels: Collection[str]) -> None:
    """Columns among the `labels` are kept, if each has one value for an ID."""
    places = [find_name(raw.name, name, raw.names) for name in reading.pivot]
    kept = [p for p, name in enumerate(raw.names) if name in labels and p not in places]
    keys = (
        as_text(raw.frame.to_series(place)).str.strip_chars().replace("", None)
        for place in places[:2]
    )
    long = raw.frame.with_columns(
        id=next(keys), name=next(keys), value=raw.frame.to_series(places[2])
    )
    if lacking := long.height - (long := long.drop_nulls(["id", "name"])).height:
        raw.warnings.append(f"left out {counted(lacking, 'row')} with no ID or no NAME.")
    if reading.drop_duplicates:
        long = long.unique(["id", "name", "value"], maintain_order=True)
    refuse_clashes(long, raw.name, reading.pivot)

    firsts = long.unique("id", keep="first", maintain_order=True)
    names = long["name"].unique().sort()
    check_shape(raw.name, firsts.height, len(names))
    for place in kept:
        if long.n_unique(["id", str(place)]) > firsts.height:
            raise CcormineError(
                f"{quoted(raw.names[place])} varies within one {quoted(reading.pivot[0])}, so "
                f"{option('pivot')} cannot keep it. Give an ID that tells those rows apart."
            )
    rows, columns = (
        long[key].cast(pl.Enum(levels)).to_physical().to_numpy()
        for key, levels in (("id", firsts["id"]), ("name", names))
    )
    sources = np.full((len(names), firsts.height), long.height)
    sources[columns, rows] = np.arange(long.height)
    values = long["value"].extend_constant(None, 1)
    wide = [firsts[str(place)] for place in (places[0], *kept)] + [
        values.gather(s) for s in sources
    ]
    if others := [name for p, name in enumerate(raw.names) if p not in (*places, *kept)]:
        raw.notes.append(f"{option('pivot')} left out {listed(others)}.")
    raw.names = [raw.names[place] for place in (places[0], *kept)] + names.to_list()
    raw.frame = pl.DataFrame(dict(zip(positions(len(wide)), wide, strict=True)))
    raw.row_names, raw.index = None, raw.names[:1]
    raw.detected.append("pivoted")


def refuse_clashes(long: pl.DataFrame, where: str, names: tuple[str, ...]) -> None:
    clashes = long.filter(pl.struct("id", "name").is_duplicated())
    if clashes.height:
        first, name = clashes["id"][0], clashes["name"][0]
        values = [str(value) for value in clashes.filter(id=first, name=name)["value"]]
        remedy = (
            f"Give {option('drop_duplicates', True)}"
            if len(set(values)) == 1
            else "Keep one, or combine them"
        )
        raise CcormineError(
            f"{where} has {len(values):,} values for {names[0]} {quoted(first)} and {names[1]} "
            f"{quoted(name)}: {listed(values)}. {remedy}, or give an ID that tells them apart."
        )


def pivot_hint(table: Table, sure: bool = False) -> str:
    """Advice to pivot, if two columns name each row. With `sure`, a third must be called value."""
    numbers = [p for p, column in enumerate(table.columns) if not column.skipped]
    named = [place for place in numbers if VALUE.fullmatch(table.names[place])]
    if not (values := named if sure or named else numbers):
        return ""
    keys = [
        p
        for p, c in enumerate(table.columns)
        if p != values[-1] and c.kind not in ("other", "empty")
    ]
    codes = pl.DataFrame({str(p): as_numbers(table, p) for p in keys[:MOST_KEYS_TRIED]})
    repeating = [int(c.name) for c in codes if 1 < c.n_unique() <= table.height / 2]

    def names_variables(place: int) -> tuple[bool, bool, int]:
        is_text = table.columns[place].kind == "text"
        return is_text, bool(NAME.search(table.names[place])), -codes[str(place)].n_unique()

    for couple in itertools.combinations(repeating, 2):
        if codes.n_unique(list(map(str, couple))) == table.height:
            names = [
                table.names[place] for place in (*sorted(couple, key=names_variables), values[-1])
            ]
            return f"If it has a row for each value, give {option('pivot', *names)}"
    return ""
