"""The method of `explore`, from a finished scan to its lines. Start reading here.

`whole_table.py` and `target/answer.py` choose the pairs, and `models/choice.py` fits each one.
`output/commentary.py` later has `sentences.py` put each line's finding into words.
"""

from collections import Counter

import numpy as np

from ccormine.findings.columns import derive_columns
from ccormine.findings.exploration import Exploration
from ccormine.findings.from_job import design_of
from ccormine.findings.lagged import lagged_lines
from ccormine.findings.line import Line, TargetSummary
from ccormine.findings.pair_scores import PairScores
from ccormine.findings.rules.of_job import rules_of
from ccormine.findings.significance import PairTests
from ccormine.findings.target.answer import describe_target
from ccormine.findings.tasks import level_among
from ccormine.findings.whole_table import describe_table
from ccormine.messages.observer import Observer
from ccormine.mining.preparation import Job
from ccormine.mining.result import Result
from ccormine.mining.shortlist import in_rank_order

MOST_COLUMNS, MOST_FOR_A_TARGET = 600, 25_000  # that are described


def explore(job: Job, scan: Result, top: int, observer: Observer) -> Exploration:
    options, scores = scan.options, PairScores(scan, job)
    roles = job.roles(options, guesses_units=not options.independent)
    leading = leading_places(job, scan)
    rules = rules_of(job, roles, leading, observer)
    places = sorted(leading[: MOST_FOR_A_TARGET if job.choice.targets else MOST_COLUMNS])
    lines, summaries, unrelated = list[Line](), list[TargetSummary](), list[str]()
    observer.begin("Describing", len(job.rows), unit="group")
    for group in range(len(job.rows)):
        columns = derive_columns(job, group, options, roles, rules, places)
        tests = PairTests(
            scores, group, design_of(job, group, options, roles), level_among(job.plan.total)
        )
        lagged, found = lagged_lines(columns, tests, job.groups[group].grid), list[Line]()
        for name in (job.table.columns[place].name for place in job.choice.targets):
            late = [line for line in lagged if line.finding.y.column == name]
            told, summary = describe_target(columns, tests, columns.scanned[name], late, top)
            summary.group = group
            found, summaries = found + told, [*summaries, summary]
        if not job.choice.targets:
            found, unrelated = describe_table(columns, tests, lagged, top)
        for line in found:
            line.group = group
        lines += found
        observer.advance(1)
    kept = numbered(lines, top)
    is_whole = len(job.rows) == 1 and len(places) == len(leading)
    return Exploration(
        scan, job, scores, rules, kept, len(kept) < len(lines), summaries, unrelated * is_whole
    )


def leading_places(job: Job, scan: Result) -> list[int]:
    """The table's scanned columns: targets and labels, and then those whose pairs lead the scan."""
    rows, ranking = scan.ranking.rows(), scan.ranking
    lists = [
        list(dict.fromkeys(np.column_stack((ranked["x"], ranked["y"])).ravel().tolist()))
        for ranked in map(in_rank_order, (rows[rows["score"] > 0], ranking.buried_pairs))
    ]
    labels = np.flatnonzero(job.data.is_category)[: MOST_COLUMNS // 20].tolist()
    order = [
        *labels,
        *lists[0][: MOST_COLUMNS // 2],
        *lists[1],
        *lists[0],
        *range(len(job.columns)),
    ]
    return list(
        dict.fromkeys([*job.choice.targets, *(job.choice.places[number] for number in order)])
    )


def numbered(lines: list[Line], top: int) -> list[Line]:
    """Without the lines beyond `top`. Each target and each group has a list of its own."""
    ranks, numbers, kept = Counter[tuple[str | None, int]](), 0, []
    for line in lines:
        if line.is_listed:
            ranks[key := (line.target, line.group)] += 1
            if top and ranks[key] > top:
                continue
            line.rank = ranks[key]
            if line.aside is None:
                line.number = numbers = numbers + 1
        kept.append(line)
    return kept
