"""The square window of Ccor's density estimate, in ranks."""

from typing import NamedTuple

# Up to here the integral is exact. Above, it is taken on a grid.
EXACT_UP_TO = 2000


class Window(NamedTuple):
    half_width: float  # w = h(n + 1)
    expected: float  # T = 4nh², the count in a window under independence


def window_for(n: int, bandwidth: float) -> Window:
    h = bandwidth * n**-0.25
    return Window(h * (n + 1), 4 * n * h * h)
