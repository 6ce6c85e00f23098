"""What `explore` found, as a table."""

import functools
import json
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import polars as pl

from ccormine.findings.description import Description
from ccormine.findings.finding import Finding, TargetSummary
from ccormine.findings.pair_scores import PairScores
from ccormine.findings.rules.book import RuleBook
from ccormine.findings.rules.rule import Rule
from ccormine.findings.variables import MOMENTS, Gap
from ccormine.measures.registry import LAG
from ccormine.mining.pictures import PairKey
from ccormine.mining.preparation import Job
from ccormine.mining.result import Result
from ccormine.mining.scored import Rows

Row = dict[str, Any]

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
}
SCORES = ("n", LAG, "excess", "ccor", "spearman", "p", "q")


@dataclass
class Exploration:
    scan: Result
    job: Job
    scores: PairScores
    rules: RuleBook
    findings: list[Finding]  # that are numbered
    has_more: bool  # than --top
    asides: list[Finding]
    targets: list[TargetSummary]
    warnings: list[str] = field(default_factory=list)  # all that were given on the way

    def aside(self, why: str) -> list[Finding]:
        return [own for own in self.asides if own.aside == why and own.leader.shape != "leak"]

    @property
    def leaks(self) -> list[Finding]:
        return [own for own in self.asides if own.leader.shape == "leak"]

    @property
    def rows(self) -> Rows:
        """The scan's rows of the findings' pairs, where it kept them."""
        keys = (self.key_of(own, found) for own in self.findings for found in own.members)
        both = (k for key in keys if key for k in (key, (key[0], key[2], key[1])))
        return self.scores.rows[
            sorted({self.scores.kept[k] for k in both if k in self.scores.kept})
        ]

    def frame(self) -> pl.DataFrame:
        """A row for each pair: what gives a target away, the findings, and then what is aside."""
        self.add_excess([*self.findings, *self.asides])
        self.scores.prepare(
            filter(None, (self.rule_key(r, x.scale.name) for r in self.rules.rules for x in r.xs))
        )
        rules = self.rules.rules
        told = [*self.leaks, *self.findings, *self.aside("main"), *self.aside("check")]
        rows = [
            *(row for rule in filter(self.rules.leaks, rules) for row in self.rule_rows(rule)),
            *(row for finding in told for row in self.rows_of(finding)),
            *(row for rule in rules if not self.rules.leaks(rule) for row in self.rule_rows(rule)),
            *(row for finding in self.aside("chance") for row in self.rows_of(finding)),
        ]
        frame = pl.DataFrame(rows, SCHEMA).fill_nan(None)
        frame = frame if self.scan.options.lags else frame.drop(LAG)
        return frame if self.scan.subject.groups else frame.drop("group")

    def add_excess(self, findings: list[Finding]) -> None:
        keys = (self.key_of(own, found) for own in findings for found in own.members)
        self.scores.add_excess(filter(None, keys))

    @functools.cached_property
    def places(self) -> dict[str, int]:
        return {name: place for place, name in enumerate(self.scan.subject.names)}

    def key_of(self, finding: Finding, found: Description) -> PairKey | None:
        """The scan knows nothing of a column's gaps."""
        if isinstance(found.x, Gap) or isinstance(found.y, Gap):
            return None
        return finding.group, self.places[found.x.scale.name], self.places[found.y.scale.name]

    def rows_of(self, finding: Finding) -> list[Row]:
        groups, rows = self.scan.subject.groups, []
        number = None if finding.aside else self.findings.index(finding) + 1
        for found in finding.members:
            key, is_leader = self.key_of(finding, found), found is finding.leader
            scores = self.scores[key] if key else {}
            row = {name: scores.get(name) for name in SCORES}
            row["n"] = row["n"] or int(np.count_nonzero(found.x.present & found.y.present))
            if finding.p is not None and is_leader:
                row |= {"p": finding.p, "q": min(finding.p * self.job.plan.total, row["q"] or 1)}
            x, y = found.x.scale.name, found.y.scale.name
            if x in self.rules.targets and y not in self.rules.targets:
                x, y = y, x  # the sentence tells a number for each class of the target
            rows.append(
                row
                | {
                    "finding": number,
                    "group": groups[finding.group] if groups else None,
                    "x": x,
                    "y": y,
                    "shape": found.shape,
                    "explained_by": finding.explained_by,
                    "split_by": found.split_by and found.split_by.scale.name,
                    "at": place_of(found),
                    "aside": finding.aside,
                    "text": found.sentence,
                    "strength": found.strength and round(found.strength, 6),
                    "adds": finding.adds and round(finding.adds, 6) if is_leader else None,
                    "figures": json.dumps(
                        [own.to_json() for own in found.figures], ensure_ascii=False
                    ),
                }
            )
        return rows

    def rule_rows(self, rule: Rule) -> Iterator[Row]:
        """A column that stands alone, such as an identifier, is paired with itself."""
        for x in rule.xs or (rule.y,):
            key = self.rule_key(rule, x.scale.name)
            scores = self.scores[key] if key and rule.xs else {}
            yield {
                "x": x.scale.name,
                "y": rule.y.scale.name,
                "n": int(np.count_nonzero(x.present & rule.y.present)),
                **{name: scores.get(name) for name in ("ccor", "spearman")},
                **{"shape": rule.shape, "aside": rule.aside, "text": rule.text},
            }

    def rule_key(self, rule: Rule, x: str) -> PairKey | None:
        """Rules are of the whole table as it was read, so a pair's scores must be too."""
        options, y = self.scan.options, rule.y.scale.name
        is_whole = not (self.scan.subject.groups or options.confounders or options.lags)
        is_scanned = {x, y} <= self.places.keys()
        return (0, self.places[x], self.places[y]) if is_whole and is_scanned else None


def place_of(found: Description) -> float | None:
    is_number = found.at is not None and found.x.scale.kind not in MOMENTS
    return float((found.at or 0) + found.x.scale.origin) if is_number else None
