"""Numbers with a remark: 8.4 b, 12*, 39.1 mm, <0.25 and >100."""

import re

import numpy as np
import polars as pl

from ccormine.arrays import Floats
from ccormine.messages.phrases import counted, quoted
from ccormine.tables.cells.spelling import FLAG
from ccormine.tables.table import Column

FOOTNOTE = r"\s?[*†‡]+"
BELOW, ABOVE = r"^(?:<=?|≤)\s?", r"^(?:>=?|≥)\s?"
DIGIT = r"[-+]?[.,]?\d"
UNIT = re.compile(r"[-+−]?[\d.,]*\d\s?((?:[^\W\d_]|°)[^\s_]{0,11})")


def is_qualified(cells: pl.Series) -> pl.Series:
    return cells.str.contains(rf"{BELOW}{DIGIT}|{ABOVE}{DIGIT}|[\d:](?:{FLAG}|{FOOTNOTE})$")


def has_flags(cells: pl.Series) -> bool:
    """A unit would follow every number, and a flag follows only some."""
    is_bare = cells.str.contains(r"\d$")
    return 3 * is_bare.sum() >= cells.count()


def common_unit(cells: pl.Series) -> str:
    """What follows the number in every cell, if anything does."""
    match = UNIT.fullmatch(cells.drop_nulls()[0])
    return match[1] if match and cells.str.ends_with(match[1]).all() else ""


def without_flags(cells: pl.Series, has_letters: bool) -> pl.Series:
    flags = f"{FLAG}|{FOOTNOTE}" if has_letters else FOOTNOTE
    return cells.str.replace(rf"([\d:])(?:{flags})$", "${1}")


def without_signs(cells: pl.Series) -> pl.Series:
    return cells.str.replace(f"(?:{BELOW}|{ABOVE})({DIGIT})", "${1}")


def tie_beyond(column: Column, cells: pl.Series, values: Floats) -> None:
    """Cells beyond a limit come with that limit as their value, and are tied past all others."""
    sides = [cells.str.contains(side).fill_null(False).to_numpy() for side in (BELOW, ABOVE)]
    measured = values[~sides[0] & ~sides[1] & ~np.isnan(values)]
    for side, sign, word in zip(sides, (1, -1), ("below", "above"), strict=True):
        if not len(limits := sign * values[side & ~np.isnan(values)]) or not len(measured):
            continue
        least = (sign * measured).min()
        crossed = np.count_nonzero(sign * measured < limits.max())
        if crossed and len(limits) == 1:
            values[side] = np.nan  # a lone limit amid the values is more likely a slip
            continue
        beyond = min(limits.min(), least - 1e-9 * (abs(least) or 1))
        values[side & ~np.isnan(values)] = sign * beyond
        example = quoted(cells.filter(side)[0], 20)
        column.remarks.append(
            f"{counted(len(limits), 'cell')} such as {example} tied {word} the rest."
        )
        if crossed > len(measured) / 10:
            column.warnings.append(f"{crossed:,} measured values lie {word} one of its limits too.")
