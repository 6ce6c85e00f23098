"""With a made-up target, is an interaction told where there is one, and only there?"""

import numpy as np
import pandas as pd
from numpy.random import Generator
from scipy.special import expit

from benchmarks.studies.corpus import Choice, Tally, explore, named_columns, rng_of, tables

TABLES, WIDE_TABLES = 100, 20
TARGET = "made_up"
EFFECTS = (lambda u: u, lambda u: (u - 0.4) ** 2, lambda u: 1.0 * (u > 0.6))  # of a column's rank
SCALES = {
    "plain": lambda total, rng: total + rng.normal(size=len(total)),
    "log": lambda total, rng: np.exp((total + rng.normal(size=len(total))) / 2),
    "logit": lambda total, rng: 1 * (rng.random(len(total)) < expit(1.5 * total - 1)),
}
PAIR_EFFECTS = (lambda a, b: a * b, lambda a, b: np.sign(a * b))  # each has variance 1


def additive_effects(table: pd.DataFrame, rng: Generator) -> np.ndarray:
    """The sum of the effects of up to three of the table's columns, with a variance of about 1."""
    numbers = table.select_dtypes("number").columns
    names = [
        name
        for name, column in table.items()
        if column.notna().all() and column.nunique() > 1
        if name in numbers or column.nunique() <= 10
    ]
    total = np.zeros(len(table))
    for name in rng.permutation(names)[:3]:
        if name in numbers:
            effect = EFFECTS[rng.integers(len(EFFECTS))](table[name].rank(pct=True).to_numpy())
        else:
            effect = rng.normal(size=10)[pd.factorize(table[name])[0]]
        total += rng.choice([-1, 1]) * (effect - effect.mean()) / (effect.std() or 1)
    return total / np.sqrt(3)


def planted_pair(seed: int) -> tuple[pd.DataFrame, set[str]]:
    """Three main effects make 60% of the variance, and a pair that shows nothing alone makes 5%."""
    rng = np.random.default_rng(seed)
    table = pd.DataFrame(rng.normal(size=(2000, 1000))).add_prefix("c")
    names = rng.permutation(table.columns)[:5].tolist()
    a, b, line, bowl, step = table[names].to_numpy().T
    mains = line + (bowl**2 - 1) / np.sqrt(2) + np.sign(step)
    pair, noise = PAIR_EFFECTS[seed % 2](a, b), rng.normal(size=len(table))
    table[TARGET] = np.sqrt(0.2) * mains + np.sqrt(0.05) * pair + np.sqrt(0.35) * noise
    return table, set(names[:2])


def run(choice: Choice) -> None:
    tally = Tally(choice)
    for name, table in tables(choice, TABLES):
        total = additive_effects(table, rng := rng_of(name))
        for scale, response in SCALES.items():
            with tally.judging(f"{name}, {scale}"):
                rows = explore(table.assign(**{TARGET: response(total, rng)}), target=TARGET)
                faults = [row["text"] for row in rows if row["shape"] == "interaction"]
                tally.add(f"None where effects add on a {scale} scale", name, faults)
    for seed in range(min(choice.limit or WIDE_TABLES, WIDE_TABLES)):
        table, pair = planted_pair(seed + WIDE_TABLES * (choice.half == "odd"))
        with tally.judging(f"seed {seed}"):
            rows = [row for row in explore(table, target=TARGET) if row["finding"]]
            is_found = any(pair <= named_columns(table, [row]) for row in rows)
            faults = [] if is_found else [" with ".join(sorted(pair))]
            tally.add("A pair among 1,000 columns is found", f"seed {seed}", faults)
    tally.print("Interactions")
