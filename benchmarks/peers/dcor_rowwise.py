"""Print the seconds for one distance correlation of ranks, among a table's columns."""

import sys
import timeit

import dcor
import numpy as np
import pandas as pd

ranks = np.ascontiguousarray(pd.read_parquet(sys.argv[1]).rank().to_numpy().T)
x, y = ranks[1:].copy(), ranks[:-1].copy()
times = timeit.repeat(lambda: dcor.rowwise(dcor.distance_correlation, x, y), number=1, repeat=6)
print(np.median(times[1:]) / len(x))
