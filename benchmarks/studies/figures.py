"""Recompute a sentence's figures in pandas, and hold its words to them.

This shares no code with ccormine. A `row` is one of `explore`'s, as a dict.
"""

import itertools
import json
import math
import re
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

Figure = Row = dict[str, Any]

SIGNS = {"rises": 1, "jumps": 1, "falls": -1, "drops": -1, "stays": 0}
BENDS = {"ever faster": 1, "ever more slowly": -1}
FANS = {"spreads out": 1, "narrows": -1}
FLAT = 0.5  # of the range of the figures, is the most that y may move where it "stays"


class Claim(NamedTuple):
    """That a weighted sum of figures, such as the difference of two, has this sign."""

    word: str
    weights: dict[int, float]  # by the figure's place
    sign: int


def figures_of(row: Row) -> list[Figure]:
    return json.loads(row.get("figures") or "[]")


def number(value: Any) -> float:
    """Seconds, for a date in ISO form."""
    return pd.Timestamp(value).timestamp() if isinstance(value, str) else float(value)


def numbers(column: pd.Series, like: Any) -> pd.Series:
    if not isinstance(like, str):
        return pd.to_numeric(column, errors="coerce").astype(float)
    dates = pd.to_datetime(column, format="mixed", errors="coerce", utc=True)
    return (dates - pd.Timestamp(0, tz="UTC")).dt.total_seconds()


def meets(column: pd.Series, condition: dict[str, Any]) -> pd.Series:
    if "in" not in condition:
        low, high = condition["from"], condition["to"]
        return numbers(column, low).between(number(low), number(high))
    levels = [level for level in condition["in"] if level is not None]
    is_in = column.isin(levels) | (column.isna() & (None in condition["in"]))
    return ~is_in if condition.get("not") else is_in


def rows_of(table: pd.DataFrame, figure: Figure) -> pd.DataFrame:
    for name, condition in figure["where"].items():
        table = table[meets(table[name], condition)]
    return table


def recomputed(table: pd.DataFrame, figure: Figure) -> tuple[float, int]:
    """The figure's value and n in this table. The value is NaN where there are no rows."""
    rows, stat = rows_of(table, figure), figure["stat"]
    column = rows[figure["of"]]
    if stat == "share":
        level = figure["level"]
        column = column if level is None else column.dropna()
        condition = level if isinstance(level, dict) else {"in": [level]}
        return meets(column, condition).astype(float).mean(), len(column)
    if stat == "spearman":
        both = rows[[figure["of"], figure["with"]]].dropna()
        return both.rank().corr().iloc[0, 1], len(both)
    values = numbers(column, figure["value"]).dropna()
    if stat == "quantile":
        return values.quantile(figure["at"]), len(values)
    return {"median": values.median, "mean": values.mean}[stat](), len(values)


def wrong_figures(table: pd.DataFrame, row: Row) -> list[str]:
    faults = []
    for figure in figures_of(row):
        if not figure.get("adjusted"):
            value, n = recomputed(table, figure)
            is_close = math.isclose(value, number(figure["value"]), rel_tol=1e-6, abs_tol=1e-12)
            if n != figure["n"] or not is_close:
                faults.append(f"{figure} is {value} of {n} rows")
    return faults


def words_of(table: pd.DataFrame, row: Row) -> str:
    """The sentence without "as x rises", and without names and levels that read as verbs."""
    text = re.sub(rf"\bas {re.escape(row['x'].strip())} rises\b", "", row["text"])
    conditions = [c for figure in figures_of(row) for c in figure["where"].values()]
    for name in (*table.columns, *(level for c in conditions for level in c.get("in", ()))):
        if any(word in str(name) for word in (*SIGNS, *FANS)) and name not in (*SIGNS, *FANS):
            text = text.replace(name, "")
    return text


def series_of(figures: dict[int, Figure], varying: set[str]) -> list[list[int]]:
    """Places of successive figures that differ only in their rows of the `varying` columns."""

    def key(place: int) -> object:
        figure = figures[place]
        held = {name: own for name, own in figure["where"].items() if name not in varying}
        alone = place if figure["stat"] == "spearman" else None
        return [figure.get(field) for field in ("stat", "of", "level", "at")], held, alone

    return [list(places) for _, places in itertools.groupby(figures, key)]


