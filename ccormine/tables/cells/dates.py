"""Dates, times and durations in text, as nanoseconds. Day and month are never guessed."""

import re
from typing import NamedTuple

import polars as pl

from ccormine.errors import OptionError
from ccormine.messages.phrases import quoted
from ccormine.messages.spelling import option
from ccormine.tables.cells.zones import usual_offset
from ccormine.tables.table import Kind

SECOND = 10**9
DAY = 86_400 * SECOND
MONTHS = "january february march april may june july august september october november december"
MONTH_NUMBERS = {
    spelling: str(number)
    for number, name in enumerate(MONTHS.split(), 1)
    for spelling in (name, name[:3], name[:4])
}

CLOCK = r"(?<H>\d+):(?<M>[0-5]\d)(?::(?<S>[0-6]\d)(?:[.,](?<f>\d+))?)?\s*(?<half>[ap]m)?"
ZONE = r"\s*(?:z|utc|gmt)?(?:(?<zone>[+-])(?<zH>\d\d):?(?<zM>\d\d)?)?"
WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
DATE = (
    rf"^{WEEKDAY}(?<a>\d{{1,4}}|[a-z]{{3,9}})(?:[-/ 年]|\. ?)(?<b>\d{{1,4}}|[a-z]{{3,9}})"
    rf"(?:(?:[-/ 月]|[.,] ?)(?<c>\d{{1,4}})日?)?(?:(?:t|,? +){CLOCK}{ZONE})?$"
)
SPAN = rf"^(?<minus>-)?(?:(?<days>-?\d+) days?,? ?\+?)?(?:{CLOCK})?$"
UNITS = (
    r"^(?<minus>-)?p?(?:(?<days>\d+) ?d)? ?t?(?:(?<H>\d+) ?h)? ?(?:(?<M>\d+) ?m(?:in)?)?"
    r" ?(?:(?<S>\d+)(?:\.(?<f>\d+))? ?s)?$"
)


POINTED_CLOCK = r"^([01]?\d|2[0-4])\.([0-5]\d)\.([0-5]\d)$"
RESPELLINGS = {
    r"^(\d.{5,9}[ t]\d\d?)\.(\d\d)\.(\d\d)$": "${1}:${2}:${3}",
    r"^\[?(\d\d?/[a-z]{3}/\d{4}):(\d\d:[^\]]*)\]?$": "${1} ${2}",  # a web server's log
    r"^(\d{4}-\d\d-\d\d)/\d{4}-\d\d-\d\d$": "${1}",  # pandas' weeks, by their first day
    r"^([qw]\d\d?)[-/ ]?(\d{4})$": "${2}${1}",
}
PERIOD = r"^(?<year>\d{4})[-/ ]?(?<unit>[qwm])(?<number>\d\d?)$"


class Moments(NamedTuple):
    kind: Kind
    nanoseconds: pl.Series  # null where a cell is none
    doubt: str = ""  # why they cannot be used
    warning: str = ""
    offsets: pl.Series | None = None  # from UTC, in seconds, if the cells name a zone


def number(name: str) -> pl.Expr:
    return pl.col(name).cast(pl.Int128, strict=False).fill_null(0)


def clock(parts: pl.DataFrame) -> pl.Expr:
    hours = number("H")
    if "half" in parts.columns:
        afternoon = pl.when(pl.col("half") == "pm").then(12).otherwise(0)
        hours = pl.when(pl.col("half").is_null()).then(hours).otherwise(hours % 12 + afternoon)
    fraction = pl.col("f").str.head(9).str.pad_end(9, "0").cast(pl.Int128, strict=False)
    return ((hours * 60 + number("M")) * 60 + number("S")) * SECOND + fraction.fill_null(0)


def read_moments(cells: pl.Series, date_format: str | None = None) -> Moments:
    """The reading that explains the most cells. Of a format, only the order of its date counts."""
    folded = cells.str.to_lowercase()
    for pattern, usual in RESPELLINGS.items():
        folded = folded.str.replace(pattern, usual)
    with_colons = folded.str.replace(POINTED_CLOCK, "${1}:${2}:${3}")
    found = [
        read_dates(folded, date_format or ""),
        read_spans(with_colons, SPAN),
        read_spans(folded, UNITS),
        read_weeks(folded),
    ]
    return max(found, key=lambda moments: moments.nanoseconds.count())


