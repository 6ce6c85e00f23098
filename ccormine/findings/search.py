"""All that is said of one group of rows when there is no target."""

import numpy as np

from ccormine.evidence.fdr import NOISE_LEVEL
from ccormine.findings import choosing
from ccormine.findings.checks import far_row_findings, gap_findings
from ccormine.findings.describer import Describer
from ccormine.findings.finding import Finding
from ccormine.findings.pair_scores import PairScores
from ccormine.findings.relations import MOST_FAMILIES, direct_pairs, families_of, family_finding
from ccormine.findings.shapes import BENDS, ShapeSearch, excess_of
from ccormine.findings.split_search import split_findings
from ccormine.findings.splits import MIXTURES
from ccormine.findings.study import Pair, Study
from ccormine.findings.thresholds import ALIKE, FAINT, TWOFOLD
from ccormine.measures.registry import LAG
from ccormine.mining.shortlist import in_rank_order

MOST_SURVEYED = 600  # columns
MOST_MAIN = 20  # relations, unless all are asked for
MOST_LAGGED = 200  # pairs


def surveyed_places(describer: Describer, scores: PairScores) -> list[int]:
    """All the columns, or of too many: the labels, and those of the pairs that lead the scan."""
    job, ranking = describer.job, scores.result.ranking
    if (width := len(job.columns)) <= MOST_SURVEYED:
        return list(range(width))
    lists = [
        dict.fromkeys(np.column_stack((own["x"], own["y"])).ravel().tolist())
        for rows in (scores.rows[scores.rows["score"] > 0], ranking.buried_pairs)
        for own in [in_rank_order(rows[rows["group"] == describer.group])]
    ]
    labels = np.flatnonzero(job.data.is_category)[: MOST_SURVEYED // 20].tolist()
    places = [
        *labels,
        *list(lists[0])[: MOST_SURVEYED // 2],
        *lists[1],
        *lists[0],
        *range(MOST_SURVEYED),
    ]
    return list(dict.fromkeys(places))[:MOST_SURVEYED]


def tell_table(study: Study, top: int) -> list[Finding]:
    families = families_of(study)
    direct, by_chance = direct_pairs(study, families, MOST_MAIN if top else len(study.places))
    search = ShapeSearch(study, excess_of(study))
    shapes = [own for own in search.run(direct, top) if is_worth_a_plot(study, own, direct)]
    described = list(filter(None, (study.describe(*pair) for pair in direct)))
    chance = [study.finding(own, "chance") for pair in by_chance if (own := study.describe(*pair))]
    lines = [*(own.leader for own in shapes), *described, *(own.leader for own in chance)]
    splits = split_findings(study, lines, search.accounted_for)
    # Branches that a column names are told by that column.
    named = {frozenset(study.pair_of(own)) for finding in splits for own in finding.members}
    shapes = [
        own
        for own in shapes
        if own.leader.shape not in MIXTURES or frozenset(study.pair_of(own.leader)) not in named
    ]
    told = {frozenset(study.pair_of(own.leader)) for own in (*shapes, *splits)}
    told |= {frozenset(study.pair_of(own)) for finding in shapes for own in finding.members}
    main = [family_finding(study, family) for family in families[:MOST_FAMILIES]]
    main += [
        study.finding(choosing.with_fan(study.frame, own), "main")
        for own in described
        if frozenset(study.pair_of(own)) not in (told | named if own.shape in MIXTURES else told)
    ]
    close = [(family[0], other) for family in families[:MOST_FAMILIES] for other in family[1:4]]
    strong = [*(study.pair_of(own.leader) for own in shapes), *direct, *close][:MOST_MAIN]
    checks = [*far_row_findings(study, strong), *gap_findings(study)]
    chance = [own for own in chance if frozenset(study.pair_of(own.leader)) not in told]
    return [*shapes, *splits, *main, *checks, *chance]


def is_worth_a_plot(study: Study, finding: Finding, direct: list[Pair]) -> bool:
    """A bend that is no direct relation must be twice as plain, and a time as y must be tight."""
    found = finding.leader
    if found.y.is_time and not found.x.is_time and (found.strength or 0) < ALIKE:
        return False
    is_direct = any(tuple(sorted(study.pair_of(own))) in direct for own in finding.members)
    is_aside = finding.leader.shape in BENDS and not is_direct
    return choosing.merit(finding.leader) >= FAINT * (TWOFOLD if is_aside else 1)


def lagged_findings(describer: Describer, scores: PairScores) -> list[Finding]:
    """That one column follows another is news in itself, however straight the trend."""
    if not describer.options.lags:
        return []
    rows, names = scores.rows, describer.job.subject.names
    rows = rows[(rows["group"] == describer.group) & (rows[LAG] != 0) & (scores.q <= NOISE_LEVEL)]
    findings = []
    for row in rows[np.lexsort((-rows["ccor"], rows["p"]))][:MOST_LAGGED]:
        x, y = int(row["x"]), int(row["y"])
        is_ruled = describer.rules and describer.rules.covers(names[x], names[y])
        if not is_ruled and (found := describer.describe_at(x, y, int(row[LAG]))):
            findings.append(Finding(describer.group, [found]))
    return findings
