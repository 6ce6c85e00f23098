"""Columns that follow from another: by a lookup of its levels, or as bands of it."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ccormine.arrays import Flags, Floats, Ints
from ccormine.findings import wording
from ccormine.findings.rules.rule import Rule, share_text
from ccormine.findings.variables import FEW_VALUES, Variable

MOST_LEVELS, MOST_TEXT_LEVELS = 31, 1000  # of a column whose values are looked up
PROBED_ROWS, PROBED_PAIRS = 1000, 400
FEWEST_TELLING = 20  # rows that are not at the commonest level
# The share of wrong guesses that knowing the other column prevents (Goodman and Kruskal's λ).
EXACT, BY_CALENDAR = 0.99, 0.9


def has_levels(variable: Variable) -> bool:
    return len(variable.distinct) <= (MOST_TEXT_LEVELS if variable.levels else MOST_LEVELS)


def likely_sources(
    variables: Sequence[Variable], rows: Ints
) -> Iterator[tuple[Variable, list[Variable]]]:
    """Each column with those that it may follow from, the likeliest first.

    With these rows in order of a source, such a column seldom changes from one row to the next.
    """

    def is_label(variable: Variable) -> tuple[bool, ...]:
        return bool(variable.levels), variable.is_time, variable.is_whole

    # A column follows only from a later one, so that no two follow from each other.
    variables = sorted(variables, key=lambda v: (len(v.distinct), is_label(v), v.name))
    sizes, rows = np.array([len(v.distinct) for v in variables]), rows[:PROBED_ROWS]
    few = int(np.count_nonzero(sizes <= MOST_LEVELS))
    if not few and not any(v.levels for v in variables):
        return
    codes = np.array([np.where(v.present[rows], v.codes[rows], np.nan) for v in variables], "f4").T
    by_chance = change_rates(codes[:-1], codes[1:])
    sources = defaultdict(list)
    for place, source in enumerate(variables):
        order = codes[:, place].argsort()[: np.count_nonzero(source.present[rows])]
        pairs, width = np.arange(len(order) - 1), place
        if has_levels(source):
            pairs = np.flatnonzero(np.diff(codes[order, place]) == 0)
        elif source.scale.kind == "number" and not source.scale.origin:
            width = few
        else:
            continue
        pairs = pairs[:: len(pairs) // PROBED_PAIRS + 1]
        rates = change_rates(codes[order[pairs], :width], codes[order[pairs + 1], :width])
        at_cuts = 0 if has_levels(source) else sizes[:width] / len(rows)
        for follower in np.flatnonzero(rates < 0.2 * by_chance[:width] + at_cuts).tolist():
            sources[follower].append(source)
    for follower, its_sources in sources.items():
        its_sources.sort(key=is_label, reverse=True)
        yield variables[follower], sorted(its_sources, key=lambda v: len(v.distinct))


def change_rates(before: Floats, after: Floats) -> Floats:
    """The share of the pairs of rows in which each column differs, of the complete ones."""
    steps = np.abs(after - before)
    return (steps > 0).sum(axis=0) / (steps >= 0).sum(axis=0)


def recode_rule(source: Variable, label: Variable) -> Rule | None:
    rows = source.present & label.present
    if rows.sum() < 0.9 * label.present.sum():
        return None
    return (lookup if has_levels(source) else banding)(source, label, rows)


def goodman_kruskal_lambda(codes: Ints, others: Ints) -> tuple[Flags, float]:
    """Whether each row has its code's usual other, and λ."""
    width = others.max() + 1
    cells = np.bincount(codes * width + others, minlength=(codes.max() + 1) * width)
    table = cells.reshape(-1, width)
    holds = table.argmax(axis=1)[codes] == others
    # One row of each code would be right whatever it held.
    blind = len(codes) - table.sum(axis=0).max() - (np.count_nonzero(table.any(axis=1)) - 1)
    return holds, 1 - np.count_nonzero(~holds) / blind if blind >= FEWEST_TELLING else 0


