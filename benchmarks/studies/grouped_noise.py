"""Do unrelated columns get a line, if their rows come in groups or they are random walks?"""

import numpy as np
import pandas as pd
from numpy.random import Generator

from benchmarks.markdown import print_table
from benchmarks.studies.corpus import explore

TABLES, COLUMNS = 100, list("abcdef")


def noise_in_groups(rng: Generator) -> pd.DataFrame:
    """Each column has its own effect of the site. The rows are sorted by site, or in no order."""
    sites, size = rng.choice([12, 20, 50, 150]), rng.choice([5, 10, 40])
    site = np.arange(sites).repeat(size)
    values = rng.uniform(0.5, 2, 6) * rng.normal(size=(sites, 6))[site] + rng.normal(
        size=(len(site), 6)
    )
    table = pd.DataFrame(values, columns=COLUMNS)
    table["site"] = [f"S{own}" for own in site] if rng.random() < 0.5 else site + 1
    return table.sample(frac=1, random_state=rng) if rng.random() < 0.5 else table


def random_walks(rng: Generator) -> pd.DataFrame:
    """With a date or without one."""
    n = rng.choice([100, 400, 2000])
    table = pd.DataFrame(rng.normal(size=(n, 6)).cumsum(axis=0), columns=COLUMNS)
    return (
        table.assign(date=pd.date_range("2015-01-01", periods=n)) if rng.random() < 0.5 else table
    )


def false_lines(table: pd.DataFrame) -> list[str]:
    rows = (row for row in explore(table) if row["aside"] in (None, "main"))
    return [row["text"] for row in rows if {row["x"], row["y"]} <= set(COLUMNS)]


def run(first_seed: int = 1000) -> None:
    seeds = range(first_seed, first_seed + TABLES)
    rows = [
        [name, sum(bool(false_lines(make(np.random.default_rng(seed)))) for seed in seeds)]
        for name, make in (("Noise in groups", noise_in_groups), ("Random walks", random_walks))
    ]
    print_table(
        f"Of {TABLES} tables, those with a line between two unrelated columns", ["", "tables"], rows
    )
