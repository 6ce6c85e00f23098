"""Levels that have an order: declared, or plain from their spelling."""

import csv
import re
from collections.abc import Sequence

import polars as pl

from ccormine.arrays import Floats
from ccormine.errors import CcormineError, OptionError
from ccormine.messages.phrases import listed, quoted
from ccormine.messages.spelling import option
from ccormine.tables.table import Column

NUMBER = r"[-+]?(?:inf|\d[\d,]*(?:\.\d+)?(?:e[-+]?\d+)?)"
BRACKETS = re.compile(r"[(\[]\s*([^,\s]+)\s*,\s*([^,\s]+)\s*[)\]]")
RANGE = re.compile(rf"[$€£]?({NUMBER})\s?(?:-|–|to)\s?[$€£]?({NUMBER})", re.IGNORECASE)
UNDER = re.compile(rf"(?:<=?|≤|under|less than)\s?[$€£]?({NUMBER})", re.IGNORECASE)
OVER = re.compile(rf"(?:(?:>=?|≥|over)\s?[$€£]?({NUMBER})|[$€£]?({NUMBER})\s?\+)", re.IGNORECASE)
MOST_INTERVALS = 200


def take_order(column: Column, cells: pl.Series, levels: Sequence[str], values: Floats) -> None:
    values[:] = cells.cast(pl.Enum(levels)).to_physical().to_numpy()
    column.kind, column.levels, column.skipped = "ordered", tuple(levels), ""


def levels_given(name: str, line: str, cells: pl.Series) -> list[str]:
    """`line` is that of --order, and `cells` have their missing values as null."""
    levels = parse_levels(line)
    if len(set(levels)) < max(len(levels), 2):
        raise OptionError(
            f"{option('order')} {quoted(name)} needs two levels or more, each once: A,B,C."
        )
    if others := sorted(set(cells.drop_nulls().unique()) - set(levels)):
        raise CcormineError(
            f"{option('order')} {quoted(name)} lacks {listed(others)}. Add each level, or mark it "
            f"as missing with {option('na_in')}."
        )
    return levels


def parse_levels(line: str) -> list[str]:
    one_line = line.replace("\r", " ").replace("\n", " ")
    return [level.strip() for level in next(csv.reader([one_line], skipinitialspace=True), [])]


def bounds_of(level: str) -> tuple[float, float] | None:
    def number(text: str) -> float:
        return float(text.replace(",", ""))

    try:
        if match := BRACKETS.fullmatch(level) or RANGE.fullmatch(level):
            return number(match[1]), number(match[2])
        if match := UNDER.fullmatch(level):
            return -float("inf"), number(match[1])
        if match := OVER.fullmatch(level):
            return number(match[1] or match[2]), float("inf")
        return number(level), number(level)
    except ValueError:
        return None


def as_intervals(cells: pl.Series) -> list[str] | None:
    """The levels in order, if they are intervals that do not overlap, such as (0, 10] or 18-24."""
    present = cells.drop_nulls()
    if bounds_of(present[0]) is None or not 1 < len(levels := present.unique()) <= MOST_INTERVALS:
        return None
    known = sorted((bounds, level) for level in levels if (bounds := bounds_of(level)))
    ends = [end for bounds, _ in known for end in bounds]
    has_width = any(0 < high - low < float("inf") for (low, high), _ in known)
    fits = len(known) == len(levels) and ends == sorted(ends) and has_width
    return [level for _, level in known] if fits else None
