"""The Python API. Keywords are the command line's options, and do the same."""

from ccormine.api.differences import compare
from ccormine.api.one_pair import ccor, dcor, mic
from ccormine.api.pictures import plot, report
from ccormine.api.sets import joint, score_features, select
from ccormine.api.tables import columns, explore, matrix, scan

__all__ = [
    "ccor",
    "columns",
    "compare",
    "dcor",
    "explore",
    "joint",
    "matrix",
    "mic",
    "plot",
    "report",
    "scan",
    "score_features",
    "select",
]
