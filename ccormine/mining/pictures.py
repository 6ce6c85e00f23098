"""The points of a pair, ready to be drawn."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ccormine.arrays import Floats
from ccormine.evidence.null_model import Lags
from ccormine.measures.registry import LAG
from ccormine.mining.preparation import Job
from ccormine.mining.scored import Rows
from ccormine.mining.scoring import Pairs, aligned
from ccormine.pairs.batch import Batch
from ccormine.tables.cells.numeric_dates import kind_of, to_seconds
from ccormine.tables.table import Column

MOST_PICTURES = 1000
MOST_POINTS, MOST_POINTS_IN_ALL = 3000, 400_000  # which keeps a report under 10 MB

POINTS_OF_A_THUMBNAIL = 50_000  # enough for the faintest relation that its dots could show

PairKey = tuple[int, int, int]  # group, x and y


class Scale(NamedTuple):
    """What a column's numbers mean. See `Column`."""

    name: str
    kind: str
    origin: float
    levels: Sequence[str]
    date_pattern: str = ""  # of dates that the file has as numbers


class Caption(NamedTuple):
    shape: str
    sentence: str
    is_turned: bool  # it tells of x along y


class Picture(NamedTuple):
    x: Scale
    y: Scale
    n: int
    # Shaped (4, point): x, y, and their ranks over n + 1 with ties broken as Ccor sees them.
    # The order is random, so that any first part is a sample.
    points: Floats
    caption: Caption | None = None


def as_shown(column: Column, values: Floats) -> tuple[Scale, Floats]:
    """Some of a column's values, as sentences and plots have them, and what they mean."""
    if column.kind == "number" and (pattern := column.date_pattern):
        return Scale(column.name, kind_of(pattern), 0.0, (), pattern), to_seconds(values, pattern)
    return Scale(column.name, column.kind, column.origin, column.levels), values


def key_of(row: np.void) -> PairKey:
    return int(row["group"]), int(row["x"]), int(row["y"])


def picture_of(batch: Batch, pair: int, x: Column, y: Column, most_points: int) -> Picture:
    span = slice(batch.starts[pair], batch.starts[pair + 1])
    rows, n = batch.rows[span], int(span.stop - span.start)
    x_rank = np.random.default_rng(0).choice(n, min(n, most_points), replace=False)
    y_rank = batch.y_rank[span][x_rank]
    x_scale, xs = as_shown(x, batch.values[batch.x[pair], rows[x_rank]])
    y_scale, ys = as_shown(y, np.sort(batch.values[batch.y[pair], rows])[y_rank])
    points = xs, ys, (x_rank + 1) / (n + 1), (y_rank + 1) / (n + 1)
    return Picture(x_scale, y_scale, n, np.array(points))


def points_for_each(pictures: int) -> int:
    return min(MOST_POINTS, MOST_POINTS_IN_ALL // pictures)


def pictures_of(rows: Rows, job: Job, seed: int, points: int) -> Iterator[tuple[PairKey, Picture]]:
    for group in np.unique(rows["group"]).tolist():
        of_group, grid = rows[rows["group"] == group], job.groups[group].grid
        x, y, n = (of_group[name].astype(np.int64) for name in "xyn")
        lags = Lags(grid, of_group[LAG].astype(np.int64), n, of_group["p"]) if grid else None
        for some, batch in aligned(job.data.groups[group], Pairs(group, x, y, n), lags, seed):
            for pair, (a, b) in enumerate(zip(x[some].tolist(), y[some].tolist(), strict=True)):
                picture = picture_of(batch, pair, job.columns[a], job.columns[b], points)
                yield (group, a, b), picture
