"""A checksum finds damage, but not a file that was edited, or written by another program."""

from typing import Any

import numpy as np

from ccormine.evidence.fdr import BINS
from ccormine.mining.scored import OVERVIEW_BINS, Partial, Rows

NUMBER = int | float
TALLY = dict.fromkeys(("scored", "too_few_rows", "constant", "undefined", "most_rows"), int)
SCALE = {"name": str, "kind": str, "origin": NUMBER, "levels": [str]}
JOB_FORM = {"data": str}  # without the digest of its data, a job would match any other
FORMS: dict[str, dict[str, Any]] = {
    "piece": {"job": JOB_FORM, "spans": [(int, int)], "tally": TALLY},
    "part": {
        "job": {**JOB_FORM, "measures": [str], "top": int},
        "shard": (int, int),
        "top": int | None,
        "subject": {
            "name": str,
            "rows": int,
            "names": [str],
            "groups": [str],
            "skipped": [(str, str)],
        },
        "command": [str],
        "tally": TALLY,
        "pictures": [{"pair": (int, int, int), "n": int, "x": SCALE, "y": SCALE}],
    },
}


def require(condition: Any, problem: str) -> None:
    if not condition:
        raise ValueError(problem)


def has_form(value: Any, form: Any) -> bool:
    """A list stands for any number of its item, a tuple for just those, and a dict for its keys."""
    if isinstance(form, dict):
        return type(value) is dict and all(has_form(value[key], form[key]) for key in form)
    if isinstance(form, list | tuple):
        forms = form if isinstance(form, tuple) or type(value) is not list else form * len(value)
        return type(value) is list and len(value) == len(forms) and all(map(has_form, value, forms))
    return isinstance(value, form) and (form is not int or 0 <= value < 1 << 62)


def check_counts(partial: Partial) -> None:
    bins, counts, overview = partial.p_bins, partial.p_counts, partial.overview
    require(bins.ndim == 1 and overview.shape == (OVERVIEW_BINS,) * 2, "counts of another shape")
    require(bins.dtype == overview.dtype == np.int64, "counts of another type")
    require(((bins >= 0) & (bins < BINS) & (counts > 0)).all(), "p is out of range")
    require((overview >= 0).all() and has_form(partial.tally.passed_over, int), "a count is amiss")


def check_rows(rows: Rows, dtype: np.dtype, columns: int, groups: int) -> Rows:
    require(rows.ndim == 1 and rows.dtype == dtype, "rows of another type")
    require(((rows["p"] >= 0) & (rows["p"] <= 1) & ~np.signbit(rows["p"])).all(), "no valid p")
    in_table = (np.maximum(rows["x"], rows["y"]) < columns) & (rows["group"] < max(groups, 1))
    require(in_table.all(), "a pair is not in the table")
    return rows
