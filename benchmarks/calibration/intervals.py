"""How often does `pair`'s 95% interval cover the true difference between two levels?"""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator
from scipy import signal, special

from benchmarks.markdown import print_table
from ccormine.arrays import Floats, Ints
from ccormine.findings.contrasts import contrast_of
from ccormine.findings.design import Grouping, independent_rows
from ccormine.findings.from_job import BLOCKS_OF_TIME
from ccormine.findings.sample import sample_of_pair
from ccormine.findings.variables import Variable
from ccormine.mining.pictures import Scale

TRIALS, SHIFT = 2000, 0.5
Rows = tuple[Floats, Floats, Ints | None]  # x, standard normal noise, and any clusters


def independent(n: int) -> Callable[[Generator], Rows]:
    return lambda rng: (np.arange(n) % 2.0, rng.normal(size=n), None)


def grouped(units: int, size: int, is_between: bool) -> Callable[[Generator], Rows]:
    """Half of the noise is the unit's. x is the same in a whole unit, or differs within it."""

    def draw(rng: Generator) -> Rows:
        unit = np.arange(units).repeat(size)
        x = unit % 2 if is_between else rng.integers(2, size=len(unit))
        return x * 1.0, (rng.normal(size=units)[unit] + rng.normal(size=len(unit))) / 2**0.5, unit

    return draw


def series(n: int, memory: float) -> Callable[[Generator], Rows]:
    def draw(rng: Generator) -> Rows:
        both = signal.lfilter([(1 - memory**2) ** 0.5], [1, -memory], rng.normal(size=(2, n + 200)))
        return (both[0, 200:] > 0) * 1.0, both[1, 200:], np.arange(n) * BLOCKS_OF_TIME // n

    return draw


DESIGNS = {
    "30 rows": independent(30),
    "200 rows": independent(200),
    "5,000 rows": independent(5000),
    "20 units of 25, x between them": grouped(20, 25, True),
    "200 units of 5, x between them": grouped(200, 5, True),
    "40 units of 20, x within them": grouped(40, 20, False),
    "A series of 600, autocorrelation 0.7": series(600, 0.7),
    "A series of 5,000, autocorrelation 0.95": series(5000, 0.95),
}
# From a normal variable to y, with the true difference that a shift of it makes.
OUTCOMES = {
    "share": (lambda z: (z > 0.7) * 1.0, special.ndtr(SHIFT - 0.7) - special.ndtr(-0.7)),
    "median": (lambda z: z, SHIFT),
    "skewed median": (np.exp, np.expm1(SHIFT)),
    "mean of few values": (
        lambda z: np.digitize(z, [-1, 0, 1]) * 1.0,
        (special.ndtr(SHIFT - np.array([-1, 0, 1])) - special.ndtr(-np.array([-1, 0, 1]))).sum(),
    ),
}


def coverage(draw: Callable[[Generator], Rows], outcome: str, trials: int, seed: int) -> float:
    rng, (transform, truth), covered = np.random.default_rng(seed), OUTCOMES[outcome], []
    for _ in range(trials):
        x, noise, clusters = draw(rng)
        design = independent_rows(len(x))
        if clusters is not None:
            design = design._replace(groupings=(Grouping(None, clusters),))
        columns = {"x": x, "y": transform(SHIFT * x + noise)}
        sample = sample_of_pair(
            design,
            *(Variable(Scale(name, "number", 0.0, ()), own) for name, own in columns.items()),
        )
        if sample and (interval := contrast_of(sample)):
            covered.append(interval.low <= truth <= interval.high)
    return float(np.mean(covered))


def run(seed: int = 1000) -> None:
    rows = (
        [name, *(f"{coverage(draw, outcome, TRIALS, seed):.1%}" for outcome in OUTCOMES)]
        for name, draw in DESIGNS.items()
    )
    print_table(f"Coverage of 95% intervals, in {TRIALS:,} trials", ["", *OUTCOMES], rows)
