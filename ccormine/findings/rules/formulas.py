"""From close fits to formulas, which have plain constants and hold to the columns' rounding."""

import decimal
import functools
import itertools
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ccormine.arrays import Flags, Floats, Ints
from ccormine.findings.rules.close_fits import FEWEST_ROWS, Columns, quantiles
from ccormine.findings.rules.forms import LOG_NAMES, POWER_MARKS, Formula, length_of
from ccormine.findings.rules.rule import Rule, exceptions_text, middle_of, share_text, spread_of
from ccormine.findings.variables import Variable
from ccormine.findings.wording import number

MOST_ADDED, MOST_MULTIPLIED = 6, 3
CLOSE_LINK = 0.8  # |r| of a copy, with some of its rows broken
HOLDS = 0.95  # of the rows
# Two rare flags agree in most rows by chance, so a result of so few values must hold in more.
FEW_VALUES, HOLDS_WITH_FEW = 3, 0.995
# Rounding may excuse so much of the result's spread. With more, a close fit would pass.
MOST_SLACK = 0.05
FINE_SLACK = 0.004  # of that spread, in a formula with long constants
DIGITS_OF_A_FACTOR, DIGITS_OF_A_WEIGHT = 7, 4  # at most: of a change of units, and in a sum
# A close formula errs by so much of the spread in nine rows of ten, and by so many times less than
# any of its terms would alone.
MOST_ERROR, LEAST_GAIN = 0.05, 5
YEAR = 365.25  # days
LARGEST = 1e100  # of the values that are searched, so that their squares are finite


class Relation(NamedTuple):
    """A robust linear fit among some columns, or among their logs."""

    rows: Ints  # that have them all
    weights: Floats  # of those rows
    slopes: dict[int, float]  # by column: the sum of slope × value is constant

    def solved_for(self, result: int, terms: Sequence[int]) -> list[float]:
        return [-self.slopes[term] / self.slopes[result] for term in terms]


