"""Rank a table's columns by their permutation importance for a target of two classes.

Histogram boosting is fitted to three quarters of the rows, and judged on the rest.
"""

import sys

import pandas as pd
from sklearn.ensemble import HistGradientBoostingClassifier
from sklearn.inspection import permutation_importance
from sklearn.model_selection import train_test_split

table = pd.read_csv(sys.argv[1])
target = table.pop(sys.argv[2])
table = table.astype(dict.fromkeys(table.select_dtypes(exclude="number"), "category"))
x, x_test, y, y_test = train_test_split(table, target, stratify=target, random_state=0)
model = HistGradientBoostingClassifier(random_state=0).fit(x, y)
found = permutation_importance(model, x_test, y_test, scoring="roc_auc", random_state=0)
print(pd.Series(found.importances_mean, table.columns).sort_values(ascending=False))
