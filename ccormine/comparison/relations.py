"""Pairs whose relation differs between the two sides."""

import math
from collections import defaultdict

import numpy as np

from ccormine.arrays import Floats
from ccormine.comparison.difference import Difference
from ccormine.comparison.sides import Sides
from ccormine.comparison.task import SidesData
from ccormine.comparison.tolerance import DEFAULT_LIMITS
from ccormine.evidence.contrasts import CLOSEST
from ccormine.evidence.fdr import NOISE_LEVEL
from ccormine.findings import wording
from ccormine.findings.basis import scores_of
from ccormine.findings.design import independent_rows
from ccormine.findings.finding import Finding
from ccormine.findings.models.choice import best_finding
from ccormine.findings.plot_spec import PlotSpec
from ccormine.findings.sentences import clause, statement
from ccormine.findings.statistic import Subset, formatted
from ccormine.findings.variables import Variable
from ccormine.messages.phrases import counted
from ccormine.mining.scored import Rows

LEAST_Z, LEAST_Z_OF_A_SHAPE = 2.3, 3  # for one side to be said to have a trend, or another shape
LEAST_RHO = 0.2  # of a relation that a column is said to keep
MOST_HUBS = 20  # columns that are tried as the cause of many differences


def relations_of(
    sides: Sides, data: SidesData, names: list[str], rows: Rows, q: Floats
) -> list[Difference]:
    """The rows, which are of one comparison, with their figures and a short sentence."""
    if not len(rows):
        return []
    x, y = rows["x"].astype(np.int64), rows["y"].astype(np.int64)
    n, rho, errors = data.spearmans(int(rows["group"][0]), x, y).transpose(1, 2, 0)
    rho[:, data.is_category[x] | data.is_category[y]] = np.nan
    figures = np.vstack([rho, rho[1] - rho[0], *interval(rho, errors, sides.blocks.freedom)])
    found = []
    for (_, i, j, _, size, p, is_shape), own_q, (n_a, n_b), numbers in zip(
        rows.tolist(), q.tolist(), n.T.astype(int).tolist(), figures.T.tolist(), strict=True
    ):
        text = ""  # a category has no ρ, and is described once it is listed
        if not math.isnan(numbers[0]):
            rhos = sides.contrasted(*map(wording.signed, numbers[:2]))
            text = (
                f"ρ of {names[i]} and {names[j]} is {rhos}."
                + " Their plots differ in shape." * bool(is_shape)
            )
        pair = names[i], names[j]
        found.append(Difference("relation", sides, *pair, size, p, own_q, text, n_a, n_b, *numbers))
    return found


def interval(rho: Floats, errors: Floats, freedom: float) -> tuple[Floats, Floats]:
    """The 95% interval of ρ in b less ρ in a, from each side's own (Zou, 2007)."""
    from scipy.special import stdtrit

    reach, z = stdtrit(freedom or math.inf, 0.975) * errors, np.arctanh(rho * CLOSEST)
    below, above = rho - np.tanh(z - reach), np.tanh(z + reach) - rho
    change = rho[1] - rho[0]
    return change - np.hypot(below[1], above[0]), change + np.hypot(above[1], below[0])


def folded(
    found: list[Difference], data: SidesData, group: int, names: list[str]
) -> dict[Difference, str]:
    """Make one of all the pairs of a column that has changed most of its relations.

    Returns the differences that are left, each with what to say first of such a column.
    """
    by_column, left = defaultdict(list), dict.fromkeys(found, "")
    for relation in found:
        for name in (str(relation.x), str(relation.y)) if (relation.q or 0) <= NOISE_LEVEL else ():
            by_column[name].append(relation)
    for name in sorted(by_column, key=lambda name: -len(by_column[name]))[:MOST_HUBS]:
        pairs = [relation for relation in by_column[name] if left.get(relation) == ""]
        others = [str(pair.y) if pair.x == name else str(pair.x) for pair in pairs]
        # In a set of columns that all changed with each other, none is to blame.
        are_steady = [len(by_column[other]) <= len(pairs) / 2 for other in others]
        if len(pairs) < 2 or sum(are_steady) <= len(pairs) / 2:
            continue
        x = np.full(len(names), names.index(name))
        rho = data.spearmans(group, x, np.arange(len(names)))[:, 1]
        is_kept = (np.abs(rho).max(axis=1) >= LEAST_RHO) & ~np.isin(names, [name, *others])
        if is_kept.sum() > len(pairs):
            continue
        for relation in pairs[1:]:
            del left[relation]
        left[pairs[0]] = (
            f"{name} goes differently with {counted(len(others), 'column')}: "
            f"{wording.some_of(others)}. "
        )
    return left


