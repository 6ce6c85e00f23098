"""All the rules of a table, and what they mean for its findings."""

import itertools
from collections.abc import Iterable, Sequence

import numpy as np

from ccormine.findings.rules import layout
from ccormine.findings.rules.edges import edge_rule
from ccormine.findings.rules.formulas import FormulaSearch
from ccormine.findings.rules.rule import Rule
from ccormine.findings.tasks import level_among
from ccormine.findings.variables import Variable

MOST_COLUMNS = 1000
SAMPLED_CELLS, FEWEST_SAMPLED, MOST_SAMPLED = 400_000, 400, 1500  # rows that the search sees
LEAST_LINK, CLOSE_LINK = 0.25, 0.6  # |r| of a pair that may have an edge, or be a multiple
MOST_TRIED = 8  # partners of one column
SHAPES = ("formula", "equal", "bound", "identifier", "map", "calendar", "recode")


class RuleBook:
    """It goes by the names of columns, since each group of rows has variables of its own."""

    def __init__(self, rules: Iterable[Rule], targets: Sequence[str]) -> None:
        self.targets = set(targets)
        self.rules = sorted(rules, key=lambda rule: (not self.leaks(rule), rule.aside != "rule"))
        self.pairs, self.identifiers, self.places, self.derived = (
            set[frozenset[str]](),
            set[str](),
            set[str](),
            set[str](),
        )
        self.originals: dict[str, str] = {}
        for rule in self.rules:
            y, xs = rule.y.scale.name, [x.scale.name for x in rule.xs]
            together = (
                itertools.combinations([y, *xs], 2)
                if rule.shape == "calendar"
                else ((y, x) for x in xs)
            )
            self.pairs |= set(map(frozenset, together))
            self.identifiers |= (
                {y} if rule.shape == "identifier" and y not in self.targets else set()
            )
            self.places |= {y, *xs} if rule.shape == "map" else set()
            self.derived |= (
                {y}
                if rule.shape == "recode" and len(rule.xs[0].distinct) > layout.MOST_LEVELS
                else set()
            )
            if rule.is_copy and (ours := self.original(y)) != (theirs := self.original(xs[0])):
                self.originals[ours] = theirs
        self.pairs = {frozenset(map(self.original, pair)) for pair in self.pairs}

    def leaks(self, rule: Rule) -> bool:
        """Whether it tells a target from other columns."""
        names = {variable.scale.name for variable in rule.variables}
        return rule.shape not in ("identifier", "map") and not names.isdisjoint(self.targets)

    def original(self, name: str) -> str:
        """The one column that stands for a set of copies."""
        while name in self.originals:
            name = self.originals[name]
        return name

    def covers(self, x: str, y: str) -> bool:
        """Whether the pair is accounted for, and so no finding."""
        x, y = self.original(x), self.original(y)
        return x == y or frozenset((x, y)) in self.pairs or not self.identifiers.isdisjoint((x, y))


def find_rules(
    variables: Sequence[Variable],
    texts: Sequence[Variable],
    targets: Sequence[str],
    are_counts: bool = False,
) -> RuleBook:
    """`variables` are the columns to search. `texts` have few levels, and may recode them."""
    order = {variable: place for place, variable in enumerate([*variables, *texts])}
    variables = sorted(variables, key=lambda variable: variable.scale.name)
    rules = [
        *layout.identifiers(variables),
        *layout.maps(variables),
        *layout.calendars(sorted([*variables, *texts], key=order.__getitem__)),
    ]
    unplaced = RuleBook(rules, ())
    numbers = [
        v
        for v in variables
        if v.scale.kind in ("number", "boolean")
        and not v.scale.origin
        and v.scale.name not in unplaced.identifiers
    ]
    if len(numbers) > 1:
        height = len(numbers[0].values)
        count = min(max(SAMPLED_CELLS // len(numbers), FEWEST_SAMPLED), MOST_SAMPLED)
        search = FormulaSearch(
            numbers, np.sort(np.random.default_rng(0).permutation(height)[:count])
        )
        with np.errstate(all="ignore"):
            rules += filter(None, map(search.rule_of, search.formulas()))
            # Counts are often equal, or one below another, through their row's depth alone.
            rules += [] if are_counts else edges(search, RuleBook(rules, ()))
    book = RuleBook(rules, ())
    labels = [v for v in (*variables, *texts) if 2 <= len(v.distinct) <= layout.MOST_LEVELS]
    rules += (
        r
        for r in layout.recodings(labels, numbers)
        if not book.covers(r.y.scale.name, r.xs[0].scale.name)
    )
    return RuleBook(sorted(rules, key=lambda r: (SHAPES.index(r.shape), order[r.y])), targets)


def edges(search: FormulaSearch, book: RuleBook) -> list[Rule]:
    variables, found = search.variables, []
    level = level_among(len(variables) * (len(variables) - 1) // 2)
    for i, j in likely_edges(search):
        names = variables[i].scale.name, variables[j].scale.name
        if all(book.original(name) == name for name in names) and not book.covers(*names):
            found.append(edge_rule(variables[i], variables[j], level))
    return list(filter(None, found))


def likely_edges(search: FormulaSearch) -> list[tuple[int, int]]:
    """Pairs that on a few rows are often equal, or nearly always in one order though they overlap.

    To these comes each column's closest partner, of which it may often be a multiple.
    """
    values, columns = search.values.astype(np.float32), search.in_values
    links, common = columns.links_to(columns)
    ordered, last = np.sort(values), (columns.present.sum(axis=1) - 1).clip(0)
    low, middle, high = (
        ordered[np.arange(len(values)), (share * last).astype(int)] for share in (0.15, 0.5, 0.85)
    )
    closest = links.argmax(axis=1)
    with np.errstate(all="ignore"):
        ratios = np.sort(np.where(values == 0, np.nan, values[closest] / values))
        span = np.count_nonzero(~np.isnan(ratios), axis=1, keepdims=True) // 6 + 5
        later = np.take_along_axis(
            ratios, (np.arange(ratios.shape[1]) + span).clip(max=ratios.shape[1] - 1), axis=1
        )
        later[np.arange(ratios.shape[1]) + span >= ratios.shape[1]] = np.nan
        is_multiple = (later - ratios < 0.003 * np.abs(later)).any(axis=1)
    pairs = {
        (min(i, j), max(i, j))
        for i, j in enumerate(closest.tolist())
        if is_multiple[i] and links[i, j] >= CLOSE_LINK
    }
    is_likely = np.triu((links >= LEAST_LINK) & (low[:, None] <= high) & (high[:, None] >= low))
    for i, own in enumerate(values):
        others = np.flatnonzero(is_likely[i])
        theirs, n = values[others], common[i, others]
        above, below = (
            np.count_nonzero(theirs > own, axis=1),
            np.count_nonzero(theirs < own, axis=1),
        )
        at_pile = np.count_nonzero(theirs[:, own == middle[i]] == middle[i], axis=1)
        is_edge = (np.minimum(above, below) <= 0.03 * n) | (n - above - below - at_pile >= 0.17 * n)
        best = others[is_edge][np.argsort(-links[i, others[is_edge]], kind="stable")]
        pairs |= {(i, j) for j in best[:MOST_TRIED].tolist()}
    return sorted(pairs)
