"""Read a table and take its matrix of Spearman's correlations."""

import sys

import pandas as pd

path = sys.argv[1]
table = pd.read_csv(path) if path.endswith(".csv") else pd.read_parquet(path)
table = table.drop(columns="CountryID", errors="ignore")
print(table.corr("spearman", min_periods=50, numeric_only=True).shape)
