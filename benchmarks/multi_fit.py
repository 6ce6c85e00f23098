"""Fit the constants of `ccor_multi`, on copulas that no study reports:

python -m benchmarks.multi_fit
"""

import numpy as np
from scipy import optimize

from benchmarks.studies.copulas import NOISE, Copula, blocks, blurred, each, gaussian, hidden
from benchmarks.studies.samples import Shape
from ccormine.arrays import Floats
from ccormine.measures.ccor import multi, windows

SHAPES = (
    Shape(lambda x: np.tanh(4 * x - 2)),
    Shape(lambda x: 2 * np.abs(x - 0.35) - 0.6),
    Shape(lambda x: np.sin(9 * x) / 2 + x / 2),
    Shape(lambda x: (3 * x) % 1),
    Shape(lambda x: np.sin(2.5 * x) / 2, mirrored=True),
    Shape(lambda x: np.exp(-30 * (x - 0.6) ** 2)),
    Shape(lambda x: 0.5 - np.abs(x - 0.5), mirrored=True),
)
RUNS = {60: 100, 150: 60, 400: 30, 1500: 12, 6000: 4, 30_000: 2}


def copulas() -> list[Copula]:
    return [
        *[NOISE] * 8,
        *each(hidden, SHAPES, (0.25, 0.55, 0.85)),
        *each(blurred, SHAPES, (0.02, 0.08, 0.25, 0.7)),
        *map(gaussian, (0.2, 0.45, 0.65, 0.85)),
        *each(blocks, (3, 6), (0.4, 0.9)),
    ]


def by_window(copula: Copula, n: int, runs: int, rng: np.random.Generator) -> Floats:
    x, y = copula.draw(rng, (runs, n))
    y_rank = np.take_along_axis(y.argsort().argsort(), x.argsort(), axis=1)
    return windows.by_window(y_rank.astype(np.uint32))


if __name__ == "__main__":
    rng, cases = np.random.default_rng(0), copulas()
    found = {n: np.hstack([by_window(c, n, runs, rng) for c in cases]) for n, runs in RUNS.items()}

    def loss(constants: Floats) -> float:
        truths = (np.repeat([case.ccor for case in cases], runs) for runs in RUNS.values())
        errors = (
            multi.combined(found[n], n, multi.Constants(*constants)) - truth
            for n, truth in zip(RUNS, truths, strict=True)
        )
        return sum(np.log(np.mean(error**2)) for error in errors)

    print(optimize.minimize(loss, multi.FITTED, method="Nelder-Mead").x.round(2))
