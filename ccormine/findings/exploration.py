"""What `explore` found, as a table."""

import functools
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import polars as pl

from ccormine.findings.description import Description
from ccormine.findings.folding import Finding, Member
from ccormine.findings.rules.book import RuleBook
from ccormine.findings.rules.rule import Rule
from ccormine.findings.search import Search
from ccormine.measures.registry import LAG
from ccormine.mining.null_models import ccor_level
from ccormine.mining.pictures import PairKey
from ccormine.mining.ranking import concatenate
from ccormine.mining.result import Result
from ccormine.mining.scored import Rows
from ccormine.mining.scoring import Data, Pairs, Task, measure_pairs
from ccormine.options import FEWEST_ROWS, Filters
from ccormine.pairs.sorted_columns import count_common_rows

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
}


@dataclass
class Exploration:
    scan: Result
    search: Search
    findings: list[Finding]
    has_more: bool  # than --top
    chance: list[Finding]  # strong, but within what such rows make by chance
    rules: RuleBook
    trends: list[Description]  # the strongest plain ones, if there is no finding
    warnings: list[str] = field(default_factory=list)  # all that were given on the way

    @property
    def members(self) -> list[Member]:
        return [member for finding in (*self.findings, *self.chance) for member in finding.members]

    @property
    def rows(self) -> Rows:
        return concatenate([self.scan.ranking.rows()[:0], *(member.row for member in self.members)])

    def frame(self) -> pl.DataFrame:
        """A row for each pair: rules that give a target away, findings, and then what is aside."""
        leaks, others = (
            [r for r in self.rules.rules if self.rules.leaks(r) == wanted]
            for wanted in (True, False)
        )
        scores = self.scores_of_rules()
        rows = [
            *(row for rule in leaks for row in self.rule_rows(rule, scores)),
            *(row for finding in self.findings for row in self.rows_of(finding)),
            *(row for rule in others for row in self.rule_rows(rule, scores)),
            *(row for finding in self.chance for row in self.rows_of(finding)),
        ]
        frame = pl.DataFrame(rows, SCHEMA).fill_nan(None)
        frame = frame if self.scan.options.lags else frame.drop(LAG)
        return frame if self.scan.subject.groups else frame.drop("group")

    def rows_of(self, finding: Finding) -> list[Row]:
        subject, is_chance = self.scan.subject, finding in self.chance
        number = None if is_chance else self.findings.index(finding) + 1
        scored = concatenate([member.row for member in finding.members])
        return [
            {
                "finding": number,
                "group": subject.groups[member.group] if subject.groups else None,
                "x": subject.names[member.pair[0]],
                "y": subject.names[member.pair[1]],
                "shape": found.shape,
                "excess": self.excess[member.group, *member.pair],
                **{name: row[name].item() for name in ("n", "ccor", "spearman", "p")},
                LAG: int(row[LAG]) if self.scan.options.lags else 0,
                "q": q,
                "explained_by": finding.explained_by,
                "split_by": found.split_by and found.split_by.scale.name,
                "at": place_of(found),
                "aside": "chance" if is_chance else None,
                "text": sentence_of(finding, member),
            }
            for member, row, q in zip(
                finding.members, scored, self.scan.ranking.q_of(scored).tolist(), strict=True
            )
            for found in [member.description]
        ]

    def rule_rows(self, rule: Rule, scores: dict[PairKey, Row]) -> Iterator[Row]:
        """A column that stands alone, such as an identifier, is paired with itself."""
        own = {"shape": rule.shape, "aside": rule.aside, "text": rule.text}
        if not rule.xs:
            yield {
                "x": rule.y.scale.name,
                "y": rule.y.scale.name,
                "n": int(rule.y.present.sum()),
                **own,
            }
        for x in rule.xs:
            n = int(np.count_nonzero(x.present & rule.y.present))
            key = self.key_of(x.scale.name, rule.y.scale.name)
            yield {
                "x": x.scale.name,
                "y": rule.y.scale.name,
                "n": n,
                **own,
                **(scores.get(key, {}) if key else {}),
            }

    @functools.cached_property
    def places(self) -> dict[str, int]:
        return {name: place for place, name in enumerate(self.scan.subject.names)}

    def key_of(self, x: str, y: str) -> PairKey | None:
        """Rules are of the whole table as it was read, so a pair's scores must be too."""
        options = self.scan.options
        is_whole = not (self.scan.subject.groups or options.confounders or options.lags)
        return (
            (0, self.places[x], self.places[y])
            if is_whole and {x, y} <= self.places.keys()
            else None
        )

    def scores_of_rules(self) -> dict[PairKey, Row]:
        pairs = ((x.scale.name, rule.y.scale.name) for rule in self.rules.rules for x in rule.xs)
        keys = list(filter(None, (self.key_of(*pair) for pair in pairs)))
        return {
            key: {name: own[name] for name in ("ccor", "spearman")}
            for key, own in self.scored(keys, self.search.job.data, ("ccor", "spearman"))
        }

    @functools.cached_property
    def excess(self) -> dict[PairKey, float]:
        """It takes surrogates where rows hang together, and so waits until the pairs are chosen."""
        job, keys = self.search.job, [(member.group, *member.pair) for member in self.members]
        groups = {key[0] for key in keys}
        models = [
            ccor_level(self.scan.options, g) if i in groups else g.independent
            for i, g in enumerate(job.groups)
        ]
        data = job.data if self.scan.options.lags else replace(job.data, null_models=models)
        scored = self.scored(keys, data, ("ccor", "spearman", "excess"))
        return {key: own["excess"] for key, own in scored}

    def scored(
        self, keys: list[PairKey], data: Data, measures: tuple[str, ...]
    ) -> Iterator[tuple[PairKey, Row]]:
        task = Task(self.scan.options, measures, Filters())
        for group in sorted({key[0] for key in keys}):
            x, y = np.array([key[1:] for key in keys if key[0] == group]).T.copy()
            n = count_common_rows(data.groups[group], x, y)
            pairs = Pairs(group, *(values[n >= FEWEST_ROWS] for values in (x, y, n)))
            scores = measure_pairs(data, pairs, task).scores
            for place, pair in enumerate(zip(pairs.x.tolist(), pairs.y.tolist(), strict=True)):
                yield (group, *pair), {name: float(scores[name][place]) for name in measures}


def place_of(found: Description) -> float | None:
    scale = (found.subject or found.x).scale
    is_number = scale.kind not in ("date", "datetime", "time")
    return float(found.at + scale.origin) if found.at is not None and is_number else None


def sentence_of(finding: Finding, member: Member) -> str:
    text = member.description.sentence
    if finding.explained_by is not None and member is finding.leader:
        text += f" Among rows alike in {finding.explained_by}, nearly all of it is gone."
    return text


def leak_text(rule: Rule) -> str:
    how = "is partly given away by" if rule.shape in ("equal", "bound") else "can be computed from"
    if rule.shape in ("recode", "calendar") and not rule.is_copy:
        how = "is given away by"
    return f"the target {how} other columns: {rule.text}"
