"""Strong shapes among rows that hang together, whose q says that chance could have made them."""

from dataclasses import replace

import numpy as np

from ccormine.findings.delays import Delayed
from ccormine.findings.description import Description
from ccormine.findings.folding import Finding, FindingGrouper, Member, by_merit
from ccormine.findings.search import Search
from ccormine.mining.null_models import Group, null_model_for
from ccormine.mining.one_score import align_sorted
from ccormine.mining.pictures import key_of
from ccormine.mining.scored import Rows
from ccormine.pairs.sorted_columns import sort_columns

MOST_SHOWN, MOST_TRIED = 5, 20
SMOOTH_SHAPES = ("hump", "valley", "wave", "plateau", "threshold", "groups", "reversal")


def chance_shapes(search: Search, rows: Rows) -> tuple[list[Finding], list[Member]]:
    """The shapes to set aside, and the groups, which are real whatever the pair's own q."""
    grouper, bands = FindingGrouper(search.likeness), []
    is_only_grouped = is_merely_placed(search)
    rows = search.in_order(rows)[:MOST_TRIED]
    for place, row in enumerate(rows):
        group, x, y = key_of(row)
        describer = search.describer(group)
        if any(isinstance(side, Delayed) for side in describer.pair(x, y)):
            continue  # the best of many lags, and still within chance
        scatter = describer.scatter(x, y)
        scatter.blocks = None  # describe what is there, however little it proves
        if (found := describer.describe(scatter)) is None or found.shape not in SMOOTH_SHAPES:
            continue
        member = search.member(rows[place : place + 1], found)
        if found.split_by is None:
            grouper.add(member)
        elif (found.x.is_time or is_only_grouped) and (
            p := p_of_groups(search, group, found)
        ) <= describer.level:
            member.row["p"] = p
            bands.append(member)
    return sorted(grouper.findings, key=lambda f: by_merit(f.leader))[:MOST_SHOWN], bands


def is_merely_placed(search: Search) -> bool:
    """Whether neighbouring rows are alike, but not for being close in time."""
    structure = search.job.allowed_for
    return structure is not None and structure.kind == "neighbours"


def p_of_groups(search: Search, group: int, found: Description) -> float:
    """The p of y against the column that parts it, which is what the sentence claims."""
    assert found.split_by
    options = search.describer(group).options
    if is_merely_placed(search):  # the groups are then why neighbours are alike
        options = replace(options, series=False)
    columns = sort_columns(np.array([found.split_by.values, found.y.values]))
    model = null_model_for(options, Group(columns, search.job.groups[group].order))
    batch = align_sorted(columns, options.seed)
    return 1.0 if batch is None else float(model.noise(batch, np.zeros(1), options.settings).p[0])
