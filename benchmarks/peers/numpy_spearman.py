"""The 1,000 highest of a table's Spearman correlations, as a careful user of numpy would get them.

The products are in 32 bits, by blocks of the upper triangle, and each block is compared only with
the least of the best so far. The table has no gaps, and ties are not averaged.
"""

import sys

import numpy as np

TOP, BLOCK = 1000, 512

if sys.argv[1].endswith(".npy"):
    values = np.load(sys.argv[1])
else:
    import polars

    values = polars.read_parquet(sys.argv[1]).to_numpy()
ranks = np.ascontiguousarray(values.T).argsort().argsort().astype(np.float32)
ranks -= ranks.mean(axis=1, keepdims=True)
ranks /= np.linalg.norm(ranks, axis=1, keepdims=True)
best, pairs, least = np.empty(0, np.float32), np.empty(0, np.int64), 0.0
for start in range(0, len(ranks), BLOCK):
    sizes = ranks[start : start + BLOCK] @ ranks[start:].T
    np.abs(sizes, out=sizes)
    sizes[:, :BLOCK] = np.triu(sizes[:, :BLOCK], 1)
    least = least or np.partition(sizes[:8].ravel(), -TOP)[-TOP]
    row, column = np.divmod(np.flatnonzero(sizes >= least), sizes.shape[1])
    best = np.append(best, sizes[row, column])
    pairs = np.append(pairs, (start + row) * len(ranks) + start + column)
    kept = best.argsort()[-TOP:]
    best, pairs, least = best[kept], pairs[kept], best[kept[0]]
print(least)
