"""Make the stored tables for noise and plain clouds: python -m benchmarks.null_table [NAME]"""

import sys

from ccormine.evidence import plain_clouds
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


if __name__ == "__main__":
    writers = {"moments": write_moments, "clouds": write_clouds}
    for name in sys.argv[1:] or writers:
        writers[name]()
