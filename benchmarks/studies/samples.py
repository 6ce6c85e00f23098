"""The paper's shapes, and the scores of many samples at once."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import polars as pl
from matplotlib.figure import Figure

import ccormine
from ccormine.arrays import Floats

IMAGES = Path(__file__).parents[2] / "docs" / "images"


class Shape(NamedTuple):
    f: Callable[[Floats], Floats]
    mirrored: bool = False  # y = ±f(x)

    def y(self, x: Floats, rng: np.random.Generator) -> Floats:
        return self.f(x) * (rng.choice([-1, 1], x.shape) if self.mirrored else 1)


LINE = Shape(lambda x: x)
PARABOLA = Shape(lambda x: 4 * (x - 0.5) ** 2)
CIRCLE = Shape(lambda x: np.sqrt(x - x * x), mirrored=True)
CROSS = Shape(lambda x: x - 0.5, mirrored=True)


def scores(x: Floats, y: Floats, measures: Sequence[str], **options: Any) -> dict[str, Floats]:
    """The size of each measure for each sample. x and y are shaped (sample, row).

    "mi20" is mi with 20 neighbours, and "broad" is −log p of that test.
    """
    sample = np.repeat(np.arange(len(x)), x.shape[1])
    table = pl.DataFrame({"sample": sample, "x": x.ravel(), "y": y.ravel()})

    def scan(names: Sequence[str], **more: Any) -> pl.DataFrame:
        found = ccormine.scan(
            table, by="sample", measures=names, independent=True, **options, **more
        )
        return found.sort(pl.col("group").cast(int))

    test = options.pop("test", "broad" if "broad" in measures else "ccor")
    found = scan([name for name in measures if name not in ("mi20", "broad", "p")], test=test)
    found = found.with_columns(broad=-pl.col("p").log())
    if "mi20" in measures:
        found = found.with_columns(mi20=scan(["mi"], neighbors=20)["mi"])
    return {name: found[name].abs().to_numpy() for name in measures}


def save(figure: Figure, name: str) -> None:
    figure.savefig(IMAGES / f"{name}.png", dpi=90, metadata={"Software": None})
