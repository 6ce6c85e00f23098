"""Is each column named that one other column predicts well, by a cross-validated tree?"""

import numpy as np
import pandas as pd
from sklearn.model_selection import KFold
from sklearn.tree import DecisionTreeRegressor

from benchmarks.studies.corpus import Choice, Tally, explored, load, named_columns, on_disk, tables

MOST_COLUMNS, MOST_ROWS, MOST_LEVELS = 20, 3000, 30
LEAST_R2 = 0.25


def encoded(column: pd.Series) -> np.ndarray:
    """Shaped (row, feature): the numbers, or an indicator for each of the commonest levels."""
    if pd.api.types.is_numeric_dtype(column):
        return column.astype(float).replace([np.inf, -np.inf], np.nan).to_numpy()[:, None]
    levels = column.value_counts().index[:MOST_LEVELS]
    indicators = np.column_stack([column == level for level in levels])
    return np.where(column.isna().to_numpy()[:, None], np.nan, indicators)


def tree_r2(x: np.ndarray, y: np.ndarray) -> float:
    rows = ~np.isnan(x[:, 0] + y[:, 0])
    x, y = x[rows], y[rows]
    if len(y) < 50 or not np.ptp(y, axis=0).any():
        return 0.0
    tree, error = DecisionTreeRegressor(max_leaf_nodes=16, min_samples_leaf=10, random_state=0), 0.0
    for train, test in KFold(3, shuffle=True, random_state=0).split(x):
        guess = tree.fit(x[train], y[train]).predict(x[test]).reshape(len(test), -1)
        error += np.square(guess - y[test]).sum()
    return 1 - error / np.square(y - y.mean(axis=0)).sum()


@on_disk
def predicted_columns(name: str) -> dict[str, str]:
    """Each such column, with the first that predicts it and its R²."""
    table = load(name)
    table = table.sample(min(len(table), MOST_ROWS), random_state=0).dropna(axis=1, how="all")
    columns, found = {name: encoded(table[name]) for name in table}, {}
    for y in columns:
        for x in columns:
            if x != y and (r2 := tree_r2(columns[x], columns[y])) >= LEAST_R2:
                found[y] = f"R² is {r2:.2f} on {x}"
                break
    return found


def run(choice: Choice) -> None:
    tally = Tally(choice)
    for name, table in tables(choice, columns=MOST_COLUMNS):
        named = set[str]()
        with tally.judging(name):
            named = named_columns(table, explored(name))
        for column, why in predicted_columns(name).items():
            tally.add("Named", f"{name}: {column}", [] if column in named else [why])
    tally.print(f"Columns that another predicts with R² ≥ {LEAST_R2}")
