"""What `explore` found, and its table."""

import json
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import polars as pl

from ccormine.findings.finding import Finding
from ccormine.findings.line import Line, TargetSummary
from ccormine.findings.pair_scores import PairScores
from ccormine.findings.rules.book import RuleBook
from ccormine.findings.rules.rule import Rule
from ccormine.findings.sentences import sentence
from ccormine.findings.variables import DATETIME_KINDS
from ccormine.measures.registry import LAG
from ccormine.mining.pictures import PairKey
from ccormine.mining.preparation import Job
from ccormine.mining.result import Result
from ccormine.mining.scored import Rows

Row = dict[str, Any]
INTERVAL = ("difference", "low", "high")
SCHEMA = {
    "finding": pl.Int64,
    **dict.fromkeys(("group", "x", "y"), pl.String),
    **dict.fromkeys(("n", LAG), pl.Int64),
    "shape": pl.String,
    **dict.fromkeys(("excess", "ccor", "spearman", "p", "q"), pl.Float64),
    **dict.fromkeys(("explained_by", "split_by"), pl.String),
    "at": pl.Float64,
    **dict.fromkeys(("aside", "text"), pl.String),
    **dict.fromkeys(("strength", "adds"), pl.Float64),
    "figures": pl.String,
    "rank": pl.Int64,
    **dict.fromkeys(("x_part", "y_part"), pl.String),
    **dict.fromkeys(INTERVAL, pl.Float64),
}
SCORES = ("n", LAG, "excess", "ccor", "spearman", "p", "q")


@dataclass
class Exploration:
    scan: Result
    job: Job
    scores: PairScores
    rules: RuleBook
    lines: list[Line]  # those that have a rank are in its order
    has_more: bool  # than --top
    targets: list[TargetSummary]
    unrelated: list[str]  # the columns that go with no other, if there is no target
    warnings: list[str] = field(default_factory=list)  # all that were given on the way

    @property
    def listed(self) -> list[Line]:
        return [line for line in self.lines if line.is_listed]

    @property
    def leaks(self) -> list[Line]:
        return [line for line in self.lines if line.finding.shape == "leak"]

    def aside(self, why: str) -> list[Line]:
        return [line for line in self.lines if line.aside == why and line.finding.shape != "leak"]

    @property
    def rows(self) -> Rows:
        """The scan's rows of the listed pairs, where it kept them."""
        keys = (self.key_of(line, line.finding) for line in self.listed)
        both = (k for key in keys if key for k in (key, (key[0], key[2], key[1])))
        return self.scores.rows[
            sorted({self.scores.kept[k] for k in both if k in self.scores.kept})
        ]

    def frame(self) -> pl.DataFrame:
        """A row for each pair: what gives a target away, the list, and then what is aside."""
        rules, keys = (
            self.rules.rules,
            (self.key_of(line, member) for line in self.lines for member in line.members),
        )
        self.scores.add_excess(filter(None, keys))
        self.scores.prepare(
            filter(None, (self.rule_key(rule, n) for rule in rules for n in range(len(rule.xs))))
        )
        rows = [
            *(row for rule in filter(self.rules.leaks, rules) for row in self.rule_rows(rule)),
            *(
                row
                for line in (*self.leaks, *self.listed, *self.aside("check"))
                for row in self.rows_of(line)
            ),
            *(row for rule in rules if not self.rules.leaks(rule) for row in self.rule_rows(rule)),
            *(
                row
                for line in (*self.aside("chance"), *self.aside("weak"))
                for row in self.rows_of(line)
            ),
        ]
        frame = pl.DataFrame(rows, SCHEMA).fill_nan(None)
        frame = frame if self.scan.options.lags else frame.drop(LAG)
        return frame if self.scan.subject.groups else frame.drop("group")

    def key_of(self, line: Line, found: Finding) -> PairKey | None:
        return self.scores.key_of(line.group, found.x, found.y)

    def scores_of(self, line: Line, found: Finding) -> Row:
        """The scan's. A line's first pair has the p by which it was chosen, if it has one."""
        key = self.key_of(line, found)
        row = {name: (self.scores[key] if key else {}).get(name) for name in SCORES}
        row["n"] = row["n"] or int(np.count_nonzero(found.x.present & found.y.present))
        if line.p is not None and found is line.finding:
            q = min(line.p * self.job.plan.total, 1) if line.q is None else line.q
            row |= {"p": float(f"{line.p:.3g}"), "q": float(f"{q:.3g}")}
        return row

    def rows_of(self, line: Line) -> Iterator[Row]:
        groups = self.scan.subject.groups
        for found in line.members:
            x, y, is_first, contrast = found.x, found.y, found is line.finding, found.contrast
            if x.column == line.target:  # the sentence tells a number for each class of the target
                x, y, contrast = y, x, None
            yield self.scores_of(line, found) | {
                "finding": line.number,
                "group": groups[line.group] if groups else None,
                "x": x.column,
                "y": y.column,
                "shape": found.shape,
                "explained_by": line.explained_by,
                "split_by": found.split_by and found.split_by.column,
                "at": place_of(found),
                "aside": line.aside,
                "text": sentence(found),
                "strength": round(found.strength, 6),
                "adds": line.adds and round(line.adds, 6) if is_first else None,
                "figures": json.dumps(
                    [statistic.to_json() for statistic in found.statistics], ensure_ascii=False
                ),
                "rank": line.rank if is_first else None,
                "x_part": x.part,
                "y_part": y.part,
                **dict(
                    zip(INTERVAL, (float(f"{end:.10g}") for end in contrast or ()), strict=False)
                ),
            }

    def rule_rows(self, rule: Rule) -> Iterator[Row]:
        """A column that stands alone, such as an identifier, is paired with itself."""
        for number, x in enumerate(rule.xs or (rule.y,)):
            key = self.rule_key(rule, number) if rule.xs else None
            yield {
                "x": x.column,
                "y": rule.y.column,
                "n": int(np.count_nonzero(x.present & rule.y.present)),
                **{
                    name: (self.scores[key] if key else {}).get(name)
                    for name in ("ccor", "spearman")
                },
                **{"shape": rule.shape, "aside": rule.aside, "text": rule.text},
            }

    def rule_key(self, rule: Rule, number: int) -> PairKey | None:
        """Rules are of the whole table as it was read, so a pair's scores must be too."""
        options = self.scan.options
        is_whole = not (self.scan.subject.groups or options.confounders or options.lags)
        return self.scores.key_of(0, rule.xs[number], rule.y) if is_whole else None


def place_of(found: Finding) -> float | None:
    is_number = found.at is not None and found.x.scale.kind not in DATETIME_KINDS
    return float((found.at or 0) + found.x.scale.origin) if is_number else None