class FormulaSearch:
    """`values` and `rounding` are shaped (column, row), and hold a sample of the rows."""

    def __init__(self, variables: Sequence[Variable], rows: Ints) -> None:
        self.variables = variables
        self.values = np.array([variable.values[rows] for variable in variables])
        self.values[np.abs(self.values) > LARGEST] = np.nan
        self.rounding = np.array([Variable(v.scale, v.values[rows]).rounding for v in variables])
        self.logs = np.log(np.where(self.values == 0, np.nan, np.abs(self.values)))
        self.in_values = Columns(self.values)
        self.links = self.in_values.links_to(self.in_values)
        self.spread = functools.cache(lambda place: spread_of(known(self.values[place])))
        self.relation = functools.cache(self._relation)
        self.holds = functools.lru_cache(64)(self._holds)

    def formulas(self) -> list[Formula]:
        """Copies are found first. One of each set stands for it in the longer formulas."""
        in_logs = Columns(self.logs)
        found = [
            *self.copies(self.in_values, "sum"),
            *self.copies(in_logs, "product"),
            *self.logarithms(in_logs),
        ]
        copies, original = [], list(range(len(self.values)))
        for formula in [*self.floors(), *sorted(found, key=self.awkwardness)]:
            ours, theirs = original[formula.result], original[formula.terms[0]]
            if ours != theirs:
                copies.append(formula)
                original = [theirs if place == ours else place for place in original]
        longer = [
            *self.longer("sum", self.values, MOST_ADDED, copies),
            *self.longer("product", self.logs, MOST_MULTIPLIED, copies),
        ]
        # That hour is time / 100 rounded down follows from time = 100 × hour + minute.
        copies = [
            copy
            for copy in copies
            if copy.form != "floor" or not any(copy.places < formula.places for formula in longer)
        ]
        return [*copies, *longer]

    def longer(self, form: str, values: Floats, most: int, copies: list[Formula]) -> list[Formula]:
        # A copy on the other scale, such as a square among sums, is a term in its own right.
        kept = self.without_copies([formula for formula in copies if is_linear(formula, form)])
        sets = {
            frozenset(kept[fit_places].tolist())
            for fit_places in Columns(values[kept]).close_fits(most)
        }
        found = {column_set: self.best_way(form, column_set) for column_set in sets}
        # Where all but one column of a formula stand in another, that one can replace them.
        for short, long in itertools.permutations(
            [column_set for column_set in sets if found[column_set]], 2
        ):
            if (
                len(short - long) == 1
                and len(differing := short ^ long) > 2
                and differing not in found
            ):
                found[differing] = (
                    self.best_way(form, differing) if len(differing) < len(long) else None
                )
        close = (
            self.close_formula(form, column_set) for column_set in sets if not found[column_set]
        )
        exact = sorted(filter(None, found.values()), key=self.awkwardness)
        return independent([*exact, *sorted(filter(None, close), key=self.awkwardness)])

    def without_copies(self, copies: list[Formula]) -> Ints:
        kept = np.ones(len(self.values), np.bool_)
        for formula in copies:
            kept[formula.result if kept[formula.result] else formula.terms[0]] = False
        return np.flatnonzero(kept)

    def copies(self, columns: Columns, form: str) -> Iterator[Formula]:
        links = self.links if columns is self.in_values else columns.links_to(columns)
        pairs = np.unique(np.sort(close_pairs(links)), axis=0)
        fits = columns.fit(pairs[:, 0], pairs[:, 1:])
        for pair in pairs[fits.typical_error <= MOST_SLACK].tolist():
            if formula := self.best_way(form, frozenset(pair)):
                yield formula

    def logarithms(self, in_logs: Columns) -> Iterator[Formula]:
        # The spreads tell the base, near enough to spare most pairs a check.
        ours, theirs = (np.ptp(quantiles(v, 0.05, 0.95), axis=0) for v in (self.values, self.logs))
        for result, term in close_pairs(self.in_values.links_to(in_logs)).tolist():
            for weight, shift in itertools.product(LOG_NAMES, (0.0, 1.0)):
                if not 0.3 <= ours[result] / weight / theirs[term] <= 1.7:
                    continue
                # The log may be of the column in other units.
                ratios = np.exp(self.values[result] / weight - self.logs[term])
                factor = 1.0 if shift else float(f"{np.median(np.nan_to_num(ratios, nan=1)):.2g}")
                formula = Formula("log", result, (term,), (weight,), shift, factor=factor)
                if 0 < factor < np.inf and self.is_true(formula):
                    yield formula

    def floors(self) -> Iterator[Formula]:
        pairs = close_pairs(self.links)
        results, terms = self.values[pairs.T]
        # The divisor lies between these in every row, since term / divisor < result + 1.
        least, most = quantiles(terms / (results + 1), 0.95)[0], quantiles(terms / results, 0.05)[0]
        for (result, term), low, high in zip(pairs.tolist(), least, most, strict=True):
            y, x = self.variables[result], self.variables[term]
            if 0.9 < low < high and y.is_whole and 3 < len(y.distinct) < len(x.distinct) / 2:
                divisors = (float(f"{(low + high) / 2:.{digits}g}") for digits in (1, 2, 3))
                tries = (Formula("floor", result, (term,), (1.0,), d) for d in (*divisors, YEAR))
                best = max(tries, key=lambda formula: self.holds(formula)[0].mean())
                if self.is_true(best, HOLDS_WITH_FEW):
                    yield best

    def best_way(self, form: str, places: frozenset[int]) -> Formula | None:
        """The relation among these columns, solved for the one that a person would."""
        by_name = sorted(places, key=lambda place: self.variables[place].name)
        plain = self.plain_sum if form == "sum" else self.plain_product
        if (relation := self.relation(form, tuple(by_name))) is None:
            return None
        first = plain(by_name[0], tuple(by_name[1:]), relation)
        if first is None and form == "sum":  # if it holds one way round, it does so in all
            return None
        found = [first]
        for y in by_name[1:]:
            terms = tuple(place for place in by_name if place != y)
            found.append((first and first.solved_for(y)) or plain(y, terms, relation))
        return min(filter(self.is_plain, filter(None, found)), key=self.awkwardness, default=None)

    def _relation(self, form: str, places: tuple[int, ...]) -> Relation | None:
        values = (self.values if form == "sum" else self.logs)[list(places)]
        rows = np.flatnonzero(~np.isnan(values).any(axis=0))
        if len(rows) < FEWEST_ROWS:
            return None
        x, y = np.vstack((values[1:, rows], np.ones(len(rows)))), values[0, rows]
        errors = self.rounding[list(places)][:, rows]
        if form == "product":
            errors = errors / np.abs(self.values[list(places)][:, rows])
        errors = errors.sum(axis=0) + 1e-300
        weights = inliers(x, y) * middle_of(errors) / errors.clip(middle_of(errors))
        slopes = dict(zip(places, (-1.0, *least_squares(x, y, weights)), strict=False))
        return Relation(rows, weights, slopes) if all(slopes.values()) else None

    def close_formula(self, form: str, places: frozenset[int]) -> Formula | None:
        """A plain sum or product with a little noise. Any other close fit is just a regression."""
        by_name = sorted(places, key=lambda place: self.variables[place].name)
        if (relation := self.relation(form, tuple(by_name))) is None:
            return None
        if form == "product" and len(places) > 3:  # as a rule, two ratios to one amount
            return None
        found, values = [], self.values[:, relation.rows]
        for result in by_name:
            terms, y = tuple(p for p in by_name if p != result), values[result]
            slopes = np.array(relation.solved_for(result, terms))
            if (np.abs(np.abs(slopes) - 1) > 0.05).any():
                continue
            signs = tuple(np.sign(slopes).tolist())
            formula = Formula(form, result, terms, signs, float(form == "product"), is_close=True)
            expected = formula.computed(values, values)[0]
            if form == "product" and 0 < (ratio := middle_of(y / expected)) < np.inf:
                formula = formula._replace(constant=10.0 ** round(np.log10(ratio)))
                expected = expected * formula.constant
            alone = min(usual_error(y - middle_of(y / values[t]) * values[t]) for t in terms)
            if usual_error(y - expected) <= min(MOST_ERROR * spread_of(y), alone / LEAST_GAIN):
                found.append(formula)
        return min(found, key=self.awkwardness, default=None)

    def is_computed(self, formula: Formula) -> bool:
        """Whether it holds to the result's own rounding, with the terms as they are written."""
        return bool(self.holds(formula, exact_terms=True)[0].mean() >= HOLDS)

    def is_plain(self, formula: Formula) -> bool:
        """Whether its constants are short, or else too sharply fixed to be those of a close fit."""
        constants = (formula.constant,) if formula.form == "product" else formula.weights
        flags = sum(len(self.variables[place].distinct) == 2 for place in formula.places)
        if flags > 2 and any(map(length_of, constants)):  # a column, spelled out in its dummies
            return False
        if sum(map(length_of, constants)) <= (1 if formula.form == "product" else 3):
            return True
        slack = formula.computed(self.values, self.rounding)[1] + self.rounding[formula.result]
        most = FINE_SLACK * self.spread(formula.result) * (4 if len(formula.terms) == 1 else 1)
        return middle_of(known(slack)) <= most or self.is_computed(formula)

    def awkwardness(self, formula: Formula) -> tuple[object, ...]:
        """A sort key that puts the simplest form of a formula first."""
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
            step = middle_of(known(self.rounding[formula.result]))
            coarseness = float(np.round(np.log(step) - np.log(self.spread(formula.result))))
            fractions = sum(abs(weight) < 1 for weight in weights)
            order = negatives, is_rough, digits, coarseness, fractions
        return len(weights), formula.form == "product", *order, len(result.name), result.name

    def _holds(self, formula: Formula, exact_terms: bool = False) -> tuple[Flags, Ints]:
        y, (expected, slack) = formula.result, formula.computed(self.values, self.rounding)
        slack = np.zeros_like(slack) if exact_terms else slack
        return holding(self.values[y], self.rounding[y], expected, slack, self.spread(y))

    def is_true(self, formula: Formula, least: float = HOLDS) -> bool:
        holds, rows = self.holds(formula)
        if len(rows) < FEWEST_ROWS or holds.mean() < least:
            return False
        # It must not hold only where nothing happens, as in rows of zeros.
        result = self.values[formula.result, rows]
        is_unusual = result != middle_of(result)
        return bool(
            is_unusual.sum() >= FEWEST_ROWS / 2 and holds[is_unusual].mean() >= least - 0.05
        )

    def plain_sum(self, result: int, terms: tuple[int, ...], relation: Relation) -> Formula | None:
        """Fix each constant in turn at its shortest value that holds, and fit the rest again."""
        rows, weights, _ = relation
        x = np.vstack((self.values[np.array(terms)[:, None], rows], np.ones(len(rows))))
        y = self.values[result, rows]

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
        if not len(broken) or len(formula.terms) >= MOST_ADDED:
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

    def plain_product(
        self, result: int, terms: tuple[int, ...], relation: Relation
    ) -> Formula | None:
        slopes = relation.solved_for(result, terms)
        powers = tuple(map(nearest_power, slopes))
        if any(abs(slope / power - 1) > 0.1 for slope, power in zip(slopes, powers, strict=True)):
            return None
        unscaled = Formula("product", result, terms, powers, 1.0)
        ratios = self.values[result] / unscaled.computed(self.values, self.rounding)[0]
        precise = known(ratios[relation.rows[relation.weights > 0.99]])
        if not self.is_true(formula := unscaled._replace(constant=middle_of(precise))):
            return None
        least = max(HOLDS, self.holds(formula)[0].mean() - 0.005)
        tries = (formula._replace(constant=value) for value in plain_values(formula.constant, 1))
        return next((plain for plain in tries if self.is_true(plain, least)), None)


