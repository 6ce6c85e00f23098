"""Times with a zone, which are read on the file's own clock.

One offset from UTC serves a whole column, so that a change to summer time keeps the order of times.
"""

import re
import zoneinfo

import polars as pl

from ccormine.tables.table import Column


def usual_offset(offsets: pl.Series) -> int:
    commonest = offsets.drop_nulls().mode().sort()
    return commonest[0] if len(commonest) else 0


def take_clock(column: Column, offsets: pl.Series | None) -> None:
    """Record the offset that the column's values include. Say so if some cells had another."""
    if offsets is not None:
        column.utc_offset = usual_offset(offsets)
        hours, minutes = divmod(abs(column.utc_offset) // 60, 60)
        zone = f"UTC{'-' if column.utc_offset < 0 else '+'}{hours:02}:{minutes:02}"
        if offsets.drop_nulls().n_unique() > 1:
            column.clock_shifts = offsets - column.utc_offset
            column.remarks.append(
                f"has several offsets from UTC. All its times are given at {zone}."
            )
        else:
            column.notes.append(f"at {zone}")


def without_zone(column: Column, cells: pl.Series) -> pl.Series:
    """Typed times with a zone, as times on the clock of their commonest offset."""
    offsets = (cells.dt.base_utc_offset() + cells.dt.dst_offset()).dt.total_seconds()
    take_clock(column, offsets)
    utc = cells.dt.convert_time_zone("UTC").dt.replace_time_zone(None)
    return utc.dt.offset_by(f"{column.utc_offset}s")


def in_zone(times: pl.Series, zone: str) -> pl.Series:
    """Times in UTC, given in the named zone. They stay in UTC if it is unknown."""
    utc = times.to_physical().cast(pl.Datetime(times.dtype.time_unit))  # type: ignore[attr-defined]
    if fixed := re.fullmatch(r"(?:UTC)?(([+-])(\d\d):(\d\d))", zone):
        # polars has no zone such as +05:30, so these are read as text is.
        local = utc.dt.offset_by(f"{fixed[2].strip('+')}{fixed[3]}h{fixed[4]}m")
        return local.dt.to_string("%Y-%m-%d %H:%M:%S%.f") + fixed[1]
    utc = utc.dt.replace_time_zone("UTC")
    try:
        return utc.dt.convert_time_zone(zoneinfo.ZoneInfo(zone).key)
    except (pl.exceptions.PolarsError, KeyError, ValueError, OSError):
        return utc


def with_known_zone(cells: pl.Series) -> pl.Series:
    zone = cells.dtype.time_zone if isinstance(cells.dtype, pl.Datetime) else None
    return in_zone(cells, zone) if zone else cells
