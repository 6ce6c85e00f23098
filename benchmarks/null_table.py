"""Make the stored moments of the null distribution: python -m benchmarks.null_table"""

from ccormine.evidence.null.moments import STORED, STORED_BANDWIDTH, modelled_moments
from ccormine.measures.ccor.window import EXACT_UP_TO
from ccormine.options import FEWEST_ROWS

DRAWS = 400_000

if __name__ == "__main__":
    lines = ["n,mean,sd,skew"]
    for n in range(FEWEST_ROWS, EXACT_UP_TO + 1):
        mean, sd, skew = modelled_moments(n, STORED_BANDWIDTH, DRAWS)
        lines.append(f"{n},{mean:.7f},{sd:.7f},{skew:.3f}")
    STORED.write_text("\n".join(lines) + "\n")