def describe(found: Difference, x: Variable, y: Variable) -> None:
    """Tell each side by `explore`'s models, the same way round, and plot both."""
    sides = found.sides
    pairs = list(zip(sides.split(x), sides.split(y), strict=True))
    designs = [independent_rows(len(variable.values)) for variable, _ in pairs]
    told = [best_finding(design, *pair) for design, pair in zip(designs, pairs, strict=True)]
    clearer = max(filter(None, told), key=lambda finding: finding.strength or 0, default=None)
    are_levels, is_turned = x.is_label and y.is_label, bool(clearer and clearer.y.name == x.name)
    if are_levels and x.is_binary != y.is_binary:  # a yes or no is told as a rate
        is_turned = x.is_binary
    if is_turned:
        x, y, pairs = y, x, [pair[::-1] for pair in pairs]
    for side, finding in enumerate(told):
        if finding and finding.y.name != y.name:
            told[side] = best_finding(designs[side], *pairs[side], is_directed=True)
    told = [finding if finding and is_clear(finding) else None for finding in told]
    curves = [
        curve._replace(level=side)
        for side, finding in enumerate(told)
        if finding and (finding.x, finding.y) == pairs[side]
        for curve in finding.curves
    ]
    fitted = "each side's typical y" * bool(curves)
    found.spec = PlotSpec(x, y, tuple(curves), marker=sides.marker, fitted=fitted)
    if any(told) and found.size >= DEFAULT_LIMITS["relation"] / 2:
        rhos = found.spearman_a, found.spearman_b
        found.text = " ".join(
            sentence(*parts, x, y) for parts in zip(sides.phrases, told, rhos, strict=True)
        )
    elif are_levels:
        found.text = share_text(sides, x, y)


def level_text(sides: Sides, x: Variable, y: Variable) -> str:
    """For a category and a number: the level whose place among the others moves most."""
    if x.is_label and y.is_label:
        return share_text(sides, x, y)
    x, y = (x, y) if x.is_label else (y, x)
    means, sizes = [], []
    for half in sides.halves:
        rows = np.arange(len(x.values))[half][(x.present & y.present)[half]]
        sizes.append(np.bincount(x.codes[rows], minlength=len(x.distinct)).clip(1e-9))
        means.append(np.bincount(x.codes[rows], scores_of(y, rows), len(x.distinct)) / sizes[-1])
    level = x.distinct[
        (np.abs(means[1] - means[0]) / np.sqrt(1 / sizes[0] + 1 / sizes[1])).argmax()
    ]
    halves = [Subset(sides.marker.codes == side) for side in (0, 1)]
    statistics = [subset.typical(y) for half in halves for subset in (half.at(x, level), half)]
    a, all_a, b, all_b = formatted(statistics)
    both = sides.contrasted(f"{a} (against {all_a} in all rows)", f"{b} (against {all_b})")
    return f"Where {x.name} is {x.said(level)}, {statement(statistics[0], both)}."


def share_text(sides: Sides, x: Variable, y: Variable) -> str:
    """The level of y, within a level of x, whose share differs by most standard errors."""
    rows, shape = x.present & y.present, (2, len(x.distinct), len(y.distinct))
    cells = np.ravel_multi_index((sides.marker.codes[rows], x.codes[rows], y.codes[rows]), shape)
    counts = np.bincount(cells, minlength=math.prod(shape)).reshape(shape)
    sizes = counts.sum(axis=2, keepdims=True).clip(1e-9)
    shares, both = counts / sizes, (counts.sum(axis=0) + 1) / (sizes.sum(axis=0) + 2)
    z = np.abs(shares[0] - shares[1]) / np.sqrt(both * (1 - both) * (1 / sizes).sum(axis=0))
    z *= y.distinct == y.event if y.is_binary else 1
    i, j = divmod(int(z.argmax()), len(y.distinct))
    return (
        f"Of the rows with {x.name} {x.said(x.distinct[i])}, {y.name} is {y.said(y.distinct[j])} "
        f"in {sides.contrasted(*map(wording.percent, shares[:, i, j]))}."
    )


def is_clear(found: Finding) -> bool:
    """Whether chance would seldom give it. A trend has one term, and other shapes have more."""
    rho = Subset(found.x.present).spearman(found.x, found.y)
    if found.shape in ("rising", "falling"):
        return rho.value**2 * rho.n >= LEAST_Z**2
    return max(found.strength or 0, found.importance / 2) * rho.n >= LEAST_Z_OF_A_SHAPE**2


def sentence(
    phrase: str, found: Finding | None, rho: float | None, x: Variable, y: Variable
) -> str:
    text = clause(found) if found else f"{y.name} shows no clear relation to {x.name}."
    if rho is not None and not math.isnan(rho) and "ρ" not in text:
        text = f"{text.removesuffix('.')} (ρ {wording.signed(rho)})."
    return f"{phrase[0].upper()}{phrase[1:]}, {text}"
