"""Cheap signs that a pair is worth describing, where it has too little excess to show it."""

import numpy as np

from ccormine.arrays import Floats, Ranks
from ccormine.kernels.compiler import Workspace, apart, kernel, step
from ccormine.measures.registry import Settings
from ccormine.pairs.batch import Batch, longest

CLIPPED = 100  # one in so many values, at each end

workspace = Workspace()


def scores(batch: Batch, settings: Settings) -> Floats:
    """The bend in ranks, the bend in values, and how two-humped both are. Shaped (3, pair)."""
    out = np.empty((3, len(batch.x)))
    fill_cues(batch, workspace("sides", np.float64, 2, longest(batch)), out)
    return out


@kernel
def fill_cues(batch: Batch, sides: Floats, out: Floats) -> None:
    for pair in range(len(batch.x)):
        start, stop = batch.starts[pair], batch.starts[pair + 1]
        x, y = sides[0, : stop - start], sides[1, : stop - start]
        x_mid, y_mid, rows = (
            batch.x_mid[start:stop],
            batch.y_mid[start:stop],
            batch.rows[start:stop],
        )
        for i in range(len(x)):
            x[i], y[i] = x_mid[i], y_mid[i]
        out[0, pair] = bend_and_humps(x, y)[0]
        clip_ends(batch.values[batch.x[pair]], rows, x_mid, x)
        clip_ends(batch.values[batch.y[pair]], rows, y_mid, y)
        out[1, pair], out[2, pair] = bend_and_humps(x, y)


@apart
def clip_ends(column: Floats, rows: Ranks, mid: Ranks, out: Floats) -> None:
    """The values from 0 to 1, with the outermost drawn in (winsorised)."""
    n, low, high = len(rows), np.inf, -np.inf
    margin = 2 * (n // CLIPPED + 1)
    for i in range(n):
        out[i] = column[rows[i]] / 2
        if margin < mid[i] < 2 * n + 2 - margin:
            low, high = min(low, out[i]), max(high, out[i])
    scale = 1 / (high - low) if high > low else 0.0
    for i in range(n):
        out[i] = min(max((out[i] - low) * scale, 0.0), 1.0) if scale else 0.0


@apart
def bend_and_humps(x: Floats, y: Floats) -> tuple[float, float]:
    """The most that a parabola takes of a line's error, and the larger kurtosis − skew².

    The second is 1 for two values, 1.8 for an even spread and 3 for a normal one.
    """
    n = len(x)
    x_mean = y_mean = 0.0
    for i in range(n):
        x_mean, y_mean = x_mean + x[i], y_mean + y[i]
    x_mean, y_mean = x_mean / n, y_mean / n
    x2 = x3 = x4 = y2 = y3 = y4 = xy = xxy = xyy = 0.0
    for i in range(n):
        a, b = x[i] - x_mean, y[i] - y_mean
        aa, bb = a * a, b * b
        x2, x3, x4, y2, y3, y4 = (
            x2 + aa,
            x3 + aa * a,
            x4 + aa * aa,
            y2 + bb,
            y3 + bb * b,
            y4 + bb * bb,
        )
        xy, xxy, xyy = xy + a * b, xxy + aa * b, xyy + a * bb
    if x2 <= 0 or y2 <= 0:
        return 0.0, 3.0
    bend = max(
        parabola_share(n, x2, x3, x4, y2, xy, xxy), parabola_share(n, y2, y3, y4, x2, xy, xyy)
    )
    return bend, n * max((x4 - x3 * x3 / x2) / x2**2, (y4 - y3 * y3 / y2) / y2**2)


@step
def parabola_share(
    n: int, x2: float, x3: float, x4: float, y2: float, xy: float, xxy: float
) -> float:
    """The squared partial correlation of y with x², given x, from centred sums."""
    own, error = x4 - x3 * x3 / x2 - x2 * x2 / n, y2 - xy * xy / x2
    if own <= 1e-9 * x4 or error <= 1e-9 * y2:
        return 0.0
    return (xxy - x3 * xy / x2) ** 2 / (own * error)
