"""The pairs that a terminal or a report lists, as plain values."""

from typing import Any, NamedTuple

import numpy as np

from ccormine.evidence.fdr import NOISE_LEVEL
from ccormine.mining.highlights import Highlight
from ccormine.mining.pictures import Picture, key_of
from ccormine.mining.result import Result


class Listed(NamedTuple):
    x: str
    y: str
    group: str | None
    numbers: dict[str, Any]  # by the name of a file's column
    rank: int | None  # None if it is too far down to be known
    is_ranked: bool  # or else it is shown beside the ranking
    may_be_chance: bool
    picture: Picture | None
    repeats: list[str]  # of each later pair that is like it, the columns that are new

    @property
    def title(self) -> str:
        return f"{self.x} ~ {self.y}" + ("" if self.group is None else f" in {self.group}")


class Listing(NamedTuple):
    leading: list[Listed]
    within_chance: list[Listed]
    buried: list[Listed]
    strongest: list[Listed]
    is_exact: bool  # the leading pairs are the head of the ranking, with nothing folded
    unlisted: int = 0  # pairs that belong with the leading ones
    counts_all_repeats: bool = True

    @property
    def ranked(self) -> list[Listed]:
        return [*self.leading, *self.within_chance]

    @property
    def pairs(self) -> list[Listed]:
        return [*self.ranked, *self.buried]


def listing_of(result: Result, most: int = 0) -> Listing:
    """The result's highlights. Without any, its first `most` pairs, or all."""
    if (found := result.highlights) is None:
        ranking = result.ranking
        rows = ranking.leaders(most) if most else np.concatenate(list(ranking.in_order()))
        plain = [Highlight(row, rank, rows[:0]) for rank, row in enumerate(rows, 1)]
        return Listing(listed(result, plain), [], [], [], is_exact=True)
    shown = sum(1 + len(pair.repeats) for pair in found.leading)
    return Listing(
        listed(result, found.leading),
        listed(result, found.within_chance),
        [pair._replace(repeats=[]) for pair in listed(result, found.buried, is_ranked=False)],
        listed(result, found.strongest, is_ranked=False),
        is_exact=False,
        unlisted=max(result.pairs_that_pass() - shown, 0),
        counts_all_repeats=found.counts_all_repeats,
    )


def listed(result: Result, highlights: list[Highlight], is_ranked: bool = True) -> list[Listed]:
    if not highlights:
        return []
    names = result.subject.names
    records = result.named(np.array([highlight.row for highlight in highlights])).to_dicts()
    return [
        Listed(
            record["x"],
            record["y"],
            record.get("group"),
            record,
            rank,
            is_ranked,
            record["q"] > NOISE_LEVEL and not result.row_warnings,
            result.pictures.get(key_of(row)),
            [
                " ~ ".join(names[column] for column in pair if column not in (row["x"], row["y"]))
                for pair in repeats[["x", "y"]].tolist()
            ],
        )
        for (row, rank, repeats), record in zip(highlights, records, strict=True)
    ]
