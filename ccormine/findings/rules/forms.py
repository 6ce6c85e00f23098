"""A formula: how it is computed, checked against the columns' rounding, and written."""

import functools
import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from ccormine.arrays import Floats
from ccormine.findings.wording import number

ByColumn = Floats | list[Floats]

POWER_MARKS = {1: "{}", 2: "{}²", 3: "{}³", 0.5: "√{}", 1 / 3: "∛{}"}
LOG_NAMES = {1.0: "log", 1 / math.log(10): "log10", 1 / math.log(2): "log2"}


class Formula(NamedTuple):
    """A sum is constant + Σ weight·term, a product constant·Π term^weight, a log
    weight·log(factor·term + constant), and a floor ⌊term / constant⌋.
    """

    form: str
    result: int  # places among the searched columns
    terms: tuple[int, ...]
    weights: tuple[float, ...]
    constant: float
    is_close: bool = False  # but not exact
    factor: float = 1.0

    @property
    def places(self) -> set[int]:
        return {self.result, *self.terms}

    def solved_for(self, result: int) -> "Formula | None":
        """The same sum the other way round, if that keeps its constants as they are."""
        weights = {self.result: -1.0, **dict(zip(self.terms, self.weights, strict=True))}
        if self.form != "sum" or abs(sign := -weights[result]) != 1:
            return None
        terms = tuple(place for place in weights if place != result)
        slopes = tuple(sign * weights[term] for term in terms)
        return Formula("sum", result, terms, slopes, sign * self.constant)

    def computed(self, values: ByColumn, rounding: ByColumn) -> tuple[Floats, Floats]:
        """The result in each row, and how far the rounding of the terms may move it."""
        parts = [(values[t], rounding[t], w) for t, w in zip(self.terms, self.weights, strict=True)]
        term, error, weight = parts[0]
        if self.form == "floor":
            return np.floor(term / self.constant), 0 * error
        if self.form == "log":
            inside = self.factor * term + self.constant
            return weight * np.log(inside), weight * self.factor * error / inside
        found: Any = self.constant
        slack: Any = 0 if self.form == "sum" else abs(self.constant)
        for term, error, weight in parts:
            if self.form == "sum":
                found, slack = found + weight * term, slack + abs(weight) * error
            else:
                found = found * (np.cbrt(term) if weight == 1 / 3 else term**weight)
                furthest = np.maximum(np.abs(term) + math.copysign(1, weight) * error, 0)
                slack = slack * furthest**weight
        return found, slack if self.form == "sum" else slack - np.abs(found)

    def written(self, columns: Sequence[str], verb: str = "=") -> str:
        names, result = [columns[term] for term in self.terms], columns[self.result]
        if self.form == "floor":
            quotient = f"{names[0]} / {number(self.constant)}" if self.constant != 1 else names[0]
            return f"{result} is {quotient}, rounded down"
        if self.form == "log":
            inside = scaled_text(self.factor, names[0])
            inside += f" + {number(self.constant)}" if self.constant else ""
            right = f"{LOG_NAMES[self.weights[0]]}({inside})"
        else:
            right = (sum_text if self.form == "sum" else product_text)(
                names, self.weights, self.constant
            )
        return f"{result} {verb} {right}"


def length_of(value: float) -> int:
    """The significant digits that it takes to write it, or to write it as a division."""
    return min(digits_of(value), digits_of(1 / value) + 1) if value and abs(value) != 1 else 0


@functools.lru_cache(1024)
def digits_of(value: float) -> int:
    return next(
        (d for d in range(1, 12) if math.isclose(float(f"{value:.{d}g}"), value, rel_tol=1e-13)), 12
    )


def scaled_text(size: float, text: str) -> str:
    if size == 1:
        return text
    if digits_of(1 / size) < digits_of(size) or (size <= 0.01 and digits_of(1 / size) == 1):
        return f"{text} / {number(float(f'{1 / size:.10g}')).replace(',', '')}"
    if digits_of(size) > 10:
        fraction = Fraction(size).limit_denominator(12)
        return f"{fraction.numerator} × {text} / {fraction.denominator}"
    return f"{number(size).replace(',', '')} × {text}"


def sum_text(names: list[str], weights: tuple[float, ...], constant: float) -> str:
    parts = [
        (weight > 0, scaled_text(abs(weight), name))
        for name, weight in zip(names, weights, strict=True)
    ]
    parts += [(constant > 0, number(abs(constant)).replace(",", ""))] * bool(constant)
    parts.sort(key=lambda part: not part[0])
    text = "".join(f" {'+' if is_added else '−'} {part}" for is_added, part in parts)
    return text[3:] if parts[0][0] else f"−{text[3:]}"


def product_text(names: list[str], weights: tuple[float, ...], constant: float) -> str:
    above, below = (
        [
            POWER_MARKS[abs(w)].format(name)
            for name, w in zip(names, weights, strict=True)
            if w * sign > 0
        ]
        for sign in (1, -1)
    )
    size = abs(constant)
    if below and size < 1 and digits_of(1 / size) == 1:  # one division reads better than two
        size, below = 1, [number(round(1 / size)).replace(",", ""), *below]
    text = scaled_text(size, " × ".join(above)) if above else number(size)
    divisor = below[0] if len(below) == 1 else f"({' × '.join(below)})"
    return "−" * (constant < 0) + text + f" / {divisor}" * bool(below)
