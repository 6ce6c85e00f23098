"""Does a measure rank samples by their share of noise, whatever their shape and size?"""

import numpy as np
from matplotlib.figure import Figure

from benchmarks.markdown import print_table
from benchmarks.studies.samples import CIRCLE, CROSS, LINE, PARABOLA, Shape, save, scores
from ccormine.arrays import Floats

SHAPES = (
    LINE,
    PARABOLA,
    Shape(lambda x: np.cos(4 * np.pi * x)),
    Shape(LINE.f, True),
    CIRCLE,
    CROSS,
)
SIZES, SIGNALS, RUNS = (200, 2000, 20_000), (1 / 3, 2 / 3), 10
MEASURES = (
    "ccor",
    "ccor_multi",
    "ccor_knn",
    "hellinger",
    "pearson",
    "dcor",
    "mic",
    "mi",
    "mi20",
    "rdc",
)
POOLS = ((200,), (2000,), (20_000,), (200, 2000), (200, 20_000))

Results = dict[tuple[int, float], dict[str, Floats]]


def hidden(n: int, signal: float, runs: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """Each shape in a share `signal` of the rows, and uniform noise over its range in the rest."""
    x = rng.random((len(SHAPES), runs, n))
    y = np.array([shape.y(x[i], rng) for i, shape in enumerate(SHAPES)])
    low, high = y.min(axis=(1, 2), keepdims=True), y.max(axis=(1, 2), keepdims=True)
    y = np.where(rng.random(x.shape) < signal, y, rng.uniform(low, high, x.shape))
    return x.reshape(-1, n), y.reshape(-1, n)


def ranked_rightly(results: Results, measure: str, sizes: tuple[int, ...]) -> str:
    weak, strong = (np.concatenate([results[n, p][measure] for n in sizes]) for p in SIGNALS)
    return f"{np.less.outer(weak, strong).mean():.1%}"


def means_by_shape(n: int, measure: str, rng: np.random.Generator) -> list[str]:
    cells = [f"`{measure}`, n = {n:,}"]
    for signal in (0, 1 / 3, 2 / 3, 1):
        found = scores(*hidden(n, signal, max(100_000 // n, 2), rng), [measure])[measure]
        means = found.reshape(len(SHAPES), -1).mean(axis=1)
        cells.append("–".join(dict.fromkeys(f"{mean:.2f}" for mean in (min(means), max(means)))))
    return cells


def run() -> None:
    rng = np.random.default_rng(1)
    results = {(n, p): scores(*hidden(n, p, RUNS, rng), MEASURES) for n in SIZES for p in SIGNALS}
    print_table(
        "Equitability: how often the sample with less noise scores higher",
        ["measure", *("n = " + " and ".join(f"{n:,}" for n in sizes) for sizes in POOLS)],
        ([name, *(ranked_rightly(results, name, sizes) for sizes in POOLS)] for name in MEASURES),
    )
    cases = [
        *((n, "ccor") for n in (*SIZES, 200_000)),
        (2000, "ccor_knn"),
        (200, "ccor_multi"),
        (2000, "ccor_multi"),
    ]
    print_table(
        "The six shapes' lowest and highest mean",
        ["", "noise alone", "a third", "two thirds", "all rows"],
        (means_by_shape(*case, rng) for case in cases),
    )
    save(plot(results), "equitability")


def plot(results: Results) -> Figure:
    figure = Figure((11, 5), layout="constrained")
    offsets = np.repeat(np.linspace(-0.3, 0.3, len(SHAPES)), RUNS)
    for axes, name in zip(figure.subplots(2, 5, sharex=True).flat, MEASURES, strict=True):
        for p, label, marker in zip(SIGNALS, ("⅔ noise", "⅓ noise"), "x.", strict=True):
            places = np.add.outer(np.arange(len(SIZES)), offsets).ravel()
            values = np.concatenate([results[n, p][name] for n in SIZES])
            axes.plot(places, values, marker, markersize=3, label=label)
        axes.set(title=name, ylim=0)
        axes.set_xticks(range(len(SIZES)), [f"{n:,}" for n in SIZES])
    figure.supxlabel("n, and within it: line, parabola, cosine, two branches, circle, cross")
    figure.legend(*axes.get_legend_handles_labels(), loc="outside upper center", ncols=2)
    return figure
