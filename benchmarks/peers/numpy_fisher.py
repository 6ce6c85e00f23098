"""The 1,000 largest differences of Fisher's z between two groups' Spearman matrices."""

import sys

import numpy as np

values, n_a = np.load(sys.argv[1]), int(sys.argv[2])
sizes = None
for part in (values[:n_a], values[n_a:]):
    z = np.corrcoef(part.argsort(axis=0).argsort(axis=0), rowvar=False)
    np.fill_diagonal(z, 0)
    np.arctanh(z, out=z)
    sizes = z if sizes is None else np.abs(np.subtract(sizes, z, out=z), out=z)
del z
sizes = sizes[np.tri(len(sizes), k=-1, dtype=bool)]
top = sizes.argpartition(-1000)[-1000:]
print(np.sort(sizes[top])[0])
