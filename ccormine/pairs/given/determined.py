"""Columns that are functions of the given ones. Nothing is left of them but the fit's errors."""

import numpy as np

from ccormine.arrays import Flags, Floats
from ccormine.pairs.given.slices import Given

FEW_TURNS, TURNS_TO_TELL = 0.05, 20  # of those that the same values make in any order
EXACT = 1e-8  # of the variance


def determined(values: Floats, given: Given) -> Flags:
    """Whether the given columns fix each column of `values`, shaped (column, row)."""
    out = np.zeros(len(values), np.bool_)
    for number in given.numbers if len(given.numbers) else [np.zeros(len(given.cells))]:
        order = np.lexsort((number, given.cells))
        keys = np.array([given.cells[order], number[order]])
        out |= [follows(column[order], keys) for column in values]
    for codes in given.factors:
        order = codes.argsort(kind="stable")
        out |= [follows(column[order], codes[None, order].astype(np.float64)) for column in values]
    if len(given.numbers) > 1:
        out |= [is_sum_or_product(column, given.numbers) for column in values]
    return out


def follows(column: Floats, keys: Floats) -> bool:
    """Whether equal keys have equal values, and that is either telling or makes a smooth curve."""
    present = ~np.isnan(column)
    column, keys = column[present], keys if present.all() else keys[:, present]
    same_key = (keys[:, 1:] == keys[:, :-1]).all(axis=0)
    if len(column) < 2 or (same_key & (column[1:] != column[:-1])).any():
        return False
    if same_key.mean() >= 0.4:
        return True
    if (found := turns(column)) > FEW_TURNS * len(column):
        return False
    by_chance = turns(np.random.default_rng(0).permutation(column))
    return by_chance >= TURNS_TO_TELL and found <= FEW_TURNS * by_chance


def turns(column: Floats) -> int:
    rises = (column[1:] > column[:-1])[column[1:] != column[:-1]]
    return int(np.count_nonzero(rises[1:] != rises[:-1]))


def is_sum_or_product(column: Floats, numbers: Floats) -> bool:
    both = np.vstack((column, numbers))[:, ~np.isnan(column)][:, :2000]
    if both.shape[1] < TURNS_TO_TELL:
        return False
    both = both / np.abs(both).max(axis=1, keepdims=True).clip(1e-300)
    for scale in (both, np.log(both)) if (both > 0).all() else (both,):
        y, *terms = scale - scale.mean(axis=1, keepdims=True)
        basis = np.transpose(terms)
        if ((y - basis @ np.linalg.lstsq(basis, y)[0]) ** 2).sum() <= EXACT * (y @ y):
            return True
    return False