def claims_of(table: pd.DataFrame, row: Row) -> list[Claim]:
    """What the sentence asserts of its figures. ValueError if its words do not fit their number."""
    text, figures, claims = words_of(table, row), dict(enumerate(figures_of(row))), []
    if fan := next((word for word in FANS if word in text), None):
        places = [place for place, figure in figures.items() if figure["stat"] == "quantile"]
        if len(places) != 4:
            raise ValueError(f'"{fan}" has {len(places)} quantiles')
        claims.append(Claim(fan, dict(zip(places, (1, -1, -1, 1), strict=True)), FANS[fan]))
        figures = {place: figure for place, figure in figures.items() if place not in places}
    if " But it is " in text and len(figures) == 3:  # the last is of a pile, which has no verb
        del figures[2]
    derived = {name for own in figures.values() for name in own["where"] if name not in table}
    series = series_of(figures, {row["x"], *derived})
    steps = [{i: 1.0} for i, *_ in series if figures[i]["stat"] == "spearman"]
    steps += [{i: -1.0, j: 1.0} for places in series for i, j in itertools.pairwise(places)]
    steps.sort(key=min)
    if not (verbs := re.findall(rf"\b({'|'.join(SIGNS)})\b", text)):
        return claims + contrasts(row, figures, series)
    if bend := next((word for word in BENDS if word in text), None):
        if len(steps) != 2 or len(series[0]) != 3:
            raise ValueError(f'"{bend}" has {len(figures)} figures')
        weights = change_of_slope(table, row["x"], {i: figures[i] for i in series[0]})
        claims += [Claim(bend, weights, BENDS[bend] * SIGNS[verbs[0]])] if weights else []
    # The last verb of a curve or of groups may stand for several steps: "within each, it rises".
    if bend or len(series) > 1:
        verbs += verbs[-1:] * (len(steps) - len(verbs))
    if len(verbs) != len(steps):
        raise ValueError(f"{len(verbs)} verbs have {len(steps)} steps between figures")
    return claims + [Claim(v, step, SIGNS[v]) for v, step in zip(verbs, steps, strict=True)]


def contrasts(row: Row, figures: dict[int, Figure], series: list[list[int]]) -> list[Claim]:
    """What is asserted with no verb: the highest figure is above the lowest, and ρ has its sign."""
    values = {place: number(figure["value"]) for place, figure in figures.items()}
    if all(len(places) == 1 for places in series):
        series = series_of(figures, {name for f in figures.values() for name in f["where"]})
    weights = [
        {min(places, key=values.get): -1.0, max(places, key=values.get): 1.0}
        for places in series
        if len({values[place] for place in places}) > 1
    ]
    rhos = [place for place, figure in figures.items() if figure["stat"] == "spearman"]
    if row["shape"] == "interaction":  # one group may show nothing, so only the largest is asserted
        weights = sorted(weights, key=lambda own: -total(own, values))[:1]
        if len(rhos) > 1:
            weights, rhos = [{min(rhos, key=values.get): -1.0, max(rhos, key=values.get): 1.0}], []
    weights += [{place: math.copysign(1, values[place])} for place in rhos]
    return [Claim("differs", own, 1) for own in weights]


def change_of_slope(table: pd.DataFrame, x: str, figures: dict[int, Figure]) -> dict[int, float]:
    """Weights for the second slope less the first, with each figure at its rows' median x."""
    if any(figure.get("adjusted") for figure in figures.values()):
        return {}
    at = [
        numbers(rows_of(table, f)[x], f["where"][x].get("from")).median() for f in figures.values()
    ]
    first, second = 1 / np.diff(at)
    return dict(zip(figures, (first, -first - second, second), strict=True))


def total(weights: dict[int, float], values: dict[int, float]) -> float:
    return sum(weight * values[place] for place, weight in weights.items())


def broken_claims(claims: list[Claim], values: dict[int, float]) -> list[str]:
    def holds(claim: Claim) -> bool:
        change = total(claim.weights, values)
        if claim.sign:
            return claim.sign * change > 0
        alike = [c for c in claims if c.word in SIGNS and len(c.weights) == len(claim.weights)]
        return abs(change) <= FLAT * np.ptp([values[place] for c in alike for place in c.weights])

    return [
        f'"{claim.word}" of {", ".join(f"{values[place]:.4g}" for place in claim.weights)}'
        for claim in claims
        if not holds(claim)
    ]


def wrong_words(table: pd.DataFrame, row: Row) -> list[str]:
    """The words of direction that the sentence's own figures do not bear out."""
    values = {place: number(figure["value"]) for place, figure in enumerate(figures_of(row))}
    try:
        return broken_claims(claims_of(table, row), values)
    except ValueError as error:
        return [str(error)]


def unrepeated(table: pd.DataFrame, row: Row, other: pd.DataFrame) -> list[str] | None:
    """The claims made of `table` that fail in the `other` rows. None if there is none to judge."""
    figures = figures_of(row)
    try:
        claims = claims_of(table, row)
    except ValueError as error:
        return [str(error)]
    if not claims or any(figure.get("adjusted") for figure in figures):
        return None
    return broken_claims(claims, {i: recomputed(other, f)[0] for i, f in enumerate(figures)})