def read_weeks(cells: pl.Series) -> Moments:
    """Quarters, weeks and months such as 2024Q1, 2024-W05 and 2024M03, by their first day."""
    year, unit, count = (
        pl.col("year"),
        pl.col("unit"),
        pl.col("number").cast(pl.Int64, strict=False),
    )
    month = pl.when(unit == "q").then(3 * count - 2).otherwise(count).cast(pl.String)
    fourth = day_of(year, pl.lit("1"), pl.lit("4"))  # always in week 1
    monday = pl.when(count <= 53).then(fourth - (fourth + 3) % 7 + 7 * (count - 1))
    days = pl.when(unit == "w").then(monday).otherwise(day_of(year, month, pl.lit("1")))
    parts = cells.str.extract_groups(PERIOD).struct.unnest()
    return Moments("date", parts.select(days.cast(pl.Int128) * DAY).to_series())


def may_be_moments(cells: pl.Series) -> bool:
    """A quick look at a few cells, spread over the column."""
    present = cells.drop_nulls()
    few = present.gather_every(1 + len(present) // 200)
    return few.str.contains(r"\d").any() and 4 * read_moments(few).nanoseconds.count() > len(few)


def read_with_format(cells: pl.Series, date_format: str) -> Moments:
    has_date = any(f"%{code}" in date_format for code in "YyFDsGcx+")
    pattern = date_format.replace(".%f", "%.f")  # Python's spelling of a fraction
    if not has_date:
        cells, pattern = "1970 " + cells, f"%Y {pattern}"
    for codes, default, filler in (("mbBhjFDscx+UWV", "%m", "1"), ("dejFDscx+UWV", "%d", "1")):
        if not any(f"%{code}" in pattern.replace("%-", "%") for code in codes):
            cells, pattern = f"{filler} " + cells, f"{default} {pattern}"
    try:
        moments = cells.str.to_datetime(pattern, time_unit="us", strict=False)
    except pl.exceptions.PolarsError as error:
        reason = str(error).splitlines()[0]
        raise OptionError(
            f"{option('date_format')} {quoted(date_format)} is unusable: {reason}"
        ) from None
    nanoseconds = pl.select(pl.lit(moments).to_physical().cast(pl.Int128) * 1000).to_series()
    if has_date and re.search("%[:#]*z$", date_format):
        return on_own_clock(nanoseconds, cells.str.extract_groups(f"{ZONE}$").struct.unnest())
    return Moments(kind_of_dates(nanoseconds) if has_date else "time", nanoseconds)


def kind_of_dates(nanoseconds: pl.Series) -> Kind:
    has_times = nanoseconds.to_frame().select((pl.first() % DAY != 0).any()).item()
    return "datetime" if has_times else "date"


def read_spans(cells: pl.Series, pattern: str) -> Moments:
    parts = cells.str.extract_groups(pattern).struct.unnest()
    # pandas writes minus one hour as "-1 days +23:00:00": there the sign is the days' alone.
    sign = pl.when(pl.col("minus").is_null()).then(1).otherwise(-1)
    signed_clock = pl.col("days").is_null() | pl.lit(pattern == UNITS)
    total = sign * number("days") * DAY + pl.when(signed_clock).then(sign).otherwise(1) * clock(
        parts
    )
    matched = pl.any_horizontal(pl.col("days", "H", "M", "S").is_not_null())
    nanoseconds = parts.select(pl.when(matched).then(total)).to_series()
    within_a_day = nanoseconds.is_between(0, DAY - 1).all() and not parts["days"].count()
    return Moments("time" if within_a_day and pattern == SPAN else "duration", nanoseconds)


def read_dates(cells: pl.Series, date_format: str) -> Moments:
    parts = cells.str.extract_groups(DATE).struct.unnest()
    a, b, c = pl.col("a"), pl.col("b"), pl.col("c")
    short_year_first = pl.when((c.str.len_chars() <= 2) & b.str.contains(r"^\d")).then(a)
    certain = pl.coalesce(
        day_of(a, b, c.fill_null("1"), short_years=False),
        pl.when(a.str.contains("^[a-z]")).then(day_of(c, a, b)),
        pl.when(b.str.contains("^[a-z]")).then(day_of(c, b, a)),
        pl.when(c.is_null()).then(day_of(b, a, pl.lit("1"), short_years=False)),
    )
    orders = {
        "%d/%m/%Y": day_of(c, b, a),
        "%m/%d/%Y": day_of(c, a, b),
        "%y/%m/%d": day_of(short_year_first, b, c),
    }
    days = parts.select(**{order: pl.coalesce(certain, day) for order, day in orders.items()})
    best = max(days, key=pl.Series.count)
    doubt, rivals = "", days.get_columns()
    declared = [day for day in days if order_in(day.name) == order_in(date_format)]
    if declared and 2 * declared[0].count() > best.count():
        best, rivals = declared[0], []
    for rival in rivals:
        is_tied = rival.count() == best.count() and not rival.equals(best)
        if is_tied or (rival.is_not_null() & best.is_null()).any():
            example = cells.filter(rival.ne_missing(best))[0]
            mark = next((ch for ch in example if not ch.isalnum()), "/")
            first, second = (order.replace("/", mark) for order in (best.name, rival.name))
            if not re.search(r"\d{4}", re.split(r"[t ]\d+:", example)[0]):
                first, second = first.replace("%Y", "%y"), second.replace("%Y", "%y")
            doubt = (
                f"the order of day and month in {quoted(example)} is not certain. Give "
                f"{option('date_format', first)} or {option('date_format', second)}, or another "
                "format."
            )
            break

    clocked = pl.when(number("H") <= 24).then(pl.lit(best).cast(pl.Int128) * DAY + clock(parts))
    instants = parts.select(clocked - zone_offset() * SECOND).to_series()
    zoned = cells.str.contains(r":\d\d.*(?:z|utc|gmt|[+-]\d\d:?(?:\d\d)?)$").filter(
        best.is_not_null() & parts["H"].is_not_null()
    )
    mixed = "times without a zone were taken as UTC." if zoned.n_unique() > 1 else ""
    return on_own_clock(instants, parts)._replace(doubt=doubt, warning=mixed)


def zone_offset() -> pl.Expr:
    """Seconds ahead of UTC, from the groups of ZONE."""
    return (number("zH") * 60 + number("zM")) * pl.when(pl.col("zone") == "-").then(-60).otherwise(
        60
    )


def on_own_clock(instants: pl.Series, parts: pl.DataFrame) -> Moments:
    """Moments in UTC, moved to the commonest of the zones that `parts` name."""
    if not parts["zone"].count():
        return Moments(kind_of_dates(instants), instants)
    offsets = parts.select(zone_offset().cast(pl.Int64)).to_series().set(instants.is_null(), None)
    local = instants + pl.Series([usual_offset(offsets) * SECOND], dtype=pl.Int128)
    return Moments(kind_of_dates(local), local, offsets=offsets)


def order_in(date_format: str) -> list[str]:
    return [code.lower() for code in re.findall(r"%-?([dmyY])", date_format)]


def day_of(year: pl.Expr, month: pl.Expr, day: pl.Expr, short_years: bool = True) -> pl.Expr:
    """Days since 1970, or null. Two-digit years run from 1969 to 2068, as in POSIX."""
    full: pl.Expr = pl.when(year.str.len_chars() == 4).then(year)
    if short_years:
        century = pl.when(year < "69").then(pl.lit("20")).otherwise(pl.lit("19"))
        full = pl.when(year.str.len_chars() == 2).then(century + year).otherwise(full)
    iso = pl.concat_str(full, month.replace(MONTH_NUMBERS), day, separator="-")
    return iso.str.to_date("%Y-%m-%d", strict=False).to_physical()
