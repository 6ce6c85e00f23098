"""p: how often independent columns with this many rows would reach this Ccor."""

import functools
import math

import numpy as np

from ccormine.arrays import Floats, Ints
from ccormine.evidence.null.moments import Moments, null_moments
from ccormine.kernels.compiler import kernel
from ccormine.measures.ccor import estimate as ccor

SMALLEST_P = 1e-300


@functools.lru_cache(maxsize=1 << 16)
def noise(n: int, bandwidth: float) -> Moments:
    """The moments of Ccor under independence, before it is clipped."""
    mean, sd, skew = null_moments(n, bandwidth)
    lowest, highest = ccor.extremes(n, bandwidth)
    return Moments((mean - lowest) / (highest - lowest), sd / (highest - lowest), skew)


def p_values(ccors: Floats, n: Ints, bandwidth: float) -> Floats:
    out = np.empty(len(n))
    if len(n):
        sizes = np.unique(n)
        moments = np.array([noise(size, bandwidth) for size in sizes.tolist()])
        upper_tails(ccors, sizes.searchsorted(n), moments, out)
    return out


@kernel
def upper_tails(ccors: Floats, which: Ints, moments: Floats, out: Floats) -> None:
    """The tail of the shifted gamma distribution (Pearson III) with these moments.

    Barndorff-Nielsen's r* gives it in closed form, with a relative error that stays under 1% far
    into the tail. Importing SciPy for the exact function would take longer than most scans.
    """
    for i in range(len(out)):
        mean, sd, skew = moments[which[i], 0], moments[which[i], 1], moments[which[i], 2]
        z = (ccors[i] - mean) / sd
        # A negative skew would end the distribution, and make anything beyond it impossible.
        skew = max(skew, 0.0)
        y = skew * z / 2
        if ccors[i] <= 0 or y <= -1:
            out[i] = 1.0
            continue
        if abs(y) < 1e-4:
            normal = z * (1 - y / 3) + skew / 6
        else:
            shrink = math.sqrt(2 * (y - math.log1p(y))) / abs(y)
            normal = z * shrink - math.log(shrink) / (z * shrink)
        out[i] = max(0.5 * math.erfc(normal / math.sqrt(2.0)), SMALLEST_P)
