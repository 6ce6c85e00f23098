"""Random shapes with known names, to train on. The study of names has generators of its own."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from scipy import stats

from ccormine.arrays import Floats


class Example(NamedTuple):
    x: Floats
    y: Floats
    name: str
    turned: str | None  # the name with y across, where that is clear
    fewest_levels: int = 10  # that ties may leave, without changing the name


def between(rng: Generator, low: float, high: float) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def spread_out(rng: Generator, n: int) -> Floats:
    """From 0 to 1: evenly, like a bell, or skewed."""
    kind = rng.random()
    x = rng.random(n) if kind < 0.55 else rng.beta(*rng.uniform(1, 5, 2), n)
    x = rng.normal(size=n) if kind > 0.85 else x
    return (x - x.min()) / np.ptp(x)


def noise(rng: Generator, n: int) -> Floats:
    kind = rng.random()
    if kind < 0.7:
        return rng.normal(size=n)
    if kind < 0.9:
        return rng.uniform(-1.7, 1.7, n) if kind < 0.8 else rng.standard_t(4, n) / 1.3
    return (rng.gamma(3, size=n) - 3) / 1.7


def slope(rng: Generator, most: float) -> float:
    return rng.uniform(0, most) * (rng.random() < 0.65)


def cloud(rng: Generator, n: int) -> Example:
    rho, kind = np.sin(rng.uniform(0.1, 1.56)), rng.random()
    x, e = rng.normal(size=(2, n))
    y = rho * x + np.sqrt(1 - rho**2) * e
    if kind < 0.15:  # Clayton's
        theta = between(rng, 0.4, 10)
        x, y = -np.log1p(rng.exponential(size=(2, n)) / (rng.gamma(1 / theta, size=n) + 1e-30))
        x, y = (stats.norm.ppf(stats.rankdata(z) / (n + 1)) for z in (x, y))
    elif kind < 0.25 and rho > 0.6:  # Student's
        x, y = np.array([x, y]) / np.sqrt(rng.gamma(2.5, 0.4, n))
    elif kind < 0.45:  # counts, some mostly zeros
        x, y = (rng.poisson(np.exp(rng.uniform(-2.5, 2) + 1.3 * z)) * 1.0 for z in (x, y))
    elif kind < 0.52:  # a product, whose spread grows more slowly than its mean
        x = spread_out(rng, n) + rng.uniform(0, 0.2)
        y = x * (1 + rng.uniform(0.05, 0.3) * e)
    elif kind < 0.6:  # zeros that have nothing to do with the value
        x, y = np.exp([x, y]) * (rng.random((2, n)) > rng.uniform(0, 0.8, (2, 1)))
    return Example(x, y, "rising", "rising", 2)


def monotone_curve(rng: Generator, n: int) -> Example:
    x, at = spread_out(rng, n), rng.uniform(0.15, 0.85)
    y = (
        x ** between(rng, 0.15, 8),
        np.tanh((x - at) * between(rng, 3, 60)),
        (x - at).clip(0) ** rng.uniform(1, 2),
        (x - at) ** 3,
        np.floor(x * rng.integers(2, 7) + at),
        np.interp(x, np.linspace(0, 1, 7), rng.gamma(0.6, size=7).cumsum()),
    )[rng.integers(6)]
    return Example(x, y + y.std() * between(rng, 0.02, 1) * noise(rng, n), "rising", "rising", 2)


def turns(y: Floats, depth: float) -> list[int]:
    """The directions of the runs of y that cover at least `depth`."""
    runs, low, high = [0], y[0], y[0]
    for value in y.tolist():
        low, high = min(low, value), max(high, value)
        if runs[-1] != 1 and value - low > depth:
            runs, high = [*runs, 1], value
        elif runs[-1] != -1 and high - value > depth:
            runs, low = [*runs, -1], value
    return runs[1:]


def curve(rng: Generator, n: int) -> Example | None:
    x, at, phase = spread_out(rng, n), rng.uniform(0.12, 0.88), rng.uniform(0, 7)
    cycles, knots = between(rng, 0.6, 9), rng.integers(3, 9)
    y = (
        np.abs(x - at) ** rng.choice([0.5, 1, 1, 2, 2, 2, 3, 4]),
        (x - at) ** 2,
        np.abs(x - at) ** rng.uniform(1, 2) * np.where(x < at, between(rng, 0.3, 3), 1),
        np.exp(-(((x - at) / between(rng, 0.08, 0.4)) ** 2)),
        np.sin(2 * np.pi * cycles * x + phase),
        np.sin(2 * np.pi * cycles * x ** rng.uniform(0.7, 1.6) + phase) * (1 + slope(rng, 3) * x),
        (max(cycles / 1.5, 2) * x + at * rng.integers(2)) % 1,
        (2 * x - 1) ** 3 - at * (2 * x - 1),
        np.interp(x, np.linspace(0, 1, knots), rng.normal(size=knots)),
    )[rng.integers(9)]
    y = y / y.std() + rng.choice([-1, 1]) * slope(rng, 5) * x
    sd = y.std() * between(rng, 0.03, 1.2)
    ordered = y[x.argsort()][np.linspace(0.03 * n, 0.97 * n, 120).astype(int)]
    runs = turns(ordered, max(1.3 * sd, 0.05 * y.std()))
    if len(runs) < 2 or min(len(runs), 3) != min(len(turns(ordered, 0.4 * sd)), 3):
        return None
    y = y + sd * noise(rng, n)
    if len(runs) > 2:
        return Example(x, y, "wave", "wave", 4 * len(runs))
    return Example(x, y, "hump" if runs[0] > 0 else "valley", "fork", 6)


def fork(rng: Generator, n: int) -> Example:
    x, stem = spread_out(rng, n), slope(rng, 0.5)
    side = np.where(rng.random(n) < rng.uniform(0.25, 0.75), 1, -1)
    parting, tilt = (x - stem).clip(0) ** between(rng, 0.5, 2), slope(rng, 4)
    parting /= parting.max()
    y = side * parting + tilt * (x if rng.random() < 0.6 else parting)
    y += between(rng, 0.02, 0.25) * noise(rng, n) * (1 if rng.random() < 0.7 else 0.1 + parting)
    return Example(x, y, "fork", "fork" if tilt > 1.4 else None)


def fan(rng: Generator, n: int) -> Example:
    x = spread_out(rng, n)
    spread = x ** between(rng, 0.7, 2.5) + between(rng, 0.02, 0.3)
    spread = np.exp(rng.uniform(1.5, 4) * (x - 1)) if rng.random() < 0.3 else spread
    tilt = slope(rng, 2)
    return Example(x, spread * noise(rng, n) + tilt * x, "fan", "fan" if tilt < 0.7 else None, 5)


def cross(rng: Generator, n: int) -> Example:
    x = spread_out(rng, n)
    other = rng.choice([-1, -between(rng, 0.3, 2), rng.uniform(-0.3, 0.35)], p=[0.4, 0.4, 0.2])
    slopes = np.where(rng.random(n) < rng.uniform(0.17, 0.83), 1, other)
    y = (x - np.quantile(x, rng.uniform(0.33, 0.67))) * slopes
    return Example(x, y + y.std() * between(rng, 0.03, 0.4) * noise(rng, n), "cross", "cross")


def ring(rng: Generator, n: int) -> Example:
    angle = rng.uniform(0, 2 * np.pi, n) if rng.random() < 0.8 else rng.vonmises(1, 0.6, n)
    x, y = np.cos(angle), np.sin(angle)
    if rng.random() < 0.25:
        x = rng.uniform(-1, 1, n)
        y = np.sign(y) * np.sqrt(1 - x * x)
    elif rng.random() < 0.15:  # a diamond, or nearly a square
        power = between(rng, 1, 4)
        x, y = np.array([x, y]) / (np.abs(x) ** power + np.abs(y) ** power) ** (1 / power)
    sd = between(rng, 0.01, 0.22)
    x, y = x + sd * noise(rng, n) * (rng.random() < 0.7), y + sd * noise(rng, n)
    return Example(x, y + slope(rng, 1.8) * x, "ring", "ring")


def blobs(rng: Generator, n: int) -> Example | None:
    count = rng.choice([2, 3, 3, 3, 4, 4, 5, 6])
    centres = rng.random((count, 2))
    nearest = np.sort(np.hypot(*(centres[:, None] - centres).T), axis=None)[count]
    sd = nearest / between(rng, 4.5, 14)
    if np.ptp(centres, axis=0).min() < 4 * sd:
        return None
    which = rng.choice(count, n, p=rng.dirichlet(np.full(count, 10)))
    x, y = (
        centres[which] + sd * rng.uniform(0.7, 1.2, (count, 2))[which] * rng.normal(size=(n, 2))
    ).T
    return Example(x, y + slope(rng, 0.7) * x, "clusters", "clusters", 20)


def code(rng: Generator, n: int) -> Example | None:
    count = rng.integers(3, 10)
    means = (rng.normal(size=count), rng.permutation(count) * 3 / count)[rng.integers(2)]
    sd, x = between(rng, 0.05, 0.8), rng.choice(count, n, p=rng.dirichlet(np.full(count, 10)))
    if len(turns(means, 1.5 * sd)) < (2 if count < 5 else 3):
        return None
    return Example(x * 1.0, means[x] + sd * noise(rng, n), "clusters", "clusters", 30)


def oddity(rng: Generator, n: int) -> Example:
    t, x = rng.random((2, n))
    angle, level = 2 * np.pi * t, rng.integers(0, rng.integers(2, 5), n)
    petals, coil = 1 + 0.5 * np.cos(rng.integers(4, 8) * angle), rng.uniform(1.5, 3) * angle
    squares, spoke = rng.integers(3, 6), np.pi / 3 * rng.integers(0, 3, n) + rng.random()
    x, y = (
        (t * np.cos(coil), t * np.sin(coil)),
        (petals * np.cos(angle), petals * np.sin(angle)),
        (np.sin(rng.integers(2, 4) * angle + 0.4), np.sin(5 * angle)),
        (x, (2 * rng.integers(0, 9, n) + np.floor(squares * x) + t) % (2 * (squares // 2 + 1))),
        ((x - 0.5) * np.cos(spoke), (x - 0.5) * np.sin(spoke)),
        (x, level + rng.uniform(0.4, 3) * x),
        (x, level + rng.uniform(0.2, 0.6) * np.sin(rng.uniform(3, 9) * x + rng.random())),
    )[rng.integers(7)]
    return Example(x, y + y.std() * between(rng, 0.01, 0.12) * noise(rng, n), "other", "other", 20)


MAKERS = [*[cloud] * 3, *[monotone_curve] * 2, *[curve] * 9, *[fork, fan, blobs] * 2]
MAKERS += [cross, ring, code, oddity]


def roughened(rng: Generator, values: Floats, example: Example) -> Floats:
    """As real columns come: skewed, rounded, or with a floor or a ceiling."""
    values = (values - values.mean()) / (values.std() or 1)
    if rng.random() < 0.2:
        levels = between(rng, example.fewest_levels, example.fewest_levels + 50)
        low, high = np.quantile(values, [0.01, 0.99])
        values = np.floor(values / (high - low or 1) * levels + rng.random()) / levels * 4
    if rng.random() < (0.25 if example.name == "rising" else 0.06):
        values = values.clip(
            np.quantile(values, rng.uniform(0, 0.9 if example.name == "rising" else 0.15))
        )
    if rng.random() < (0.12 if example.name in ("fan", "clusters") else 0.3):
        bend = rng.uniform(0.3, 0.8 if example.name == "clusters" else 2)
        values = (
            np.sinh(2 * bend * values.clip(-9, 9))
            if rng.random() < 0.3
            else np.exp(bend * values.clip(-9, 9))
        )
    return values


def draw_example(rng: Generator) -> Example:
    n, example = int(between(rng, 50, 3000)), None
    while example is None or not (example.x.std() and example.y.std()):
        example = MAKERS[rng.integers(len(MAKERS))](rng, n)
    x, y = example.x, example.y
    if rng.random() < 0.3 and example.name != "fan":  # stray rows
        strays = rng.random(n) < between(rng, 0.01, 0.6 if example.fewest_levels < 7 else 0.3)
        y = np.where(strays, rng.permutation(y), y)
    signs = rng.choice([-1, 1], 2)  # so that the skew is to either side
    x, y = (sign * roughened(rng, sign * z, example) for sign, z in zip(signs, (x, y), strict=True))
    if example.turned and rng.random() < 0.35:
        return Example(y, x, example.turned, None)
    return Example(x, y, example.name, None)
