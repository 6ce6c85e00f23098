"""A pair's ranks in two lines of six characters: dots where the copula density is high."""

import numpy as np

from ccormine.arrays import Flags, Floats

ACROSS, UP = 12, 8  # dots
WIDTH = ACROSS // 2  # characters
BLUR = 0.6  # of a dot, so that single rows make no specks
# A dot is set where the density exceeds that of independence by this much. For a faint relation
# it is less: a share of the highest density, but never within the noise of the counts.
USUAL_EXCESS, SHARE_OF_PEAK, STANDARD_ERRORS = 0.35, 0.35, 1.5
BRAILLE_BITS = np.array([[1, 8], [2, 16], [4, 32], [64, 128]])
BLANK = 0x2800


def blur(size: int) -> Floats:
    weights = np.exp(-0.5 * ((np.arange(size)[:, None] - np.arange(size)) / BLUR) ** 2)
    return weights / weights.sum(axis=1, keepdims=True)


def dense_cells(u: Floats, v: Floats) -> Flags:
    """From ranks between 0 and 1. Shaped (UP, ACROSS), with the highest v first."""
    counts = np.histogram2d(1 - v, u, (UP, ACROSS), ((0, 1), (0, 1)))[0]
    down, across = blur(UP), blur(ACROSS)
    excess = down @ counts @ across.T / counts.mean() - 1
    error = np.sqrt((down[UP // 2] ** 2).sum() * (across[WIDTH] ** 2).sum() / counts.mean())
    return excess > min(USUAL_EXCESS, max(SHARE_OF_PEAK * excess.max(), STANDARD_ERRORS * error))


def thumbnail(u: Floats, v: Floats, is_ascii: bool) -> list[str]:
    """The upper line and the lower one."""
    characters = dense_cells(u, v).reshape(2, 4, WIDTH, 2).swapaxes(1, 2)
    return ["".join(map(in_ascii if is_ascii else in_braille, line)) for line in characters]


def in_braille(dots: Flags) -> str:
    return chr(BLANK + int(BRAILLE_BITS[dots].sum()))


def in_ascii(dots: Flags) -> str:
    """The character whose ink lies most like these four rows of two dots."""
    rows, columns = np.nonzero(dots)
    if len(rows) < 2:
        return " "
    if len(rows) >= 7:
        return "#"
    if np.ptp(rows) < 2 or (np.ptp(rows) == 2 and len(rows) == 6):
        return '"' if rows.mean() < 1.1 else "_" if rows.mean() > 1.9 else "-"
    fall = np.cov(rows, columns, bias=True)[0, 1]
    return "\\" if fall > 0.1 else "/" if fall < -0.1 else "|"
