"""A name for a pair's shape.

A small network reads the pair's outline. It was trained on generated shapes only, by
`python -m benchmarks.naming`. Where it is unsure the name is "other".
"""

import functools
from pathlib import Path

import numpy as np

from ccormine.arrays import Floats
from ccormine.evidence.fdr import NOISE_LEVEL
from ccormine.findings.outline import mirror_signs, outline
from ccormine.mining.pictures import Picture

WEIGHTS = Path(__file__).with_name("shapes.npz")
TRENDS = ("rising", "falling")
NAMES = (*TRENDS, "hump", "valley", "fork", "wave", "cross", "ring", "clusters", "fan", "other")
X_BACKWARDS = {"rising": "falling", "falling": "rising"}
Y_BACKWARDS = {**X_BACKWARDS, "hump": "valley", "valley": "hump"}
POINTS_TO_NAME = 20_000
SURE_ENOUGH = 0.6
# A false finding costs more trust than a missed one, so a doubt goes to the plain trend.
MAY_BE_A_TREND = 0.4
NEAR_THE_LINE, ALL_BUT_STRAYS = 0.1, 0.85


def shape_of(picture: Picture) -> str:
    if "category" in (picture.x.kind, picture.y.kind):
        return "clusters"
    chances = chances_of(outline(picture.points))
    if chances[: len(TRENDS)].sum() >= MAY_BE_A_TREND:
        return NAMES[chances[: len(TRENDS)].argmax()]
    name = NAMES[chances.argmax()] if chances.max() >= SURE_ENOUGH else "other"
    return near_copy(*picture.points[2:]) or name if name == "other" else name


def near_copy(u: Floats, v: Floats) -> str | None:
    """A trend with a few stray rows has a high excess, but no shape."""
    for name, line in zip(TRENDS, (u, 1 - u), strict=True):
        if np.mean(np.abs(v - line) < NEAR_THE_LINE) >= ALL_BUT_STRAYS:
            return name
    return None


def shape_unless_noise(picture: Picture | None, p: float) -> str | None:
    return shape_of(picture) if picture and p <= NOISE_LEVEL else None


def chances_of(features: Floats) -> Floats:
    """The mean over the four mirror images, so that each gets the mirrored name."""
    signal = (features * mirror_signs(len(features))).reshape(4, -1)
    for weights, bias in layers()[:-1]:
        signal = np.maximum(signal @ weights + bias, 0)
    weights, bias = layers()[-1]
    logits = signal @ weights + bias
    odds = np.exp(logits - logits.max(axis=1, keepdims=True))
    chances = odds / odds.sum(axis=1, keepdims=True)
    orders = [[NAMES.index(mirrored(name, x, y)) for name in NAMES] for x, y in np.ndindex(2, 2)]
    return np.take_along_axis(chances, np.array(orders), axis=1).mean(axis=0)


def mirrored(name: str, x_backwards: int, y_backwards: int) -> str:
    name = X_BACKWARDS.get(name, name) if x_backwards else name
    return Y_BACKWARDS.get(name, name) if y_backwards else name


@functools.cache
def layers() -> list[tuple[Floats, Floats]]:
    with np.load(WEIGHTS) as stored:
        arrays = [stored[name].astype(np.float64) for name in stored.files]
    return list(zip(arrays[::2], arrays[1::2], strict=True))
