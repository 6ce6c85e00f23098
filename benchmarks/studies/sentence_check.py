"""Recompute a sentence's figures from the table. This shares no code with the descriptions.

It goes by what docs/exploring.md says the words mean.
"""

import datetime as dt
import itertools
import re
from collections.abc import Callable, Iterator

import numpy as np
import polars as pl
from scipy import stats

from ccormine.arrays import Floats
from ccormine.tables.table import Table

NUMBER = r"−?\d[\d,]*(?:\.\d+)?(?:e[-−]?\d+)?"
VALUE = rf'("[^"]*"|\d{{4}}-\d\d-\d\d(?: \d\d:\d\d)?|(?:under |over )?{NUMBER}%?)'
RHO = r"([+−]\d\.\d\d)"
Claim = tuple[str, float, float, float]  # what, as said, as recomputed, and how far they may differ


class Values:
    """One column on a pair's rows, with labels as their place in alphabetical or declared order."""

    def __init__(self, table: Table, name: str) -> None:
        column = table.columns[place := table.names.index(name)]
        self.values = table.values[place] + column.origin
        self.labels = ["no", "yes"] if column.kind == "boolean" else list(column.levels)
        if column.kind == "text":
            self.labels = sorted(column.cells.drop_nulls().unique())
            self.values = column.cells.cast(pl.Enum(self.labels)).to_physical().to_numpy() * 1.0

    def read(self, text: str) -> float:
        if text.startswith('"'):
            shown = [label if len(label) <= 40 else label[:39] + "…" for label in self.labels]
            return shown.index(text[1:-1])
        if re.match(r"\d{4}-", text):
            return dt.datetime.fromisoformat(text).replace(tzinfo=dt.UTC).timestamp()
        return number(text)

    @property
    def tolerance(self) -> float:
        """A sentence rounds to about a hundredth of the spread, and whole numbers stay whole."""
        low, high = np.quantile(self.values, [0.05, 0.95])
        is_whole = not (self.values % 1).any()
        return max(0.04 * (high - low or np.ptp(self.values)), 0.51 * is_whole)


def number(text: str) -> float:
    digits = re.sub(r"under |over |[,%+]", "", text).replace("−", "-")
    return float(digits) / (100 if text.endswith("%") else 1)


class Pair:
    def __init__(self, table: Table, row: dict) -> None:
        names = {"X": row["x"], "Y": row["y"], "G": row["split_by"]}
        self.sides = {key: Values(table, name) for key, name in names.items() if name}
        rows = ~np.isnan(self.sides["X"].values + self.sides["Y"].values)
        for side in self.sides.values():
            side.values = side.values[rows]
        self.x, self.y = self.sides["X"].values, self.sides["Y"].values
        keys = {name.strip(): key for key, name in names.items() if name}
        pattern = "|".join(map(re.escape, sorted(keys, key=len, reverse=True)))
        self.text = re.sub(
            rf'"[^"]*"|(?<!\w)(?:{pattern})(?!\w)', lambda m: keys.get(m[0], m[0]), row["text"]
        )

    def near(self, rank: float) -> np.ndarray:
        share = max(0.06, 15 / len(self.x))
        start = np.clip(rank - share / 2, 0, 1 - share)
        low, high = np.quantile(self.x, [start, min(start + share, 1)], method="inverted_cdf")
        return (low <= self.x) & (self.x <= high)

    def near_value(self, text: str) -> np.ndarray:
        return self.near(stats.percentileofscore(self.x, self.sides["X"].read(text), "mean") / 100)

    def typical(self, said: str, rows: np.ndarray, key: str = "Y") -> Claim:
        side = self.sides[key]
        if said.endswith("%"):
            return "share", number(said), np.mean(side.values[rows] == side.values.max()), 0.011
        average = np.mean if re.search(f"[Tt]he mean of {key}", self.text) else np.median
        return f"typical {key}", side.read(said), average(side.values[rows]), side.tolerance

    def rho(self, said: str, rows: np.ndarray | slice = slice(None)) -> Claim:
        return "ρ", number(said), stats.spearmanr(self.x[rows], self.y[rows]).statistic, 0.0051

    def level(self, said: str, key: str = "G") -> np.ndarray:
        return self.sides[key].values == self.sides[key].read(said)

    def below(self, said: str) -> np.ndarray:
        return self.x < self.sides["X"].read(said)

    def slopes(self, *said: str | None) -> Iterator[Claim]:
        """The ends of a range of ρ are each that of some group."""
        groups = self.sides["G"].values
        members = [groups == level for level in np.unique(groups[~np.isnan(groups)])]
        found = np.array(
            [self.rho("0", rows)[2] for rows in members if rows.sum() >= max(8, 0.03 * len(groups))]
        )
        ends = [number(text) for text in said if text]
        found = found[~np.isnan(found) & (found != 0)]
        yield "lowest ρ", min(ends), found.min(), 0.0051
        yield "highest ρ", max(ends), found.max(), 0.0051

    def share(self, said: str, rows: np.ndarray) -> Claim:
        return "share", 0 if said in ("none", "no row") else number(said), rows.mean(), 0.0051


