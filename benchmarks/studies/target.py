"""Do the columns told of a target know what all of them do, and is nothing told that is not so?"""

import numpy as np
import pandas as pd
from numpy.random import Generator
from sklearn.ensemble import HistGradientBoostingRegressor
from sklearn.model_selection import KFold, cross_val_predict
from threadpoolctl import threadpool_limits

from benchmarks.studies.corpus import (
    Choice,
    Tally,
    explore,
    load,
    named_columns,
    on_disk,
    rng_of,
    tables,
)
from benchmarks.studies.figures import Row

TABLES, MOST_ROWS, MOST_CLASSES, MOST_LEVELS = 100, 5000, 8, 100
LEAST_SCORE, NEARLY_ALL = 0.05, 0.9


def is_number(column: pd.Series) -> bool:
    return pd.api.types.is_numeric_dtype(column)


def random_target(table: pd.DataFrame, rng: Generator) -> str:
    """A number or a few classes, of which twenty rows or more differ from the commonest value."""

    def can_be(column: pd.Series) -> bool:
        counts = column.value_counts()
        is_row_number = column.is_unique and column.is_monotonic_increasing
        is_varied = counts.sum() >= 100 and counts.iloc[1:].sum() >= 20
        return (
            is_varied and not is_row_number and (is_number(column) or len(counts) <= MOST_CLASSES)
        )

    names = [name for name in table if can_be(table[name])] or list(table)
    return names[rng.integers(len(names))]


@on_disk
def boosting_score(name: str, target: str, columns: tuple[str, ...]) -> float:
    """The cross-validated R² of the target, or of the indicators of its classes."""
    table = load(name).replace([np.inf, -np.inf], np.nan).dropna(subset=target)
    table = table.sample(min(len(table), MOST_ROWS), random_state=0)
    x = table[[own for own in columns if table[own].nunique(dropna=False) > 1]].copy()
    if x.empty:
        return 0.0
    for own, column in x.items():
        if is_number(column):
            x[own] = column.astype(float)
        else:
            levels = column.astype(str).value_counts().index[:MOST_LEVELS]
            x[own] = pd.Categorical(column.astype(str), levels)
    y = table[[target]] if is_number(table[target]) else pd.get_dummies(table[target])
    y = y.to_numpy(float).T[: 1 if y.shape[1] == 2 else None]
    model = HistGradientBoostingRegressor(max_iter=60, max_leaf_nodes=12, random_state=0)
    with threadpool_limits(1):
        folds = KFold(4, shuffle=True, random_state=0)
        guesses = [cross_val_predict(model, x, own, cv=folds) for own in y]
    return 1 - np.square(y - guesses).sum() / np.square(y - y.mean(axis=1, keepdims=True)).sum()


def told_and_leaks(table: pd.DataFrame, target: str, rows: list[Row]) -> tuple[set[str], set[str]]:
    """A column that shares a rule with the target is a leak too, unless it is in a finding."""
    told = named_columns(
        table, [r for r in rows if r["finding"] or r["aside"] == "chance" or r["shape"] == "gap"]
    )
    leaks = {row[side] for row in rows if row["shape"] == "leak" for side in "xy"}
    for row in rows:
        is_rule = row["aside"] in ("rule", "layout") and row["shape"] not in ("identifier", "map")
        if is_rule and target in (pair := {row["x"], row["y"]}):
            leaks |= pair - told
    return told - leaks - {target}, leaks - {target}


def run(choice: Choice) -> None:
    tally = Tally(choice)
    for name, table in tables(choice, TABLES):
        target = random_target(table, rng := rng_of(name))
        case = f"{name} --target {target}"
        with tally.judging(case):
            told, leaks = told_and_leaks(table, target, explore(table, target=target))
            whole = boosting_score(name, target, tuple(sorted({*table} - leaks - {target})))
            if whole > LEAST_SCORE:
                ours = boosting_score(name, target, tuple(sorted(told)))
                fault = f"{ours:.2f} of {whole:.2f}. Told: {sorted(told)}. Leaks: {sorted(leaks)}."
                faults = [fault] if ours < NEARLY_ALL * whole else []
                tally.add("The columns told reach 90% of boosting on all", case, faults)
        with tally.judging(f"{case}, shuffled"):
            shuffled = table.assign(**{target: rng.permutation(table[target].to_numpy())})
            rows = explore(shuffled, target=target)
            faults = [row["text"] for row in rows if row["finding"] or row["shape"] == "leak"]
            tally.add("No finding for a shuffled target", case, faults)
    tally.print("A target drawn at random")
