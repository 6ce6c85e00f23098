"""Print ccc's seconds for a pair, among a table's first 300 columns. All would take an hour.

It runs on the cores given and on one, and the faster counts.
"""

import sys
import timeit

import numpy as np
import pandas as pd
from ccc.coef import ccc

if __name__ == "__main__":
    columns = np.ascontiguousarray(pd.read_parquet(sys.argv[1]).to_numpy().T[:300])
    ccc(columns[:5])
    times = [
        timeit.timeit(lambda jobs=jobs: ccc(columns, n_jobs=jobs), number=1)
        for jobs in (1, int(sys.argv[2]))
    ]
    print(min(times) / (300 * 299 / 2))
