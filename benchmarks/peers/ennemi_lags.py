"""Print the seconds for the first column's mutual information with the others, at all lags."""

import sys
import time

import pandas as pd
from ennemi import estimate_mi

values, reach = pd.read_parquet(sys.argv[1]).to_numpy(), int(sys.argv[2])
start = time.perf_counter()
estimate_mi(values[:, 0], values[:, 1:], lag=list(range(-reach, reach + 1)), max_threads=2)
print(time.perf_counter() - start)
