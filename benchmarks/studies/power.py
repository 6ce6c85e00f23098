"""How much Gaussian noise can a test of independence see through, at n = 320?"""

import numpy as np
from matplotlib.figure import Figure

from benchmarks.markdown import print_table
from benchmarks.studies.samples import CIRCLE, CROSS, LINE, PARABOLA, Shape, save, scores
from ccormine.arrays import Floats

SHAPES = {
    "line": LINE,
    "parabola": PARABOLA,
    "sin 4πx": Shape(lambda x: np.sin(4 * np.pi * x)),
    "sin 16πx": Shape(lambda x: np.sin(16 * np.pi * x)),
    "circle": CIRCLE,
    "cross": CROSS,
    "W": Shape(lambda x: 4 * ((2 * x - 1) ** 2 - 0.5) ** 2),
    "two parabolas": Shape(PARABOLA.f, mirrored=True),
}
CLOUDS = "four clouds"
MEASURES = (
    "ccor",
    "pearson",
    "dcor",
    "mic",
    "mi",
    "mi20",
    "rdc",
    "hhg",
    "ccor_multi",
    "hellinger",
    "broad",
)
NOISE = np.geomspace(0.2, 15, 30)  # in standard deviations of the shape
N, SAMPLES, NULL_SAMPLES = 320, 500, 1000


def draw(name: str, noise: Floats, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """A sample for each level of noise."""
    size = (len(noise), N)
    if name == CLOUDS:
        x, y = rng.choice([-1, 1], size) + rng.normal(0, 1 / 3, size), rng.choice([-1, 1], size)
    else:
        y = SHAPES[name].y(x := rng.random(size), rng)
    return x, y + y.std() * noise[:, None] * rng.normal(size=size)


def table_of(x: Floats, y: Floats) -> Floats:
    return np.array(list(scores(x, y, MEASURES).values()))


def noise_at_half_power(power: Floats) -> float:
    """0 if even the least noise is too much."""
    falling = np.minimum.accumulate(power)
    return float(np.interp(-0.5, -falling, NOISE)) if power[0] >= 0.5 else 0.0


def marked(levels: list[float]) -> list[str]:
    """The best in bold, and those within 25% of it starred, as in the paper."""
    best = max(levels)
    return [
        f"**{level:.2f}**" if level == best else f"{level:.2f}" + "\\*" * (level >= 0.75 * best)
        for level in levels
    ]


def run() -> None:
    rng, names = np.random.default_rng(2), [*SHAPES, CLOUDS]
    # Measures of ranks have one null distribution, and Pearson's nearly so: pool the shapes'.
    nulls = (draw(name, rng.choice(NOISE, NULL_SAMPLES), rng) for name in names)
    null = np.hstack([table_of(x, rng.permuted(y, axis=1)) for x, y in nulls])
    cutoffs = np.quantile(null, 0.95, axis=1, keepdims=True)
    powers = {}
    for name in names:
        rejected = table_of(*draw(name, np.repeat(NOISE, SAMPLES), rng)) > cutoffs
        powers[name] = rejected.reshape(len(MEASURES), len(NOISE), SAMPLES).mean(axis=2)

    rows = [[name, *marked(list(map(noise_at_half_power, powers[name])))] for name in SHAPES]
    rows.append([f"{CLOUDS}: false alarms", *(f"{rate:.1%}" for rate in powers[CLOUDS].mean(1))])
    print_table("Power: the noise at which half of the samples are found", ["", *MEASURES], rows)
    save(plot(powers), "power")


def plot(powers: dict[str, Floats]) -> Figure:
    figure = Figure((11, 6), layout="constrained")
    panels = figure.subplots(2, 4, sharex=True, sharey=True)
    for axes, name in zip(panels.flat, SHAPES, strict=True):
        mesh = axes.pcolormesh(np.log(NOISE), range(len(MEASURES)), powers[name], vmin=0, vmax=1)
        axes.set(title=name, ylim=(len(MEASURES) - 0.5, -0.5))
        axes.set_yticks(range(len(MEASURES)), MEASURES)
        axes.set_xticks(np.log([0.3, 1, 3, 10]), ["0.3", "1", "3", "10"])
    figure.colorbar(mesh, ax=panels, label="power", aspect=40)
    figure.supxlabel("noise, in standard deviations of the shape")
    return figure
