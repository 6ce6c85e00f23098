"""The 1,000 highest of a table's Spearman correlations, from one product. It has no gaps."""

import sys

import numpy as np

values = np.load(sys.argv[1])
ranks = values.argsort(axis=0).argsort(axis=0)
sizes = np.abs(np.triu(np.corrcoef(ranks, rowvar=False), 1)).ravel()
top = sizes.argpartition(-1000)[-1000:]
print(np.sort(sizes[top])[0])
