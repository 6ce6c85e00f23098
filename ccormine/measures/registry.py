"""The measures by name. Nothing here imports numba: a measure's module loads when it is used."""

import importlib
import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from ccormine.arrays import Floats
    from ccormine.pairs.batch import Batch

# Up to this many rows the empirical copula is taken at every rank, and beyond at this many.
COPULA_NODES = 2000


class Settings(NamedTuple):
    """The options that can change a pair's scores."""

    bandwidth: float = 0.25
    mic_budget: int = 100
    seed: int = 0
    neighbors: int = 3
    alpha: float = 0.5


@dataclass(frozen=True)
class Measure:
    # "module.function" in this package, or nothing if it is derived from what it `needs`.
    function: str
    # Rough nanoseconds for one pair of n rows. It sizes chunks, and never changes a result.
    cost: Callable[[int, Settings], float]
    signed: bool = False
    needs_order: bool = True  # and so has no value for a column of categories
    needs: tuple[str, ...] = ()
    part: int | None = None  # its row, if the function gives several measures at once

    def load(self) -> Callable[["Batch", Settings], "Floats"]:
        module, function = self.function.rsplit(".", 1)
        return getattr(importlib.import_module(f"ccormine.measures.{module}"), function)


def mic_budget(n: int, cap: int) -> float:
    """The most cells that a grid of MIC may have."""
    return min(max(n**0.6, 4.0), float(cap or math.inf))


def linear(nanoseconds: float) -> Callable[[int, Settings], float]:
    return lambda n, _: nanoseconds * n


def n_log_n(nanoseconds: float) -> Callable[[int, Settings], float]:
    return lambda n, _: nanoseconds * n * math.log2(n)


def mic_cost(n: int, settings: Settings) -> float:
    budget = mic_budget(n, settings.mic_budget)
    search = min(n, 7 * budget) ** 2 * (3 + budget / 12)
    return 4 * n * budget + search if n < 1000 else 50 * n + 0.7 * search


def ccor_neighbors(n: int) -> int:
    """The k of the nearest-neighbour estimators of Ccor."""
    return max(4, round(math.sqrt(n) / 4))


def neighbors_cost(n: int, k: int) -> float:
    return n * (200 + math.sqrt(n * k) * math.log2(n) / 15)


def ccor_knn_cost(n: int, settings: Settings) -> float:
    return neighbors_cost(n, ccor_neighbors(n))


def mi_cost(n: int, settings: Settings) -> float:
    return neighbors_cost(n, settings.neighbors)


def copula_cost(n: int, settings: Settings) -> float:
    return 5 * n + 3 * min(n, COPULA_NODES) ** 2


MEASURES = {
    "ccor": Measure("ccor.estimate.score", linear(10), needs_order=False),
    "spearman": Measure("spearman.score", linear(0.3), signed=True),
    "pearson": Measure("pearson.score", linear(6), signed=True),
    "mic": Measure("mic.search.score", mic_cost),
    "dcor": Measure("dcor.score", n_log_n(3)),
    "ccor_knn": Measure("ccor.knn.score", ccor_knn_cost, needs_order=False),
    "mic_e": Measure("mic.search.score_mic_e", mic_cost),
    "dcor_raw": Measure("dcor_raw.score", n_log_n(5)),
    "kendall": Measure("kendall.score", n_log_n(5), signed=True),
    "gini": Measure("gini.score", linear(1), signed=True),
    "blomqvist": Measure("blomqvist.score", linear(1), signed=True),
    "sigma": Measure("copula_distances.scores", copula_cost, part=0),
    "phi2": Measure("copula_distances.scores", copula_cost, part=1),
    "kappa": Measure("copula_distances.scores", copula_cost, part=2),
    "phicor": Measure("phicor.score", n_log_n(6), needs_order=False),
    "mi": Measure("mi.scores", mi_cost, needs_order=False, part=0),
    "micor": Measure("mi.scores", mi_cost, needs_order=False, part=1),
    "rdc": Measure("rdc.score", linear(1200)),
    "hhg": Measure("hhg.score", lambda n, _: 4 * n * n * math.log2(n)),
    "xi": Measure("xi.score", linear(12)),
    "excess": Measure("", linear(0), needs_order=False, needs=("ccor", "spearman")),
    "ccor_multi": Measure("ccor.multi.score", lambda n, _: 20_000 + 170 * n, needs_order=False),
    "hellinger": Measure("divergences.scores", mi_cost, needs_order=False, part=0),
    "tsallis": Measure("divergences.scores", mi_cost, needs_order=False, part=1),
    "renyi": Measure("divergences.scores", mi_cost, needs_order=False, part=2),
}
DEFAULT_MEASURES = ("ccor", "spearman", "pearson", "mic", "dcor")
# With --given, the Ccor of the columns as they were. It is a column, but no measure to choose.
BEFORE, LAG = "ccor_before", "lag"
COLUMNS = {
    **MEASURES,
    BEFORE: Measure("", linear(18), needs_order=False, needs=("ccor",)),
    LAG: Measure("", linear(0), needs_order=False, needs=("ccor",)),
}


def computed_for(names: Iterable[str]) -> list[str]:
    """The measures that are run on batches, to get these."""
    wanted = (needed for name in names for needed in COLUMNS[name].needs or [name])
    return list(dict.fromkeys(wanted))


def score_batch(batch: "Batch", names: Iterable[str], settings: Settings) -> dict[str, "Floats"]:
    """Measures that share a function run it once."""
    results, out = dict[str, "Floats"](), {}
    for name in names:
        measure = COLUMNS[name]
        if measure.function not in results:
            results[measure.function] = measure.load()(batch, settings)
        result = results[measure.function]
        out[name] = result if measure.part is None else result[measure.part]
    return out