def wave(pair: Pair, _: str, first: str, second: str) -> Iterator[Claim]:
    """Each peak that is named lies above each low next to it."""
    y, named = stats.rankdata(pair.y), []
    for words in (first, second):
        places = re.findall(VALUE, re.sub(r"^\d+ ", "", words))
        named.append(
            [
                (pair.sides["X"].read(place), y[pair.near_value(place)].mean(), "peak" in words)
                for place in places
            ]
        )
    turns = sorted(named[0] + named[1])
    for (_, left, is_peak), (_, right, next_is_peak) in itertools.pairwise(turns):
        if is_peak != next_is_peak:
            yield "a peak above a low", 1, (left > right) == is_peak, 0


def gap(pair: Pair, start: str, stop: str, low: str, high: str) -> Iterator[Claim]:
    x, y = pair.sides["X"], pair.sides["Y"]
    values = pair.y[(pair.x >= x.read(start)) & (pair.x <= x.read(stop))]
    middle, reach = (y.read(low) + y.read(high)) / 2, (y.read(high) - y.read(low)) / 6
    yield "rows between", 0, np.mean(np.abs(values - middle) < reach), 0.081
    yield "lower branch", y.read(low), np.median(values[values < middle]), max(reach, y.tolerance)
    yield "upper branch", y.read(high), np.median(values[values > middle]), max(reach, y.tolerance)


def fan(pair: Pair, a: str, b: str, low: str, c: str, d: str, high: str) -> Iterator[Claim]:
    x, y = pair.sides["X"], pair.sides["Y"]
    for rows, ends in ((pair.x <= x.read(low), (a, b)), (pair.x >= x.read(high), (c, d))):
        for said, found in zip(ends, np.quantile(pair.y[rows], [0.25, 0.75]), strict=True):
            yield "quartile", y.read(said), found, y.tolerance


def pile(pair: Pair, key: str, value: str, share: str, rho: str) -> list[Claim]:
    return [pair.share(share, pair.level(value, key)), pair.rho(rho, ~pair.level(value, key))]


def exclusion(
    pair: Pair, x_limit: str, x_share: str, y_limit: str, y_share: str, both: str
) -> list[Claim]:
    x_high, y_high = pair.x > pair.sides["X"].read(x_limit), pair.y > pair.sides["Y"].read(y_limit)
    return [
        pair.share(x_share, x_high),
        pair.share(y_share, y_high),
        pair.share(both, x_high & y_high),
    ]


def ring(pair: Pair, share: str, *ends: str) -> list[Claim]:
    a, b, c, d = (pair.sides[key].read(end) for key, end in zip("XXYY", ends, strict=True))
    return [pair.share(share, (pair.x >= a) & (pair.x <= b) & (pair.y >= c) & (pair.y <= d))]


def blobs(pair: Pair, places: str) -> Iterator[Claim]:
    x, y = pair.sides["X"], pair.sides["Y"]
    centres = np.array(
        [(x.read(a), y.read(b)) for a, b in re.findall(rf"\({VALUE}; {VALUE}\)", places)]
    )
    points: Floats = np.column_stack((pair.x, pair.y))
    nearest = (((points[:, None] - centres) / points.std(axis=0)) ** 2).sum(axis=2).argmin(axis=1)
    for blob, centre in enumerate(centres):
        for side, said, found in zip(
            (x, y), centre, np.median(points[nearest == blob], axis=0), strict=True
        ):
            yield "centre", said, found, 2 * side.tolerance


def by_level(
    pair: Pair, key: str, low: str, labels: str, first: str, high: str, second: str
) -> list[Claim]:
    return [
        pair.typical(said, pair.level(level, labels), key)
        for said, level in ((low, first), (high, second))
    ]


