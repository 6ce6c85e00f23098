"""Columns that matter together: two-way terms that what is left of a target still follows."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ccormine.arrays import Floats, Ints, Singles
from ccormine.findings.description import Description
from ccormine.findings.finding import Finding
from ccormine.findings.frame import with_gaps
from ccormine.findings.kinds.interaction import Interaction, product_terms
from ccormine.findings.scatter import Side
from ccormine.findings.target.additive import Additive, Step, orthonormal
from ccormine.findings.target.scales import survives_rescaling
from ccormine.findings.target.target import Target
from ccormine.findings.thresholds import FAMILY_LEVEL, FEWEST_IN_A_GROUP, LEAST_ADDED
from ccormine.findings.variables import Indicator, Variable

MOST_PAIRED, MOST_SCREENED, LEADERS_PAIRED, MOST_TOLD = 1500, 6, 4, 4
ROWS_SCREENED = 5000


class Product(NamedTuple):
    x: Variable
    by: Variable
    mains: Floats
    terms: Floats
    level: float
    adds: float


def interactions(
    target: Target, model: Additive, places: list[int], chosen: list[int]
) -> Iterator[tuple[Finding, list[Floats]]]:
    """Each with its terms, which join the model. `places` are the columns that may be paired."""
    variables = [target.study.variables[own] for own in places]
    leaders = [places.index(own) for own in chosen if own in places][:LEADERS_PAIRED]
    pairs = likely_pairs(model, variables, target.rows, leaders) if len(places) > 1 else []
    products: list[Product] = []
    for a, b in pairs:
        if model.blocks is not None and not {places[a], places[b]} & set(chosen):
            continue  # two slow columns can together trace any third
        if any(target.study.is_unit(variables[own]) for own in (a, b)):
            continue  # that each unit has a course of its own is no news
        among = len(leaders) if {a, b} <= set(leaders) else len(places)
        level = FAMILY_LEVEL / (among * (among - 1))
        products += filter(None, [product_of(target, model, variables[a], variables[b], level)])
    told = 0
    for product in sorted(products, key=lambda own: -round(own.adds, 9)):
        trial = model.extended(product.mains)
        step = trial.step(product.terms)
        if told == MOST_TOLD or step.adds < LEAST_ADDED or (p := trial.p_of(step)) > product.level:
            continue
        if found := describe(target, product, trial, step):
            trial.take(step)
            model.terms, model.left, told = trial.terms, trial.left, told + 1
            finding = Finding(target.study.group, [found], adds=step.adds, p=p)
            yield finding, [product.mains, product.terms]


def product_of(
    target: Target, model: Additive, x: Variable, by: Variable, level: float
) -> Product | None:
    """The two-way terms of a pair, fine or coarse, if they are beyond chance."""
    rows = target.rows
    is_present = x.present[rows] & by.present[rows]
    x, by = sorted((x, by), key=lambda own: (own.is_label, -len(own.distinct), own.name))
    across, groups = Side(x, rows[is_present]), Side(by, rows[is_present])
    if across.n < 2 * FEWEST_IN_A_GROUP or min(len(across.distinct), len(groups.distinct)) < 2:
        return None
    mains = np.vstack((with_gaps(x, rows), with_gaps(by, rows), is_present)).astype(np.float64)
    trial, passed = model.extended(mains), []
    for knots in (2, None):
        products = product_terms(across, groups, knots)
        terms = np.zeros((len(products), len(rows)))
        terms[:, is_present] = products
        if (step := trial.step(terms)).adds >= LEAST_ADDED and trial.p_of(step) <= level:
            passed.append(Product(x, by, mains, terms, level, step.adds))
    return max(passed, key=lambda own: own.adds, default=None)


def describe(
    target: Target, product: Product, additive: Additive, step: Step
) -> Description | None:
    y, response = target.variable, int(np.square(step.change).sum(axis=1).argmax())
    left, own = additive.left[response], target.side.responses[response]
    if y.is_label and not y.is_binary:  # the class that it bears on most, or the highest level
        y, left = Indicator(y, float(target.side.values[own.argmax()])), left / own.std()
    is_real = survives_rescaling(Side(y, target.rows), additive.terms, step.terms, additive.blocks)
    if not is_real or (scatter := target.frame.scatter(product.x, y, product.by)) is None:
        return None
    rows, by = target.rows.searchsorted(scatter.rows), Side(product.by, scatter.rows)
    model = Interaction(scatter, by, scatter.y.scores - left[rows], step.terms[:, rows])
    found = model.tell(target.frame.everything)
    return target.study.describer.qualified(found and replace(found, strength=scatter.strength))


def likely_pairs(
    model: Additive, variables: Sequence[Variable], rows: Ints, chosen: list[int]
) -> list[tuple[int, int]]:
    """The pairs of the first few chosen, and of all pairs those that two coarse terms favour."""
    some = slice(None, None, len(rows) // ROWS_SCREENED + 1)
    features = np.array([coarse_terms(own, rows[some]) for own in variables[:MOST_PAIRED]])
    flat, width = features.reshape(-1, features.shape[2]), len(features)
    gains = np.zeros((width, width), np.float32)
    for left in model.left[:3, some].astype(np.float32):
        gains += np.square((flat * left) @ flat.T).reshape(width, 2, width, 2).sum(axis=(1, 3))
    flat_gains = np.triu(gains, 1).ravel()
    best = np.argpartition(-flat_gains, min(MOST_SCREENED, width**2 - 1))[:MOST_SCREENED]
    screened = [divmod(int(place), width) for place in np.sort(best) if flat_gains[place]]
    return list(dict.fromkeys([*itertools.combinations(sorted(chosen), 2), *screened]))


def coarse_terms(variable: Variable, rows: Ints) -> Singles:
    """A trend and a bend, or the two commonest levels. They are standardised, and 0 in a gap."""
    terms, present = np.zeros((2, len(rows)), np.float32), variable.present[rows]
    side = Side(variable, rows[present])
    if len(side.distinct) < 2:
        return terms
    ranks = side.value_ranks[side.codes] - 0.5
    own = np.array([ranks, ranks**2])
    if variable.is_unordered:
        own = (side.codes == np.argsort(-side.counts, kind="stable")[:2, None]) * 1.0
    own = orthonormal(own - own.mean(axis=1, keepdims=True), side.n * 1e-3)
    terms[: len(own), present] = own * np.sqrt(side.n)
    return terms
