"""Print the seconds for one MIC, and the mean MIC, of a table's columns taken two by two."""

import sys
import timeit

import fast_mine
import numpy as np
import pandas as pd

columns = np.ascontiguousarray(pd.read_parquet(sys.argv[1]).to_numpy().T)
pairs = columns.reshape(-1, 2, columns.shape[1])


def mean_mic() -> float:
    problems = (fast_mine.MineProblem(x, y, len(x)) for x, y in pairs)
    scores = (fast_mine.mine_compute_score(p, fast_mine.MineParameter()) for p in problems)
    return float(np.mean([fast_mine.mine_mic(score) for score in scores]))


mean = mean_mic()
print(np.median(timeit.repeat(mean_mic, number=1, repeat=3)) / len(pairs), mean)
