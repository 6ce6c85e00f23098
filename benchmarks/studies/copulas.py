"""Families of copulas whose Ccor is known."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from scipy.stats import norm

from benchmarks.studies.bandwidth import true_ccor
from benchmarks.studies.samples import Shape
from ccormine.arrays import Floats

Draw = Callable[[Generator, tuple[int, int]], tuple[Floats, Floats]]


class Copula(NamedTuple):
    ccor: float
    draw: Draw  # of x and y, shaped (sample, row)


NOISE = Copula(0, lambda rng, size: (rng.random(size), rng.random(size)))


def hidden(shape: Shape, share: float) -> Copula:
    """The shape in a share of the rows. In the others x and y are those of different rows."""

    def draw(rng: Generator, size: tuple[int, int]) -> tuple[Floats, Floats]:
        x, other = rng.random((2, *size))
        return x, shape.y(np.where(rng.random(size) < share, x, other), rng)

    return Copula(share, draw)


def blurred(shape: Shape, noise: float) -> Copula:
    def draw(rng: Generator, size: tuple[int, int]) -> tuple[Floats, Floats]:
        x = rng.random(size)
        return x, shape.y(x, rng) + rng.normal(0, noise, size)

    return Copula(true_ccor(shape, noise), draw)


def gaussian(rho: float) -> Copula:
    def draw(rng: Generator, size: tuple[int, int]) -> tuple[Floats, Floats]:
        x, e = rng.normal(size=(2, *size))
        return x, rho * x + np.sqrt(1 - rho**2) * e

    z, step = np.linspace(-6, 6, 1500, retstep=True)
    given_x = norm.pdf(z, rho * z[:, None], np.sqrt(1 - rho**2))
    return Copula(
        float(norm.pdf(z) @ np.abs(given_x - norm.pdf(z)).sum(axis=1)) * step**2 / 2, draw
    )


def blocks(count: int, share: float = 1) -> Copula:
    """A share of the rows lies in `count` blocks along the diagonal."""

    def draw(rng: Generator, size: tuple[int, int]) -> tuple[Floats, Floats]:
        x, other = count * rng.random((2, *size))
        return x, np.floor(np.where(rng.random(size) < share, x, other)) + rng.random(size)

    return Copula(share * (1 - 1 / count), draw)


def each(make: Callable[..., Copula], shapes: Sequence, levels: Sequence) -> Iterator[Copula]:
    return (make(shape, level) for shape in shapes for level in levels)
