"""Numbers as a sentence gives them: in the table's own units, and no finer than matters."""

import contextlib
import datetime as dt
import math
from collections.abc import Sequence

EPOCH = dt.datetime(1970, 1, 1, tzinfo=dt.UTC)
DAY = 86_400
TIME_UNITS = {"day": DAY, "hour": 3600, "minute": 60}


def to_precision(value: float, spread: float) -> float:
    """Rounded to about a hundredth of the spread, but to two digits at least."""
    size = min(spread, 1.5 * abs(value)) or spread
    if not 0 < size < math.inf:
        return value
    with contextlib.suppress(OverflowError):
        return round(value, 1 - math.floor(math.log10(size / 1.5))) + 0.0
    return value


def number(value: float) -> str:
    if value and not 1e-4 <= abs(value) < 1e12:
        text = f"{value:.6g}".replace("e+", "e").replace("e-0", "e-")
    else:  # a year has no comma
        text = f"{value:,.12g}" if abs(value) >= 10_000 else f"{value:.12g}"
    return text.replace("-", "−")


def unit_of_time(seconds: float) -> tuple[str, int]:
    """The largest unit of which there are at least two, with its seconds."""
    return next((unit for unit in TIME_UNITS.items() if abs(seconds) >= 2 * unit[1]), ("second", 1))


def duration(seconds: float) -> str:
    """As in "3 minutes", "3.5 hours" and "3 minutes 25 seconds"."""
    name, size = unit_of_time(seconds := float(seconds))
    name, size = ("day", DAY) if abs(seconds) == DAY else (name, size)
    count = seconds / size
    if size > 1 and abs(count - round(count, 1)) > 1e-9:
        whole, rest = divmod(abs(seconds), size)
        return f"{'−' * (seconds < 0)}{duration(whole * size)} {duration(round(rest, 3))}"
    return f"{number(count)} {name}{'' if abs(count) == 1 else 's'}"


def moment(seconds: float, kind: str, spread: float) -> str:
    with contextlib.suppress(OverflowError):
        when = EPOCH + dt.timedelta(seconds=seconds)
        if kind == "time":
            return f"{when:%H:%M}" if spread > 600 else f"{when:%H:%M:%S}"
        return (
            f"{when:%Y-%m-%d}" if kind == "date" or spread > 10 * DAY else f"{when:%Y-%m-%d %H:%M}"
        )
    return number(seconds)


def iso(seconds: float, kind: str) -> str | float:
    with contextlib.suppress(OverflowError):
        when = (EPOCH + dt.timedelta(seconds=seconds)).replace(tzinfo=None)
        if kind == "time":
            return when.time().isoformat()
        return when.isoformat().removesuffix("T00:00:00" * (kind == "date"))
    return seconds


def roundest(kept: float, excluded: float) -> float:
    """The number with fewest digits from `kept` toward `excluded`, which it does not reach."""
    room = excluded / 2 - kept / 2
    if not room:
        return kept
    first = -math.floor(math.log10(abs(room))) - 2
    for digits in range(max(first, -307), min(first + 4, 300)):
        near = round(kept, digits)
        for value in (near, round(near + math.copysign(10.0**-digits, room), digits)):
            if 0 <= (value / 2 - kept / 2) / room < 1:
                return value + 0.0
    return kept


def percent(share: float) -> str:
    """Never 0% or 100% unless it is."""
    if 0 < share < 0.001 or 0.999 < share < 1:
        return "under 0.1%" if share < 0.5 else "over 99.9%"
    return f"{share:.1%}" if 0 < share < 0.02 or 0.98 < share < 1 else f"{share:.0%}"


def signed(rho: float) -> str:
    return f"{rho:+z.2f}".replace("-", "−")


def joined(parts: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))


def some_of(names: Sequence[str], most: int = 5) -> str:
    if len(names) <= most:
        return joined(names)
    return joined([*names[: most - 1], f"{len(names) - most + 1:,} more"])


def moving(y: str, x: str, is_rising: bool) -> str:
    return f"{y} rises with {x}" if is_rising else f"{y} falls as {x} rises"
