"""How finely a column is written."""

from typing import Any

import numpy as np

from ccormine.arrays import Flags, Floats

MOST_DECIMALS = 12


def rounding_of(values: Floats) -> Floats:
    """The most by which each value may have been rounded, going by how all of them are written."""
    known = values[~np.isnan(values) & (values != 0)]
    known, sizes = np.abs(known[:: len(known) // 500 + 1]), np.abs(values)
    if not len(known):
        return sizes * 0
    # A number is written with so many decimals, or with so many significant digits.
    decimals = fewest_decimals(known)
    digits = fewest_decimals(known / 10 ** np.floor(np.log10(known)))
    by_digits: Any = 0
    if 2 <= digits < MOST_DECIMALS:
        with np.errstate(divide="ignore"):
            by_digits = np.exp((np.floor(np.log10(sizes)) - digits) * np.log(10)) / 2
    # 32-bit floats that were since written with 15 digits are no longer quite so.
    singles = known.clip(max=1e38).astype(np.float32)
    is_single = decimals > 4 and bool((np.abs(singles - known) <= 1e-14 * known).all())
    by_decimals: Any = 10.0**-decimals / 2 * (decimals < MOST_DECIMALS)
    if 0 < decimals < MOST_DECIMALS and is_written_with(known, decimals - 1).mean() > 0.35:
        # Some of the rows have a decimal less, as where two surveys were joined.
        by_decimals = by_decimals * np.where(is_written_with(sizes, decimals - 1), 10, 1)
    return np.maximum(np.maximum(by_digits, by_decimals), sizes * (2e-7 if is_single else 1e-12))


def is_written_with(sizes: Floats, decimals: Any) -> Flags:
    with np.errstate(over="ignore", invalid="ignore"):
        scaled = sizes * 10.0**decimals
        return np.abs(scaled - np.rint(scaled)) <= 1e-13 * scaled


def fewest_decimals(sizes: Floats) -> int:
    is_enough = is_written_with(sizes, np.arange(MOST_DECIMALS)[:, None]).mean(axis=1) >= 0.97
    return int(is_enough.argmax()) if is_enough.any() else MOST_DECIMALS
