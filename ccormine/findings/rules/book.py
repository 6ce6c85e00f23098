"""All the rules of a table, and what they mean for its findings."""

import itertools
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from ccormine.findings.rules import edges, layout, recodes
from ccormine.findings.rules.formulas import FormulaSearch, rule_of
from ccormine.findings.rules.rule import Rule
from ccormine.findings.tasks import level_among
from ccormine.findings.variables import Variable

MOST_COLUMNS = 1000
SAMPLED_ROWS = 10_000  # on which a rule must hold before it is checked on all
SEARCHED_CELLS, FEWEST_SEARCHED, MOST_SEARCHED = 60_000, 400, 1000  # rows, for formulas
SHAPES = ("formula", "equal", "bound", "identifier", "map", "calendar", "recode")


class RuleBook:
    """It goes by the names of columns, since each group of rows has variables of its own."""

    def __init__(
        self, rules: Iterable[Rule], targets: Sequence[str], implied: Sequence[Rule] = ()
    ) -> None:
        """`implied` follow from the rules, so they cover their pairs but are not told."""
        self.targets = set(targets)
        self.rules = sorted(rules, key=lambda rule: (not self.leaks(rule), rule.aside == "layout"))
        self.pairs = set[frozenset[str]]()
        self.identifiers, self.places = set[str](), set[str]()
        self.derived = set[str]()  # bands of a number
        self.originals: dict[str, str] = {}
        for rule in (*self.rules, *implied):
            y, xs = rule.y.scale.name, [x.scale.name for x in rule.xs]
            # The parts of a date, or the dummies of a category, say nothing of each other.
            if rule.shape == "calendar" or (
                rule.shape == "recode" and len(rule.y.distinct) <= recodes.MOST_LEVELS
            ):
                self.pairs |= set(map(frozenset, itertools.combinations(xs, 2)))
            if not rule.is_partial:
                self.pairs |= {frozenset((y, x)) for x in xs}
            if rule.shape == "identifier" and y not in self.targets:
                self.identifiers.add(y)
            if rule.shape == "map":
                self.places |= {y, *xs}
            if rule.shape == "recode" and len(xs) == 1 and not recodes.has_levels(rule.xs[0]):
                self.derived.add(y)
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


class Sample:
    """The columns on some of a long table's rows, or on all of a short one's."""

    def __init__(self, variables: Sequence[Variable]) -> None:
        rng, height = np.random.default_rng(0), len(variables[0].values)
        self.is_long = height > SAMPLED_ROWS
        self.variables = list(variables)
        if self.is_long:
            rows = np.sort(rng.choice(height, SAMPLED_ROWS, replace=False))
            self.variables = [Variable(v.scale, v.values[rows]) for v in variables]
        self.whole = dict(zip(self.variables, variables, strict=True))
        self.shuffled_rows = rng.permutation(min(height, SAMPLED_ROWS))

    def confirmed(self, test: Callable[..., Rule | None], *some: Variable) -> Rule | None:
        """The rule on all the rows, if it holds on these first."""
        rule = test(*some)
        return test(*map(self.whole.get, some)) if rule and self.is_long else rule

    def widened(self, rule: Rule) -> Rule:
        return replace(rule, y=self.whole[rule.y], xs=tuple(self.whole[x] for x in rule.xs))


@np.errstate(all="ignore")  # what overflows, or is 0 / 0, fails each test of a rule
def find_rules(
    variables: Sequence[Variable],
    texts: Sequence[Variable],
    targets: Sequence[str],
    are_counts: bool = False,
) -> RuleBook:
    """`variables` are the columns to search. `texts` have few levels, and may recode them."""
    order = {variable: place for place, variable in enumerate([*variables, *texts])}
    if not order:
        return RuleBook((), targets)
    sample = Sample(list(order))
    by_name = sorted(sample.variables, key=lambda variable: variable.scale.name)
    rules = [
        *layout.identifiers([sample.whole[v] for v in by_name if layout.may_be_identifier(v)]),
        *map(sample.widened, (*layout.maps(by_name), *layout.calendars(sample.variables))),
    ]
    identifiers, implied = RuleBook(rules, ()).identifiers, []
    by_name = [v for v in by_name if v.scale.name not in identifiers]
    numbers = [v for v in by_name if v.scale.kind in ("number", "boolean") and not v.scale.origin]
    if len(numbers) > 1:
        count = min(max(SEARCHED_CELLS // len(numbers), FEWEST_SEARCHED), MOST_SEARCHED)
        search, whole = FormulaSearch(numbers, sample.shuffled_rows[:count]), sample.whole
        rules += filter(None, (rule_of(f, [whole[v] for v in numbers]) for f in search.formulas()))
        # Counts are often equal, or one below another, through their row's depth alone.
        found = [] if are_counts else list(edge_rules(search, sample, RuleBook(rules, ())))
        implied = [r for r in edges.implied_by_others(found) if not RuleBook((), targets).leaks(r)]
        rules += (rule for rule in found if rule not in implied)
    found = sorted(recode_rules(by_name, sample, RuleBook(rules, ())), key=lambda r: order[r.y])
    rules += recodes.merged(found, targets)
    rules.sort(key=lambda rule: (SHAPES.index(rule.shape), order[rule.y]))
    return RuleBook(rules, targets, implied)


def edge_rules(search: FormulaSearch, sample: Sample, book: RuleBook) -> Iterator[Rule]:
    variables, settled = search.variables, set()
    level = level_among(len(variables) * (len(variables) - 1) // 2)
    is_tried = np.array(
        [
            len(v.distinct) >= edges.FEWEST_VALUES and book.original(v.scale.name) == v.scale.name
            for v in variables
        ]
    )
    likely = edges.likely_edges(search.values, search.links * np.outer(is_tried, is_tried))
    for shape, i, j in sorted(set(likely), key=lambda edge: (SHAPES.index(edge[0]), edge)):
        x, y = variables[i], variables[j]
        if (i, j) in settled or book.covers(x.scale.name, y.scale.name):
            continue
        if rule := sample.confirmed(partial(edges.edge_rule, shape=shape, level=level), x, y):
            settled.add((i, j))
            yield rule


def recode_rules(variables: Sequence[Variable], sample: Sample, book: RuleBook) -> Iterator[Rule]:
    for label, sources in recodes.likely_sources(variables, sample.shuffled_rows):
        rules = (sample.confirmed(recodes.recode_rule, source, label) for source in sources)
        rule = next(filter(None, rules), None)
        if rule and not book.covers(label.scale.name, rule.xs[0].scale.name):
            yield rule
