"""Read a CSV without gaps, and take its matrix of Spearman's correlations in one product."""

import sys

import numpy as np
import pandas as pd

print(np.corrcoef(pd.read_csv(sys.argv[1]).rank().to_numpy(), rowvar=False).shape)
