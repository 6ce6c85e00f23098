"""A pair's values, for the few measures that do not work on ranks."""

from ccormine.arrays import Floats, Ranks
from ccormine.kernels.compiler import step


@step
def standardise(column: Floats, rows: Ranks, out: Floats) -> None:
    """Gather the rows, centred and scaled to about ±1, so no square overflows or cancels."""
    low = high = column[rows[0]]
    for i in range(len(rows)):
        out[i] = column[rows[i]]
        low, high = min(low, out[i]), max(high, out[i])
    middle = low / 2 + high / 2
    scale = max(high - middle, middle - low)
    total = 0.0
    for i in range(len(rows)):
        out[i] = (out[i] - middle) / scale
        total += out[i]
    for i in range(len(rows)):
        out[i] -= total / len(rows)
