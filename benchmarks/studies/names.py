"""How often is a shape's name right? These generators are not those that the namer learned from."""

from collections import Counter

import numpy as np
from numpy.random import Generator

from benchmarks.markdown import print_table
from ccormine.arrays import Floats
from ccormine.findings.shapes import NAMES, mirrored, shape_of
from ccormine.mining.one_score import align_pair
from ccormine.mining.pictures import picture_of
from ccormine.tables.table import Column

DRAWS = 300
UPRIGHT = ("rising", "hump", "fork", "wave", "cross", "ring", "clusters", "fan")


def variants(name: str, rng: Generator, n: int) -> list[tuple[Floats, Floats]]:
    x = (
        rng.uniform(-1, 1, n)
        if rng.random() < 0.6
        else rng.triangular(-1, rng.uniform(-0.3, 0.3), 1, n)
    )
    e, at, size = rng.normal(size=n), rng.uniform(-0.35, 0.35), rng.uniform(1, 2)
    sign, angle = np.where(rng.random(n) < 0.5 + at / 2, 1, -1), rng.uniform(-np.pi, np.pi, n)
    if name == "clusters":
        which = rng.integers(0, count := rng.integers(3, 6), n)
        around = 2 * np.pi * (which + 0.4 * rng.random(count)[which]) / count + 9 * at
        zigzag = rng.uniform(0.5, 1.5, 7) * (-1) ** np.arange(7)
        level = rng.integers(0, rng.integers(4, 8), n)
        blobs = np.array([np.cos(around), np.sin(around)]) + 0.08 * size * rng.normal(size=(2, n))
        return [tuple(blobs), (level * 1.0, zigzag[level] + 0.2 * e)]
    if name == "ring":
        radius = 1 + 0.03 * e
        return [(radius * np.cos(angle), radius * np.sin(angle + shift)) for shift in (0, at)]
    curves = {
        "rising": [
            x + size * e / 2,
            np.exp(size * x),
            np.log(x + 1.05),
            np.arctan(6 * (x - at)),
            x**5 + x / 9,
        ],
        "hump": [
            np.cos(1.9 * (x - at)),
            1 / (1 + 9 * (x - at) ** 2),
            -np.cosh(size * (x - at)),
            -np.hypot(x - at, 0.1),
        ],
        "fork": [
            sign * np.log(x + 2),
            sign * np.expm1(x + 1),
            (x + 1) ** size * (2 + sign),
            sign * np.sin(0.7 * (x + 1)),
        ],
        "wave": [
            np.cos(5 * size * x + 9 * at),
            np.arcsin(np.sin(6 * size * x + 9 * at)),
            np.sinc(3 * size * (x - at)),
        ],
        "cross": [
            sign * np.sin(x - at / 2),
            sign * np.sinh(size * x),
            np.where(sign > 0, x, -x / size),
        ],
        "fan": [e * (1.15 + x), e * 3.0 ** (size * x), rng.logistic(size=n) * np.log(x + 2.1)],
    }
    return [(x, y) for y in curves[name]]


def draw(upright: str, rng: Generator) -> tuple[str, Floats]:
    """With a slope, noise, ties and a mirror at random, and n from 150 to 5,000."""
    n = int(150 * (5000 / 150) ** rng.random())
    choices = variants(upright, rng, n)
    x, y = ((z - z.mean()) / z.std() for z in choices[rng.integers(len(choices))])
    y = y + rng.uniform(0.03, 0.25) * rng.normal(size=n)
    y += rng.integers(2) * rng.uniform(0 if upright == "rising" else -0.6, 0.6) * x
    x, y = (np.round(z * rng.uniform(4, 10)) if rng.random() < 0.25 else z for z in (x, y))
    flips = rng.integers(0, 2, 2)
    return mirrored(upright, *flips), np.array([x, y]) * (1 - 2 * flips[:, None])


def name_of(values: Floats) -> str:
    return shape_of(picture_of(align_pair(values, 0), 0, Column("x"), Column("y"), 20_000))


def confusions(draws: int, seed: int) -> Counter[tuple[str, str]]:
    rng = np.random.default_rng(seed)
    twice = ("rising", "hump")  # each is two names, with its mirror image
    samples = (draw(name, rng) for name in (*UPRIGHT, *twice) for _ in range(draws))
    return Counter((truth, name_of(values)) for truth, values in samples)


def shares(counts: Counter[tuple[str, str]]) -> tuple[float, float]:
    """Right, and wrong. The rest are "other"."""
    right = sum(count for (truth, name), count in counts.items() if name == truth)
    wrong = sum(count for (truth, name), count in counts.items() if name not in (truth, "other"))
    return right / counts.total(), wrong / counts.total()


def run() -> None:
    counts = confusions(DRAWS, 12)
    rows = ([truth, *(counts[truth, name] or "" for name in NAMES)] for truth in NAMES[:-1])
    print_table(
        "Names: {:.1%} right, {:.1%} wrong".format(*shares(counts)), ["drawn", *NAMES], rows
    )
