"""All the rules of a table, and what they mean for its findings."""

import itertools
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from ccormine.findings.rules import edges, recodes
from ccormine.findings.rules.calendar import calendars
from ccormine.findings.rules.formulas import FormulaSearch, rule_of
from ccormine.findings.rules.rule import Rule
from ccormine.findings.tasks import level_among
from ccormine.findings.variables import Variable

MOST_COLUMNS = 1000
SAMPLED_ROWS = 10_000  # on which a rule must hold before it is checked on all
SEARCHED_CELLS, FEWEST_SEARCHED, MOST_SEARCHED = 60_000, 400, 1000  # rows, for formulas
SHAPES = ("formula", "equal", "bound", "calendar", "recode")  # that may give a target away


class RuleBook:
    """It goes by the names of columns, since each group of rows has variables of its own."""

    def __init__(
        self, rules: Iterable[Rule], targets: Sequence[str], implied: Sequence[Rule] = ()
    ) -> None:
        """`implied` follow from the rules, so they cover their pairs but are not told."""
        self.targets = set(targets)
        self.rules = sorted(rules, key=lambda rule: not self.leaks(rule))
        self.identifiers = {rule.y.column for rule in self.rules if rule.shape == "identifier"}
        self.speakers = self.speakers_of_families()
        self.pairs = set[frozenset[str]]()
        for rule in (*self.rules, *implied):
            y, xs = self.speaker(rule.y.column), [self.speaker(x.column) for x in rule.xs]
            if rule.shape == "calendar":  # the parts of a date say nothing of each other
                self.pairs |= set(map(frozenset, itertools.combinations(xs, 2)))
            if not rule.is_partial and rule.shape != "dummies":
                self.pairs |= {frozenset((y, x)) for x in xs}

    def speakers_of_families(self) -> dict[str, str]:
        """For each column that is another one again, the column that speaks for both."""
        coarser = {rule.y.column for rule in self.rules if rule.is_coarser and not rule.is_copy}

        computed = {rule.y.column for rule in self.rules if rule.formula and len(rule.xs) == 1}

        def precedence(variable: Variable) -> tuple[object, ...]:
            # A name is plainer than its code, and "wage" than "lwage".
            name = variable.column
            return (
                name not in self.targets,
                -round(float(variable.present.mean()), 1),
                name in coarser,
                not variable.levels,
                name in computed,
                len(name),
                name,
            )

        families: dict[str, dict[str, Variable]] = {}
        for rule in self.rules:
            is_function = rule.shape == "formula" and len(rule.xs) == 1 and rule.aside == "rule"
            if rule.is_copy or rule.is_coarser or is_function:
                family = {variable.column: variable for variable in rule.variables}
                for name in list(family):
                    family |= families.get(name, {})
                families |= dict.fromkeys(family, family)
        return {
            name: min(family.values(), key=precedence).column for name, family in families.items()
        }

    def leaks(self, rule: Rule) -> bool:
        """Whether it tells a target from other columns."""
        names = {variable.column for variable in rule.variables}
        return rule.shape in SHAPES and not names.isdisjoint(self.targets)

    def speaker(self, name: str) -> str:
        return self.speakers.get(name, name)

    def covers(self, x: str, y: str) -> bool:
        """Whether the pair is accounted for, and so no finding."""
        x, y = self.speaker(x), self.speaker(y)
        return x == y or frozenset((x, y)) in self.pairs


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
    layout: Sequence[Rule] = (),
) -> RuleBook:
    """`variables` are the columns to search. `texts` have few levels, and may recode them.

    `layout` is what their roles have said of them already.
    """
    order = {variable: place for place, variable in enumerate([*variables, *texts])}
    if not order:
        return RuleBook(layout, targets)
    sample = Sample(list(order))
    by_name = sorted(sample.variables, key=lambda variable: variable.scale.name)
    rules, implied = list(map(sample.widened, calendars(sample.variables))), []
    numbers = [v for v in by_name if v.scale.kind in ("number", "boolean") and not v.scale.origin]
    if len(numbers) > 1:
        count = min(max(SEARCHED_CELLS // len(numbers), FEWEST_SEARCHED), MOST_SEARCHED)
        search, whole = FormulaSearch(numbers, sample.shuffled_rows[:count]), sample.whole
        rules += filter(None, (rule_of(f, [whole[v] for v in numbers]) for f in search.formulas()))
        # Counts are often equal, or one below another, through their row's depth alone.
        found = [] if are_counts else list(edge_rules(search, sample, RuleBook(rules, ())))
        implied = [r for r in edges.implied_by_others(found) if not RuleBook((), targets).leaks(r)]
        rules += (rule for rule in found if rule not in implied)
    known = RuleBook([*layout, *rules], ())
    found = sorted(recode_rules(by_name, sample, known), key=lambda r: order[r.y])
    rules += recodes.with_shared_sentences(found, targets)
    rules.sort(key=lambda rule: (SHAPES.index(rule.shape), order[rule.y]))
    return RuleBook([*layout, *rules], targets, implied)


def edge_rules(search: FormulaSearch, sample: Sample, book: RuleBook) -> Iterator[Rule]:
    variables, settled = search.variables, set()
    level = level_among(len(variables) * (len(variables) - 1) // 2)
    is_tried = np.array(
        [
            len(v.distinct) >= edges.FEWEST_VALUES and book.speaker(v.scale.name) == v.scale.name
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
        if rule is None:
            continue
        names = label.column, rule.xs[0].column
        # Two parts of one date may also be copies, such as a weekday's name and its number.
        is_new_copy = (
            rule.is_copy and label.is_time and book.speaker(names[0]) != book.speaker(names[1])
        )
        if is_new_copy or not book.covers(*names):
            yield rule
