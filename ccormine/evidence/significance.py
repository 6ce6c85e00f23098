"""p: how often independent columns with this many rows would reach this Ccor."""

import functools
import math

import numpy as np

from ccormine.arrays import Floats, Ints
from ccormine.evidence.null.moments import Moments, null_moments
from ccormine.kernels.compiler import kernel, step
from ccormine.measures.ccor import estimate as ccor

SMALLEST_P = 1e-300


@functools.lru_cache(maxsize=1 << 16)
def noise(n: int, bandwidth: float) -> Moments:
    """The moments of Ccor under independence, before it is clipped."""
    if math.isnan(ccor.rescale(np.zeros(1), n, bandwidth)[0]):  # there is no Ccor at this n
        return Moments(math.nan, math.nan, math.nan)
    mean, sd, skew = null_moments(n, bandwidth)
    lowest, highest = ccor.extremes(n, bandwidth)
    return Moments((mean - lowest) / (highest - lowest), sd / (highest - lowest), skew)


def noises(n: Ints, bandwidth: float) -> Floats:
    """The mean, sd and skew for each n, shaped (3, pair)."""
    sizes = np.unique(n)
    moments = np.array([noise(size, bandwidth) for size in sizes.tolist()]).reshape(-1, 3)
    return moments.T.take(sizes.searchsorted(n), axis=1)


def p_values(ccors: Floats, n: Ints, bandwidth: float) -> Floats:
    return tail(ccors, *noises(n, bandwidth))


def tail(ccors: Floats, *moments: Floats) -> Floats:
    out = np.empty(len(ccors))
    upper_tails(np.array(ccors), np.array(moments), out)
    return out


@kernel
def upper_tails(ccors: Floats, moments: Floats, out: Floats) -> None:
    for i in range(len(out)):
        out[i] = gamma_tail(ccors[i], moments[0, i], moments[1, i], moments[2, i])


@step
def gamma_tail(value: float, mean: float, sd: float, skew: float) -> float:
    """The tail of the shifted gamma distribution (Pearson III) with these moments, and so of χ².

    Barndorff-Nielsen's r* gives it in closed form, with a relative error that stays under 1% far
    into the tail. Importing SciPy for the exact function would take longer than most scans.
    """
    z = (value - mean) / sd
    # A negative skew would end the distribution, and make anything beyond it impossible.
    skew = max(skew, 0.0)
    y = skew * z / 2
    if value <= 0 or y <= -1:
        return 1.0
    if abs(y) < 1e-4:
        normal = z * (1 - y / 3) + skew / 6
    else:
        shrink = math.sqrt(2 * (y - math.log1p(y))) / abs(y)
        normal = z * shrink - math.log(shrink) / (z * shrink)
    return max(0.5 * math.erfc(normal / math.sqrt(2.0)), SMALLEST_P)
