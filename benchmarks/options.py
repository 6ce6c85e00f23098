"""What each option costs, in the time of all cores together."""

from collections.abc import Iterator

import numpy as np

import ccormine
from benchmarks.harness import Row, faster, longer, race, scan, seconds_of
from benchmarks.tables import normal_table


def run() -> Iterator[Row]:
    yield added_by(200, 2000, "--rank-by", "excess")
    yield added_by(200, 2000, "--test", "broad")
    yield added_by(500, 1000, "--given", "c0")
    yield added_by(2000, 100, "--series")
    yield added_by(2000, 100, "--series", "--test", "broad")
    yield added_by(2000, 200, "--lags", 50)
    yield feature_scores()


def added_by(rows: int, columns: int, *options: object) -> Row:
    plain = scan(normal_table(rows, columns), "--top", 20)
    ours, without = race([*plain, *options], plain, rounds=1)
    work = f"{rows:,} × {columns:,}, `{' '.join(map(str, options))}`, CPU time"
    return longer(work, ours.cpu_seconds, "without", without.cpu_seconds)


def feature_scores() -> Row:
    from sklearn.feature_selection import mutual_info_regression

    x = np.random.default_rng(0).normal(size=(1000, 501))
    ours, theirs = (
        seconds_of(lambda f=f: f(x[:, 1:], x[:, 0]), 3)
        for f in (ccormine.score_features, mutual_info_regression)
    )
    return faster("1,000 × 500, `score_features`", ours, "`mutual_info_regression`", theirs)
