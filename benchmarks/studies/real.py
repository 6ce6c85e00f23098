"""What `explore` says of plain and of planted tables, and whether it states a labelled fact."""

import warnings
from pathlib import Path

import numpy as np
import polars as pl

import ccormine
from benchmarks.calibration import clouds
from benchmarks.markdown import print_table
from benchmarks.studies import planted

FIRST = 35  # lines, among which a fact counts as stated
RULES = {"formula", "equal", "bound", "map"}
TRENDS = {
    "straight": lambda x: x,
    "log": lambda x: np.log(x + 0.02),
    "plateau": lambda x: x.clip(max=0.4),
}


def explored(path: Path) -> list[dict]:
    return ccormine.explore(path, quiet=True, top=FIRST).rows(named=True)


def is_stated(fact: dict, found: list[dict]) -> bool:
    rows = [row for row in found if {row["x"].strip(), row["y"].strip()} == {fact["x"], fact["y"]}]
    if fact["shapes"] == "none":
        return not any(row["finding"] for row in rows)
    return any(
        row["shape"] in fact["shapes"].split("|")
        and row["aside"] != "chance"
        and (not fact["split_by"] or row["split_by"] in fact["split_by"].split("|"))
        and (
            fact["at_from"] is None
            or (row["at"] is not None and fact["at_from"] <= row["at"] <= fact["at_to"])
        )
        for row in rows
    )


def false_turns(trend: str, n: int, draws: int, seed: int) -> float:
    """The share of samples that are given a turn."""
    rng, turns = np.random.default_rng(seed), 0
    for _ in range(draws):
        x = rng.random(n)
        y = TRENDS[trend](x)
        y = y + rng.normal(0, rng.uniform(0.2, 3) * y.std(), n)
        found = ccormine.explore(pl.DataFrame({"x": x, "y": y}), quiet=True)
        turns += found["shape"].is_in(["hump", "valley", "wave"]).any()
    return turns / draws


def has_finding(data: object) -> bool:
    return ccormine.explore(data, quiet=True)["finding"].count() > 0


def run() -> None:
    warnings.simplefilter("ignore", ccormine.CcormineWarning)
    sizes = {100: 1000, 1000: 500, 10_000: 200, 100_000: 40}
    rows = (
        [trend, *(f"{false_turns(trend, n, draws, 500):.1%}" for n, draws in sizes.items())]
        for trend in TRENDS
    )
    print_table("Trends that are given a turn", ["", *(f"n = {n:,}" for n in sizes)], rows)
    rows = [
        [
            f"{n:,}",
            *(
                sum(has_finding(clouds.plain_table(kind, n, s)) for s in range(500, 510))
                for kind in clouds.KINDS
            ),
            np.mean([shapes_found(s, n) for s in range(500, 510)]),
        ]
        for n in (200, 1000)
    ]
    print_table(
        "Of ten plain tables, those with a finding",
        ["n", *clouds.KINDS, "planted shapes found, of 10"],
        rows,
    )


def shapes_found(seed: int, n: int) -> int:
    found = ccormine.explore(planted.planted_table(seed, n), quiet=True).drop_nulls("finding")
    pairs = set(map(frozenset, found.select("x", "y").rows()))
    return sum(frozenset((name, f"{name} y")) in pairs for name in planted.SHAPES)
