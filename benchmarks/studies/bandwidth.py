"""Which b in h = b·n^(−1/4) comes nearest to the true Ccor, under Gaussian noise?"""

import numpy as np
from matplotlib.figure import Figure
from scipy.stats import norm

from benchmarks.markdown import print_table
from benchmarks.studies.samples import CIRCLE, CROSS, LINE, Shape, save, scores
from ccormine.arrays import Floats

SHAPES = (
    LINE,
    Shape(np.square),
    Shape(np.sqrt),
    Shape(lambda x: x**3),
    Shape(lambda x: 4 * (x - 0.5) ** 3),
    Shape(lambda x: 4 * x * (1 - x)),
    Shape(lambda x: (np.cos(2 * np.pi * x) + 1) / 2),
    CIRCLE,
    CROSS,
)
NOISE = (0.01, 0.03, 0.06, 0.1, 0.2, 0.4, 1.0)
BANDWIDTHS = (0.1, 0.25, 0.5)
RUNS = {100: 100, 1000: 100, 10_000: 20, 100_000: 4}  # long samples hardly vary


def true_ccor(shape: Shape, noise: float) -> float:
    """½∬|p(y | x) − p(y)|, by the midpoint rule."""
    centres = shape.f((np.arange(2000) + 0.5) / 2000)[:, None]
    y, step = np.linspace(-1 - 6 * noise, 1 + 6 * noise, 2000, retstep=True)
    signs = (1, -1) if shape.mirrored else (1,)
    density = np.mean([norm.pdf(y, sign * centres, noise) for sign in signs], axis=0)
    return float(np.abs(density - density.mean(axis=0)).mean(axis=0).sum() * step / 2)


def estimates(n: int, rng: np.random.Generator) -> Floats:
    """Means, shaped (bandwidth, shape and noise)."""
    means = []
    for shape in SHAPES:
        x = rng.random((len(NOISE) * RUNS[n], n))
        y = shape.y(x, rng) + np.repeat(NOISE, RUNS[n])[:, None] * rng.normal(size=x.shape)
        found = [scores(x, y, ["ccor"], bandwidth=b)["ccor"] for b in BANDWIDTHS]
        means.append(np.reshape(found, (len(BANDWIDTHS), len(NOISE), -1)).mean(axis=2))
    return np.hstack(means)


def run() -> None:
    rng = np.random.default_rng(3)
    truth = np.array([true_ccor(shape, noise) for shape in SHAPES for noise in NOISE])
    found = {n: estimates(n, rng) for n in RUNS}
    print_table(
        "Bandwidth: the mean distance from the true Ccor",
        ["n", *(f"b = {b}" for b in BANDWIDTHS)],
        ([f"{n:,}", *(f"{e:.3f}" for e in abs(found[n] - truth).mean(axis=1))] for n in RUNS),
    )
    figure = Figure((11, 3.3), layout="constrained")
    for axes, n in zip(figure.subplots(1, len(RUNS), sharey=True), RUNS, strict=True):
        axes.axline((0, 0), slope=1, color="grey", linewidth=0.8)
        for means, b, marker in zip(found[n], BANDWIDTHS, "x.+", strict=True):
            axes.plot(truth, means, marker, markersize=4, label=f"b = {b}")
        axes.set(title=f"n = {n:,}", xlim=(0, 1), ylim=(0, 1), xlabel="true Ccor")
    figure.supylabel("mean estimate", fontsize="medium")
    axes.legend()
    save(figure, "bandwidth")
