"""From close fits to formulas, which have plain constants and hold to the columns' rounding."""

import itertools
from collections.abc import Iterator, Sequence
from fractions import Fraction

import numpy as np

from ccormine.arrays import Flags, Floats, Ints
from ccormine.findings.rules.close_fits import FEWEST_ROWS, Columns
from ccormine.findings.rules.forms import LOG_NAMES, POWER_MARKS, Formula, length_of
from ccormine.findings.rules.rule import Rule, exceptions_text, share_text, spread_of
from ccormine.findings.variables import Variable

MOST_ADDED, MOST_MULTIPLIED = 6, 3
CLOSE_LINK = 0.8  # |r| of a copy, with some of its rows broken
HOLDS = 0.95  # of the rows
# Rounding may excuse so much of the result's spread. With more, a close fit would pass.
MOST_SLACK = 0.05
FINE_SLACK = 0.004  # of that spread, in a formula with long constants
DIGITS_OF_A_FACTOR, DIGITS_OF_A_WEIGHT = 7, 4  # at most: of a change of units, and in a sum


class FormulaSearch:
    """`values` and `rounding` are shaped (column, row), and hold a sample of the rows."""

    def __init__(self, variables: Sequence[Variable], rows: Ints) -> None:
        self.variables = variables
        self.values = np.array([variable.values[rows] for variable in variables])
        self.rounding = np.array([variable.rounding[rows] for variable in variables])
        with np.errstate(divide="ignore"):
            self.logs = np.log(np.where(self.values == 0, np.nan, np.abs(self.values)))
        self.in_values = Columns(self.values)

    def formulas(self) -> list[Formula]:
        """Copies are found first. One of each set stands for it in the longer formulas."""
        in_logs = Columns(self.logs)
        found = [
            *self.copies(self.in_values, "sum"),
            *self.copies(in_logs, "product"),
            *self.logarithms(in_logs),
        ]
        copies, original = [], list(range(len(self.values)))
        for formula in sorted(found, key=self.awkwardness):
            ours, theirs = original[formula.result], original[formula.terms[0]]
            if ours != theirs:
                copies.append(formula)
                original = [theirs if place == ours else place for place in original]
        longer = []
        for form, values, most in (
            ("sum", self.values, MOST_ADDED),
            ("product", self.logs, MOST_MULTIPLIED),
        ):
            # A copy on the other scale, such as a square among sums, is a term in its own right.
            kept = self.without_copies([formula for formula in copies if is_linear(formula, form)])
            columns = (
                Columns(values[kept])
                if len(kept) < len(values)
                else (self.in_values if form == "sum" else in_logs)
            )
            sets = {
                frozenset(kept[[result, *terms]].tolist())
                for result, terms in columns.close_fits(most)
                if len(terms) > 1
            }
            longer += independent(
                sorted(filter(None, (self.best_way(form, s) for s in sets)), key=self.awkwardness)
            )
        return [*copies, *longer]

    def without_copies(self, copies: list[Formula]) -> Ints:
        kept = np.ones(len(self.values), np.bool_)
        for formula in copies:
            kept[formula.result if kept[formula.result] else formula.terms[0]] = False
        return np.flatnonzero(kept)

    def copies(self, columns: Columns, form: str) -> Iterator[Formula]:
        for pair in close_pairs(columns, columns):
            fit = columns.fit(pair[0], [pair[1]])
            if (
                fit
                and fit.typical_error <= MOST_SLACK
                and (formula := self.best_way(form, frozenset(pair)))
            ):
                yield formula

    def logarithms(self, in_logs: Columns) -> Iterator[Formula]:
        for result, term in close_pairs(self.in_values, in_logs):
            # The spreads tell the base, near enough to spare most pairs a check.
            ours, theirs = bulk_width(self.values[result]), bulk_width(self.logs[term])
            bases = [
                weight for weight in LOG_NAMES if 0.3 * theirs <= ours / weight <= 1.7 * theirs
            ]
            for weight, shift in itertools.product(bases, (0.0, 1.0)):
                if self.is_true(formula := Formula("log", result, (term,), (weight,), shift)):
                    yield formula

    def best_way(self, form: str, places: frozenset[int]) -> Formula | None:
        """The relation among these columns, solved for the one that a person would."""
        by_name = sorted(places, key=lambda place: self.variables[place].name)
        plain = self.plain_sum if form == "sum" else self.plain_product
        ways = (plain(result, tuple(p for p in by_name if p != result)) for result in by_name)
        first = next(ways)  # if it holds one way round, it does so in all
        found = [first, *ways] if first or form == "product" else []
        return min(filter(self.is_plain, filter(None, found)), key=self.awkwardness, default=None)

    def is_computed(self, formula: Formula) -> bool:
        """Whether it holds to the result's own rounding, with the terms as they are written."""
        return bool(self.holds(formula, exact_terms=True)[0].mean() >= HOLDS)

    def is_plain(self, formula: Formula) -> bool:
        """Whether its constants are short, or else too sharply fixed to be those of a close fit."""
        constants = (formula.constant,) if formula.form == "product" else formula.weights
        if max(map(length_of, constants)) <= (1 if formula.form == "product" else 2):
            return True
        _, slack = formula.computed(self.values, self.rounding)
        result = self.values[formula.result]
        most = (
            FINE_SLACK
            * spread_of(result[~np.isnan(result)])
            * (4 if len(formula.terms) == 1 else 1)
        )
        return bool(
            np.nanmedian(slack + self.rounding[formula.result]) <= most or self.is_computed(formula)
        )

    def awkwardness(self, formula: Formula) -> tuple[object, ...]:
        """Less for the way round that a person would write."""
        weights, result = formula.weights, self.variables[formula.result]
        negatives, is_rough = sum(weight < 0 for weight in weights), not self.is_computed(formula)
        if formula.form == "product":
            roots = sum(weight % 1 != 0 for weight in weights)
            order: tuple[float, ...] = (
                roots,
                is_rough,
                result.is_whole,
                negatives,
                length_of(formula.constant),
            )
        else:
            digits = sum(map(length_of, (*weights, formula.constant))) * (formula.form == "sum")
            # Of two copies, the one that was computed is mostly written more finely.
            coarseness = np.nanmedian(self.rounding[formula.result]) / np.nanstd(
                self.values[formula.result]
            )
            fractions = sum(abs(weight) < 1 for weight in weights)
            order = negatives, is_rough, digits, round(float(np.log(coarseness))), fractions
        return len(weights), formula.form == "product", *order, len(result.name), result.name

    def holds(self, formula: Formula, exact_terms: bool = False) -> tuple[Flags, Ints]:
        return holding(formula, self.values, self.rounding, exact_terms)

    def is_true(self, formula: Formula, least: float = HOLDS) -> bool:
        holds, rows = self.holds(formula)
        if len(rows) < FEWEST_ROWS or holds.mean() < least:
            return False
        # It must not hold only where nothing happens, as in rows of zeros.
        result = self.values[formula.result, rows]
        is_unusual = result != np.sort(result)[len(result) // 2]
        return bool(
            is_unusual.sum() >= FEWEST_ROWS / 2 and holds[is_unusual].mean() >= least - 0.05
        )

    def plain_sum(self, result: int, terms: tuple[int, ...]) -> Formula | None:
        """Fix each constant in turn at its shortest value that holds, and fit the rest again."""
        rows = np.flatnonzero(~np.isnan(self.values[[result, *terms]]).any(axis=0))
        x = np.vstack((self.values[np.array(terms)[:, None], rows], np.ones(len(rows))))
        y = self.values[result, rows]
        errors = self.rounding[result, rows] + self.rounding[np.array(terms)[:, None], rows].min(
            axis=0
        )
        weights = inlier_weights(x, y) * (errors.min() + 1e-300) / (errors + 1e-300)

        def completed(fixed: dict[int, float]) -> Formula:
            free = [i for i in range(len(x)) if i not in fixed]
            left = y - sum(value * x[i] for i, value in fixed.items())
            slopes = {
                **dict(zip(free, least_squares(x[free], left, weights), strict=True)),
                **fixed,
            }
            return Formula(
                "sum",
                result,
                terms,
                tuple(slopes[i] for i in range(len(terms))),
                slopes[len(terms)],
            )

        fixed: dict[int, float] = {}
        if not self.is_true(formula := completed(fixed)):
            return None
        least = max(HOLDS, self.holds(formula)[0].mean() - 0.005)
        if self.is_true(through_zero := completed({len(terms): 0.0}), least):
            formula, fixed = through_zero, {len(terms): 0.0}
        for i in (i for i in range(len(x)) if i not in fixed):
            tries = (
                completed({**fixed, i: value})
                for value in plain_values((*formula.weights, formula.constant)[i], len(terms))
            )
            if (found := next((f for f in tries if self.is_true(f, least)), None)) is None:
                return None
            formula = found
            fixed[i] = (*formula.weights, formula.constant)[i]
        return self.with_rare_term(formula)

    def with_rare_term(self, formula: Formula) -> Formula:
        """Add a column that is nearly always 0, if it mends the rows that break the sum."""
        holds, rows = self.holds(formula)
        broken = rows[~holds]
        if len(broken) < 3 or len(formula.terms) >= MOST_ADDED:
            return formula
        missing = (
            self.values[formula.result, broken]
            - formula.computed(self.values, self.rounding)[0][broken]
        )
        distances = np.nan_to_num(
            np.abs(np.abs(self.values[:, broken]) - np.abs(missing)), nan=np.inf
        )
        term = int(np.median(distances, axis=1).argmin())
        for sign in (1.0, -1.0) if term not in (formula.result, *formula.terms) else ():
            longer = formula._replace(
                terms=(*formula.terms, term), weights=(*formula.weights, sign)
            )
            if np.count_nonzero(self.holds(longer)[0]) >= len(rows) - len(broken) / 4:
                return longer
        return formula

    def plain_product(self, result: int, terms: tuple[int, ...]) -> Formula | None:
        places = np.array([result, *terms])
        rows = np.flatnonzero(~np.isnan(self.logs[places]).any(axis=0))
        if len(rows) < FEWEST_ROWS:
            return None
        x = np.vstack((self.logs[places[1:, None], rows], np.ones(len(rows))))
        y = self.logs[result, rows]
        errors = (
            self.rounding[places[:, None], rows] / np.abs(self.values[places[:, None], rows])
        ).sum(axis=0)
        weights = inlier_weights(x, y) / errors.clip(np.median(errors))
        powers = tuple(nearest_power(slope) for slope in least_squares(x, y, weights)[:-1])
        unscaled = Formula("product", result, terms, powers, 1.0)
        with np.errstate(all="ignore"):
            ratios = (
                self.values[result, rows] / unscaled.computed(self.values, self.rounding)[0][rows]
            )
        precise = ratios[(errors <= np.median(errors)) & np.isfinite(ratios)]
        if not len(precise) or not self.is_true(
            formula := unscaled._replace(constant=float(np.median(precise)))
        ):
            return None
        least = max(HOLDS, self.holds(formula)[0].mean() - 0.005)
        tries = (formula._replace(constant=value) for value in plain_values(formula.constant, 1))
        return next((plain for plain in tries if self.is_true(plain, least)), None)

    def rule_of(self, formula: Formula) -> Rule | None:
        """The formula checked on all the rows, in words."""
        places = (formula.result, *formula.terms)
        variables = [self.variables[place] for place in places]
        values = np.array([variable.values for variable in variables])
        rounding = np.array([variable.rounding for variable in variables])
        own = formula._replace(result=0, terms=tuple(range(1, len(places))))
        holds, rows = holding(own, values, rounding)
        if holds.mean() < HOLDS:
            return None
        text = own.written(lambda place: variables[place].name) + share_text(holds)
        text += "." + exceptions_text(holds, rows, variables) if not holds.all() else ""
        expected = own.computed(values, rounding)[0]
        return Rule(
            "rule", "formula", text, variables[0], tuple(variables[1:]), expected, len(places) == 2
        )


def holding(
    formula: Formula, values: Floats, rounding: Floats, exact_terms: bool = False
) -> tuple[Flags, Ints]:
    """Whether it holds in each of the rows on which it has a value, and those rows."""
    expected, slack = formula.computed(values, rounding)
    rows = np.flatnonzero(np.isfinite(expected + values[formula.result]))
    if not len(rows):
        return np.zeros(1, np.bool_), rows
    found = values[formula.result, rows]
    slack = rounding[formula.result, rows] + np.nan_to_num(slack[rows]) * (not exact_terms)
    spread = spread_of(found)
    if np.median(slack) > MOST_SLACK * spread:  # small whole numbers must agree exactly
        slack = np.full(len(rows), 1e-9 * spread)
    return np.abs(found - expected[rows]) <= slack * (1 + 1e-6) + 1e-11 * spread, rows


def close_pairs(ours: Columns, theirs: Columns) -> list[tuple[int, int]]:
    """Each column with the two others that follow it most closely, if they do so closely."""
    links, pairs = ours.links_to(theirs)[0], set()
    for _ in range(2):
        own, best = np.arange(len(links)), links.argmax(axis=1)
        pairs |= {
            (i, int(best[i])) for i in np.flatnonzero(links[own, best] >= CLOSE_LINK).tolist()
        }
        links[own, best] = 0
    return sorted({(min(pair), max(pair)) for pair in pairs} if ours is theirs else pairs)


def bulk_width(values: Floats) -> float:
    """The range of the middle nine tenths, which a few broken rows hardly move."""
    ordered = np.sort(values[~np.isnan(values)])
    return float(ordered[-1 - len(ordered) // 20] - ordered[len(ordered) // 20])


def least_squares(x: Floats, y: Floats, weights: Floats) -> list[float]:
    sizes = np.linalg.norm(x * weights, axis=1).clip(1e-300)
    return (np.linalg.lstsq((x * weights).T / sizes, y * weights)[0] / sizes).tolist()


def inlier_weights(x: Floats, y: Floats) -> Floats:
    """1 for the nine rows in ten that a linear fit suits best, and else 0."""
    both = np.vstack((x[:-1], y))
    distances = np.abs(both - np.median(both, axis=1, keepdims=True))
    weights = 1 / (distances / np.quantile(distances, 0.9, axis=1, keepdims=True).clip(1e-300)).max(
        axis=0
    ).clip(1, 1e6)
    kept = np.ones(len(y))
    for _ in range(4):
        errors = np.abs(y - least_squares(x, y, weights * kept) @ x) * weights
        kept = (errors <= np.partition(errors, 9 * len(y) // 10)[9 * len(y) // 10]) * 1.0
    return kept


def plain_values(value: float, terms: int) -> Iterator[float]:
    """Short numbers near the value, the shortest first."""
    for digits in (
        range(1, (DIGITS_OF_A_FACTOR if terms == 1 else DIGITS_OF_A_WEIGHT) + 1) if value else ()
    ):
        yield float(f"{value:.{digits}g}")
        if abs(value) < 1:
            yield 1 / float(f"{1 / value:.{digits}g}")
        if digits == 2 and (fraction := float(Fraction(value).limit_denominator(12))):
            yield fraction


def nearest_power(slope: float) -> float:
    return float(np.sign(slope) or 1) * min(POWER_MARKS, key=lambda power: abs(power - abs(slope)))


def is_linear(copy: Formula, form: str) -> bool:
    """Whether a copy is a straight line of its original on the scale of this form."""
    is_multiple = copy.form == "sum" and not copy.constant
    return copy.form == form or is_multiple


def independent(formulas: list[Formula]) -> list[Formula]:
    """Less those that follow from earlier ones."""
    width = 1 + max((max(formula.result, *formula.terms) for formula in formulas), default=0)
    kept, basis = [], np.empty((0, width))
    for formula in formulas:
        relation = np.zeros(width)
        relation[[formula.result, *formula.terms]] = -1, *formula.weights
        relation /= np.linalg.norm(relation)
        relation -= relation @ basis.T @ basis
        if (size := np.linalg.norm(relation)) > 1e-6:
            kept.append(formula)
            basis = np.vstack((basis, relation / size))
    return kept
