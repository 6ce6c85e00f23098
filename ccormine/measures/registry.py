"""The measures by name. Nothing here imports numba: a measure's module loads when it is used."""

import importlib
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from ccormine.arrays import Floats
    from ccormine.measures.batch import Batch


class Settings(NamedTuple):
    """The options that can change a pair's scores."""

    bandwidth: float = 0.25
    mic_budget: int = 100
    seed: int = 0
    neighbors: int = 3


@dataclass(frozen=True)
class Measure:
    function: str  # "module.function" in this package
    # Rough nanoseconds for one pair of n rows. It sizes chunks, and never changes a result.
    cost: Callable[[int, Settings], float]
    signed: bool = False
    needs_order: bool = True  # and so has no value for a column of categories

    def load(self) -> Callable[["Batch", Settings], "Floats"]:
        module, function = self.function.split(".")
        return getattr(importlib.import_module(f"ccormine.measures.{module}"), function)


def mic_budget(n: int, cap: int) -> float:
    """The most cells that a grid of MIC may have."""
    return min(max(n**0.6, 4.0), cap or math.inf)


def linear(nanoseconds: float) -> Callable[[int, Settings], float]:
    return lambda n, _: nanoseconds * n


def n_log_n(nanoseconds: float) -> Callable[[int, Settings], float]:
    return lambda n, _: nanoseconds * n * math.log2(n)


def mic_cost(n: int, settings: Settings) -> float:
    budget = mic_budget(n, settings.mic_budget)
    return 4 * n * budget + min(n, 7 * budget) ** 2 * (3 + budget / 12)


MEASURES = {
    "ccor": Measure("ccor.score", linear(10), needs_order=False),
    "spearman": Measure("spearman.score", linear(0.3), signed=True),
    "pearson": Measure("pearson.score", linear(6), signed=True),
    "mic": Measure("mic.score", mic_cost),
    "dcor": Measure("dcor.score", n_log_n(3)),
}
DEFAULT_MEASURES = ("ccor", "spearman", "pearson", "mic", "dcor")
