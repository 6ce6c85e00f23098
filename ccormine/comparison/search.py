"""From the tests of pairs, columns and rules to the differences that are listed."""

from collections.abc import Collection

import numpy as np

from ccormine.arrays import Floats
from ccormine.comparison import relations
from ccormine.comparison.changes import changes_of
from ccormine.comparison.columns import column_difference
from ccormine.comparison.difference import Difference
from ccormine.comparison.repeats import repeated_rows
from ccormine.comparison.rules import rule_differences
from ccormine.comparison.sides import Sides
from ccormine.comparison.task import SidesData
from ccormine.evidence.fdr import BINS, bins_of, q_by_bin
from ccormine.mining.ranking import Ranking

MOST_MODELLED = 100  # relations. Later ones are told by their ρ, or by one level.
SHARE_OF_LEVEL = 0.5  # for columns and rules, so that two families seldom list anything by chance


def relations_in(
    ranking: Ranking, all_sides: list[Sides], data: SidesData, names: list[str]
) -> dict[Difference, str]:
    """Each with what to say first, if it stands for many pairs."""
    rows, found = ranking.passing(ranking.rows()), dict[Difference, str]()
    for group, sides in enumerate(all_sides):
        of_group = rows[rows["group"] == group]
        pairs = relations.relations_of(sides, data, names, of_group, ranking.q_of(of_group))
        found |= relations.folded(pairs, data, group, names)
    return found


def columns_and_rules(
    all_sides: list[Sides],
    places: list[int],
    searched: list[int],
    targets: Collection[str],
    min_n: int,
    level: float,
) -> list[Difference]:
    """They are a family of tests of their own, so that shifts lower no bar for relations.

    `places` are of all the columns whose values or missing values are compared.
    """
    columns = [
        (sides, variable, changes)
        for sides in all_sides
        for place in places
        if (not targets or sides.table.columns[place].name in targets)
        and (
            changes := changes_of(
                sides, variable := sides.variable(place), place in sides.roles.identifiers
            )
        )
    ]
    repeats = (repeated_rows(sides, places) for sides in all_sides if places and not targets)
    rules = [
        (found, {variable.scale.name for variable in variables})
        for sides in all_sides
        for found, variables in rule_differences(sides, list(map(sides.variable, searched)), min_n)
        if not targets or any(variable.scale.name in targets for variable in variables)
    ]
    rules += [(found, set()) for found in repeats if found]
    p = [min(change.p for change in changes) for *_, changes in columns] + [
        difference.p for difference, _ in rules
    ]
    q = (q_of(np.array(p, np.float64)) / SHARE_OF_LEVEL).clip(max=1).tolist()
    found = [
        column_difference(*parts, q_of_parts)
        for parts, q_of_parts in zip(columns, q, strict=False)
        if q_of_parts <= level
    ]
    for (rule, names), own_q in zip(rules, q[len(columns) :], strict=True):
        if own_q <= level:
            rule.q = own_q
            moved = [c for c in found if c.sides is rule.sides and c.y is None and c.x in names]
            if len(moved) == 1 and rule.size > moved[0].size and has_no_gaps(moved[0]):
                found.remove(moved[0])  # which the rule accounts for
                rule.text += f" {moved[0].text}"
            found.append(rule)
    return found


def has_no_gaps(column: Difference) -> bool:
    return (column.n_a or 0) + (column.n_b or 0) == len(column.sides.rows)


def q_of(p: Floats) -> Floats:
    return q_by_bin(np.bincount(bins_of(p), minlength=BINS))[bins_of(p)]


def without_redundant(pairs: Collection[Difference], others: list[Difference]) -> list[Difference]:
    """Leave out a small change of ρ in a pair whose rule is told."""
    ruled = {
        (difference.group, frozenset((difference.x, difference.y)))
        for difference in others
        if difference.kind == "rule"
    }
    return [p for p in pairs if p.large or (p.group, frozenset((p.x, p.y))) not in ruled]


def tell_relations(listed: list[Difference], openings: dict[Difference, str]) -> None:
    for rank, found in enumerate(
        difference for difference in listed if difference.kind == "relation"
    ):
        sides = found.sides
        x, y = (sides.variable(sides.table.find(str(name))) for name in (found.x, found.y))
        if rank < MOST_MODELLED:
            relations.describe(found, x, y)
        found.text = found.text or relations.level_text(sides, x, y)
        found.text = openings[found] + found.text