def rule_of(formula: Formula, variables: Sequence[Variable]) -> Rule | None:
    """The formula checked on all the rows, in words."""
    variables = [variables[place] for place in (formula.result, *formula.terms)]
    y, *xs = variables
    values, rounding = [v.values for v in variables], [v.rounding for v in variables]
    renumbered = formula._replace(result=0, terms=tuple(range(1, len(variables))))
    expected, slack = renumbered.computed(values, rounding)
    probe = y.values[y.present][:: int(y.present.sum()) // 10_000 + 1]
    spread, names = spread_of(probe), [variable.name for variable in variables]
    holds, rows = holding(y.values, y.rounding, expected, slack, spread)
    if renumbered.is_close:
        errors = np.abs(y.values - expected)[rows]
        holds |= errors.max() <= FINE_SLACK * spread  # too little to be worth an "about"
        if holds.mean() <= 0.9:
            within = number(rounded_up(usual_error(errors)))
            text = (
                f"{renumbered.written(names, 'is about')}, to within {within} in nine rows of ten."
            )
            return Rule("check", "formula", text, y, tuple(xs), expected, formula=renumbered)
    elif holds.mean() < (HOLDS if len(np.unique(probe)) > FEW_VALUES else HOLDS_WITH_FEW):
        return None
    text = renumbered.written(names)
    if renumbered.form == "floor" or not holds.all():
        text += f"{share_text(holds)}.{exceptions_text(holds, rows, variables)}"
    is_copy = len(xs) == 1 and renumbered.form != "floor"
    return Rule("rule", "formula", text, y, tuple(xs), expected, is_copy, formula=renumbered)


def holding(
    found: Floats, rounding: Floats, expected: Floats, slack: Floats, spread: float
) -> tuple[Flags, Ints]:
    """Whether a formula holds in each of the rows on which it has a value, and those rows."""
    rows = np.flatnonzero(np.isfinite(errors := expected - found))
    if not len(rows):
        return np.zeros(1, np.bool_), rows
    slack = (rounding + np.fmax(slack, 0))[rows]
    if np.count_nonzero(slack > MOST_SLACK * spread) > len(rows) / 2:
        slack *= 1e-8  # small whole numbers must agree exactly
    # The arithmetic's own error goes by the usual value, lest a pile of huge ones excuse anything.
    usual = middle_of(np.abs(found[rows[:: len(rows) // 100 + 1]])) or spread
    return np.abs(errors[rows]) <= slack * (1 + 1e-6) + 1e-11 * min(spread, usual), rows


def known(values: Floats) -> Floats:
    """Less missing values and infinities, but never empty."""
    return values[is_known] if (is_known := np.isfinite(values)).any() else np.array([np.nan])


def usual_error(errors: Floats) -> float:
    """The size that nine errors in ten stay within."""
    return float(np.partition(np.abs(errors), 9 * len(errors) // 10)[9 * len(errors) // 10])


def rounded_up(size: float) -> float:
    """To two digits."""
    return float(decimal.Context(2, decimal.ROUND_UP).create_decimal(f"{size:.10g}"))


def close_pairs(links: Floats) -> Ints:
    """Each column with the two others that follow it most closely, if they do so closely."""
    starts, first, others = np.arange(len(links)), links.argmax(axis=1), links.copy()
    others[starts, first] = -1
    starts, best = np.tile(starts, 2), np.concatenate((first, others.argmax(axis=1)))
    return np.column_stack((starts, best))[links[starts, best] >= CLOSE_LINK]


def least_squares(x: Floats, y: Floats, weights: Floats | Flags) -> list[float]:
    x = x * weights
    sizes = np.sqrt(np.einsum("tr,tr->t", x, x)) + 1e-300
    return (np.linalg.lstsq(x.T / sizes, y * weights)[0] / sizes).tolist()


def inliers(x: Floats, y: Floats) -> Flags:
    """The nine rows in ten that a linear fit suits best."""
    both = np.vstack((x[:-1], y))
    distances = np.abs(both - quantiles(both, 0.5).T)
    weights = 1 / (distances / (quantiles(distances, 0.9).T + 1e-300)).max(axis=0).clip(1, 1e6)
    kept = np.ones(len(y), np.bool_)
    x, y = x * weights, y * weights
    for _ in range(4):
        errors = y - least_squares(x, y, kept) @ x
        kept = np.abs(errors) <= usual_error(errors)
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
