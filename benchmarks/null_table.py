"""Make the stored tables of null distributions: python -m benchmarks.null_table [NAME]"""

import sys

import numpy as np

from ccormine.evidence import plain_clouds
from ccormine.evidence.broad import null as broad
from ccormine.evidence.broad.statistic import statistics
from ccormine.evidence.null.moments import STORED, STORED_BANDWIDTH, modelled_moments
from ccormine.measures.ccor.window import EXACT_UP_TO
from ccormine.options import FEWEST_ROWS

DRAWS = 400_000


def write_moments() -> None:
    lines = ["n,mean,sd,skew"]
    for n in range(FEWEST_ROWS, EXACT_UP_TO + 1):
        mean, sd, skew = modelled_moments(n, STORED_BANDWIDTH, DRAWS)
        lines.append(f"{n},{mean:.7f},{sd:.7f},{skew:.3f}")
    STORED.write_text("\n".join(lines) + "\n")


def write_clouds() -> None:
    lines = [f"# n, then the lift and the sd at {plain_clouds.KNOTS} knots each"]
    for n in plain_clouds.LADDER:
        curves = plain_clouds.simulated_curves(n, STORED_BANDWIDTH, 40_000_000, 40_000)
        lines.append(",".join([str(n), *(f"{value:.4f}" for value in curves.ravel())]))
    plain_clouds.STORED.write_text("\n".join(lines) + "\n")


def broad_quantiles(n: int) -> str:
    draws, rng = min(3_000_000, max(600_000_000 // n, 500_000)), np.random.default_rng(n)
    ranks = np.tile(np.arange(n, dtype=np.uint32), (500, 1))
    found = [statistics(rng.permuted(ranks, axis=1)) for _ in range(draws // len(ranks))]
    quantiles = np.quantile(found, 1 - broad.LEVELS)
    return ",".join([str(n), *(f"{value:.4f}" for value in quantiles)])


def write_broad() -> None:
    lines = ["# n, then the statistic at each of the levels", *map(broad_quantiles, broad.LADDER)]
    broad.STORED.write_text("\n".join(lines) + "\n")


if __name__ == "__main__":
    writers = {"moments": write_moments, "clouds": write_clouds, "broad": write_broad}
    for name in sys.argv[1:] or writers:
        writers[name]()