def level_shares(
    pair: Pair, key: str, label: str, low: str, labels: str, first: str, high: str, second: str
) -> list[Claim]:
    holds = pair.level(label, key)
    return [
        pair.share(said, holds[pair.level(level, labels)])
        for said, level in ((low, first), (high, second))
    ]


def opening(pair: Pair, is_below: str | None, at: str, *said: str) -> list[Claim]:
    rows = pair.below(at) == bool(is_below)
    return [
        pair.typical(value, rows & pair.level(level))
        for value, level in zip(said[::2], said[1::2], strict=True)
    ]


# V stands for a value, and R for a ρ.
READERS: dict[str, Callable[..., object]] = {
    "from V to V as X nears V, and then \\w+ to V": lambda p, a, b, at, c: [
        p.typical(a, p.near(0)),
        p.typical(b, p.near_value(at)),
        p.typical(c, p.near(1)),
    ],
    "goes up (and) down along X, with (.*), and (.*?(?:peak|low).*)\\.$": wave,
    "from V as X grows to about V, and then stays near V": lambda p, a, at, b: [
        p.typical(a, p.near(0)),
        p.typical(b, ~p.below(at)),
    ],
    "stays near V while X is below about V, and then \\w+ to V": lambda p, a, at, b: [
        p.typical(a, p.below(at)),
        p.typical(b, p.near(1)),
    ],
    "is near V while X is below V, and near V": lambda p, a, at, b: [
        p.typical(a, p.below(at)),
        p.typical(b, ~p.below(at)),
    ],
    "in V of the rows with X below V, and in V of the rest": lambda p, a, at, b: [
        p.typical(a, p.below(at)),
        p.typical(b, ~p.below(at)),
    ],
    "it is near V at V, V at V and V at V": lambda p, *said: [
        p.typical(value, p.near(rank))
        for value, rank in zip(said[::2], (0.05, 0.5, 0.95), strict=True)
    ],
    "spans V to V where X is at most V, and V to V from V on": fan,
    "^([XY]) is V in V of the rows. In the others .*?ρ R": pile,
    "X is above V in V of the rows, and Y above V in V, but both in (none|[\\w. ]+%)": exclusion,
    "where X is V to V, it is near V or near V": gap,
    ": (no row|[\\w. ]+%).* both X from V to V and Y from V to V": ring,
    "separate clusters, around (.*)": blobs,
    '([XY])(?: "[^"]*"| [\\d.]+)? is (?:typically )?V where ([XY]) is V, '
    "and V where it is V": by_level,
    "([XY]) is V in V of the rows where ([XY]) is V, and V of the rows where it is V": level_shares,
    "\\(ρ R\\), but within .*\\(ρ R(?: to R)?\\)": lambda p, whole, *ends: [
        p.rho(whole),
        *p.slopes(*ends),
    ],
    "ρ (?:is )?R(?: to R)?, against R over all": lambda p, a, b, whole: [
        p.rho(whole),
        *p.slopes(a, b),
    ],
    "For V, .*?ρ R\\), but .* for V \\(ρ R": lambda p, a, first, b, second: [
        p.rho(first, p.level(a)),
        p.rho(second, p.level(b)),
    ],
    "For V, ρ is R": lambda p, level, rho: [p.rho(rho, p.level(level))],
    "rows: Y is typically V for V, and V for V": lambda p, a, first, b, second: [
        p.typical(a, p.level(first)),
        p.typical(b, p.level(second)),
    ],
    "Y and X are typically V and V for V, and V and V for V": lambda p, *said: [
        p.typical(said[i + j], p.level(said[i + 2]), key)
        for i in (0, 3)
        for j, key in enumerate("YX")
    ],
    "where X is (below )?V(?: or more)?: there Y is typically V for V, and V for V": opening,
    "far more than ρ R says": lambda p, rho: [p.rho(rho)],
}


def faults_of(table: Table, row: dict) -> list[str]:
    """What is wrong with this row's sentence. One that nothing here can read is wrong too."""
    pair, claims = Pair(table, row), []
    for pattern, reader in READERS.items():
        if match := re.search(pattern.replace("V", VALUE).replace("R", RHO), pair.text):
            claims += reader(pair, *match.groups())
    faults = [
        f"{what} is {found:.4g}, not {said:.4g}"
        for what, said, found, most in claims
        if not abs(said - found) <= most
    ]
    return faults if claims else ["no figure could be read"]