def lookup(source: Variable, label: Variable, rows: Flags) -> Rule | None:
    if rows.sum() < (2 if source.levels else 5) * len(source.distinct):
        return None
    holds, share = goodman_kruskal_lambda(source.codes[rows], label.codes[rows])
    if share < (BY_CALENDAR if source.is_time else EXACT):
        return None
    is_copy = len(source.distinct) == len(label.distinct)
    verb = "recodes" if is_copy else "follows from"
    # A country's area is a measurement still, though no two countries share one.
    is_measured = not label.levels and (not label.is_whole or len(label.distinct) > MOST_LEVELS)
    if is_measured and (source.levels or source.is_time):
        is_copy, verb = False, "has one value for each"
    text = f"{label.name} {verb} {source.name}{share_text(holds)}."
    is_coarser = label.is_binary and len(source.distinct) <= FEW_VALUES and bool(holds.all())
    return Rule(
        "layout",
        "recode",
        text,
        label,
        (source,),
        None,
        is_copy,
        is_coarser,
        has_exceptions=not holds.all(),
    )


def is_between_hills(values: Floats, cut: float) -> bool:
    """Whether the rows on each side lie far from the cut, for how widely they spread."""
    sides = values[values <= cut], values[values > cut]
    return all(abs(np.median(side) - cut) > 2 * side.std() for side in sides)


def banding(source: Variable, label: Variable, rows: Flags) -> Rule | None:
    """Levels that are stretches of a number, cut with no gap between. That would be a finding."""
    values, codes = source.values[rows], label.codes[rows]
    counts = np.bincount(codes)
    if (blind := len(codes) - counts.max()) < FEWEST_TELLING:
        return None
    levels = np.argsort(np.bincount(codes, source.codes[rows]) / counts)[: np.count_nonzero(counts)]
    # Each band ends where the count of the rows up to it says that it should.
    ends = np.sort(values)[np.cumsum(counts[levels])[:-1] - 1]
    holds = levels[ends.searchsorted(values)] == codes
    if np.count_nonzero(~holds) > (1 - EXACT) * blind:
        return None
    distinct = np.unique(values)
    if len(distinct) > 0.6 * len(values) and len(values) < 200:  # so few rows may part by luck
        return None
    for cut in distinct.searchsorted(ends).clip(max=len(distinct) - 2).tolist():
        if cut in (0, len(distinct) - 2):  # one level is one value, such as 0
            continue
        near = np.diff(distinct[max(cut - 5, 0) : cut + 7])
        gap = distinct[cut + 1] - distinct[cut]
        is_gap = gap > 6 * (near.sum() - gap) / (len(near) - 1)
        if is_gap or is_between_hills(values, distinct[cut]):  # two blobs may just touch
            return None
    text = f"{label.name} is {source.name} cut into bands"
    if len(ends) == 1:
        text = f"{label.name} tells whether {source.name} is {beyond(source, distinct, ends[0])}"
    return Rule(
        "layout", "recode", f"{text}{share_text(holds)}.", label, (source,), is_coarser=True
    )


def beyond(source: Variable, distinct: Floats, end: float) -> str:
    """The values above `end`, by the roundest number that parts them from the rest."""
    start = distinct[distinct > end].min(initial=np.inf)
    cuts = (float(f"{(end + start) / 2:.{digits}g}") for digits in range(1, 13))
    cut = next((cut for cut in (0, *cuts) if end <= cut <= start), end)
    return f"{'at least' if cut == start else 'above'} {source.said(cut)}"


def with_shared_sentences(rules: Sequence[Rule], targets: Sequence[str]) -> Iterator[Rule]:
    """The columns that are exact lookups of one source get one sentence."""
    families = defaultdict(list)
    for rule in rules:
        is_plain = not (rule.has_exceptions or rule.is_copy or rule.y.scale.name in targets)
        families[rule.xs[0] if is_plain and has_levels(rule.xs[0]) else rule].append(rule)
    for family in families.values():
        names = wording.some_of([rule.y.name for rule in family])
        text = f"{names} follow from {family[0].xs[0].name}."
        yield from (replace(rule, text=text) if family[1:] else rule for rule in family)
