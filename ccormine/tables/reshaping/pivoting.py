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
from ccormine.tables.reshaping.keys import joined_key
from ccormine.tables.table import Table, find_name

VALUE = re.compile(r"(?:obs_?)?val(?:ue|or)?|result|wert", re.IGNORECASE)
NAME = re.compile(
    r"name|variable|indicator|measure|metric|series|gene|param|item|key", re.IGNORECASE
)
MOST_KEYS_TRIED = 6


def pivot(raw: RawTable, reading: Reading, labels: Collection[str]) -> None:
    """A column that has one value for each ID is kept, as a sample sheet's would be."""
    id_name, *rest = reading.pivot
    id_names = [id_name] if id_name in raw.names else reading.pivot_ids
    *ids, name_place, value_place = (find_name(raw.name, n, raw.names) for n in (*id_names, *rest))
    *id_keys, name_key = (
        as_text(raw.frame.to_series(place)).str.strip_chars().replace("", None)
        for place in (*ids, name_place)
    )
    long = raw.frame.with_columns(
        id=joined_key(id_keys), name=name_key, value=raw.frame.to_series(value_place)
    )
    if lacking := long.height - (long := long.drop_nulls(["id", "name"])).height:
        raw.warnings.append(f"left out {counted(lacking, 'row')} with no ID or no NAME.")
    if reading.drop_duplicates:
        long = long.unique(["id", "name", "value"], maintain_order=True)
    refuse_clashes(long, raw.name, reading.pivot)

    firsts = long.unique("id", keep="first", maintain_order=True)
    names = long["name"].unique().sort()
    check_shape(raw.name, firsts.height, len(names))
    others = [p for p in range(len(raw.names)) if p not in (*ids, name_place, value_place)]
    kept = [p for p in others if long.n_unique(["id", str(p)]) == firsts.height]
    if varying := [raw.names[p] for p in others if p not in kept and raw.names[p] in labels]:
        raise CcormineError(
            f"{quoted(varying[0])} varies within one {quoted(id_name)}, so {option('pivot')} "
            "cannot keep it. Give an ID that tells those rows apart."
        )
    kept = [
        p
        for p in kept
        if raw.names[p] in labels or (firsts[str(p)].n_unique() > 1 and not reading.transpose)
    ]
    rows, columns = (
        long[key].cast(pl.Enum(levels)).to_physical().to_numpy()
        for key, levels in (("id", firsts["id"]), ("name", names))
    )
    sources = np.full((len(names), firsts.height), long.height)
    sources[columns, rows] = np.arange(long.height)
    values = long["value"].extend_constant(None, 1)
    wide = [firsts[str(place)] for place in (*ids, *kept)] + [values.gather(s) for s in sources]
    if lost := [raw.names[place] for place in others if place not in kept]:
        raw.notes.append(f"{option('pivot')} left out {listed(lost)}.")
    if unasked := [raw.names[place] for place in kept if raw.names[place] not in labels]:
        raw.notes.append(f"kept {listed(unasked)}, to be paired only as {option('target')}.")
    raw.names = [raw.names[place] for place in (*ids, *kept)] + names.to_list()
    raw.frame = pl.DataFrame(dict(zip(positions(len(wide)), wide, strict=True)))
    raw.roles = dict.fromkeys(range(len(ids) == 1, len(ids) + len(kept)), "sample")
    raw.row_names, raw.index = None, raw.names[: len(ids)]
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
