"""Drop the pairs that cannot be in the result, whatever the other chunks hold."""

import heapq

import numpy as np

from ccormine.arrays import Floats
from ccormine.evidence.fdr import bins_of
from ccormine.mining.scored import Rows
from ccormine.options import Filters


def in_rank_order(rows: Rows) -> Rows:
    """The rows from the highest score down. Equal scores keep the order of the file."""
    return rows[np.lexsort((rows["y"], rows["x"], rows["group"], -rows["score"]))]


def scored_by(rows: Rows, scores: Floats) -> Rows:
    """The rows with a score above 0, with that score."""
    rows = rows[scores > 0]
    rows["score"] = scores[scores > 0]
    return rows


def shortlist(rows: Rows, filters: Filters) -> Rows:
    if filters.min_score is not None:
        rows = rows[rows["score"] >= filters.min_score]
    if filters.fdr is not None:
        rows = rows[rows["p"] <= filters.fdr]  # q is never below p
    if not filters.top or len(rows) <= filters.top:
        return rows
    leads = rows["score"] >= np.partition(rows["score"], -filters.top)[-filters.top]
    if filters.fdr is None:
        return in_rank_order(rows[leads])[: filters.top]
    has_smaller_p = rows["p"] < rows["p"][leads].max()
    return without_outclassed(in_rank_order(rows[leads | has_smaller_p]), filters.top)


def exact_shortlist(rows: Rows, filters: Filters) -> Rows:
    """The shortest possible shortlist, which is the same in whatever order the chunks came."""
    ranked = in_rank_order(shortlist(rows, filters))
    if filters.fdr is None or not filters.top:
        return ranked
    keep, smallest = [], list[int]()  # a heap of negated bins, with the largest bin on top
    for place, p_bin in enumerate(bins_of(ranked["p"]).tolist()):
        if len(smallest) < filters.top or p_bin < -smallest[0]:
            keep.append(place)
            (heapq.heappush if len(smallest) < filters.top else heapq.heapreplace)(smallest, -p_bin)
    return ranked[keep]


def without_outclassed(ranked: Rows, top: int) -> Rows:
    """The rows that may yet be in the top under --fdr.

    Which p will pass is known only at the end. But a pair is out in any case if `top`
    others rank above it and have no larger a p, since those would pass with it.
    """
    bins = bins_of(ranked["p"])
    keep = np.ones(len(ranked), np.bool_)
    smallest, start = bins[:top], top
    while start < len(ranked):
        block = slice(start, start + max(top, min(start // 2, 1 << 14)))
        keep[block] = bins[block] < smallest.max()
        smallest = np.partition(np.concatenate((smallest, bins[block][keep[block]])), top - 1)[:top]
        start = block.stop
    return ranked[keep]
