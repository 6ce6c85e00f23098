"""`explore` on real tables: the known facts that it states, and whether its figures are right."""

import re
import warnings
from pathlib import Path

import numpy as np
import polars as pl

import ccormine
from benchmarks.calibration import clouds
from benchmarks.calibration.rows import kind_of
from benchmarks.markdown import print_table
from benchmarks.studies import planted
from benchmarks.studies.sentence_check import faults_of
from benchmarks.tables import REAL
from ccormine.findings.choosing import describe, question_of
from ccormine.findings.scatter import scatter_of
from ccormine.findings.variables import Variable
from ccormine.messages.observer import Observer
from ccormine.mining.pictures import Scale
from ccormine.options import Reading, Request
from ccormine.pipeline.scan import load_job
from ccormine.tables.reading import read_table

FIRST = 15  # findings, among which a fact counts as stated
RULES = {"formula", "equal", "bound", "map"}
TRENDS = {
    "straight": lambda x: x,
    "log": lambda x: np.log(x + 0.02),
    "plateau": lambda x: x.clip(max=0.4),
}


def explored(path: Path, **options: object) -> pl.DataFrame:
    return ccormine.explore(path, quiet=True, **{"top": FIRST, **options})


def is_stated(fact: dict, found: pl.DataFrame) -> bool:
    rows = [
        r
        for r in found.rows(named=True)
        if {r["x"].strip(), r["y"].strip()} == {fact["x"], fact["y"]}
    ]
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


def faulty_sentences(path: Path, found: pl.DataFrame) -> list[str]:
    table, rows = (
        read_table(path, Reading()),
        found.filter(pl.col("finding").is_not_null()).rows(named=True),
    )
    if kind_of(path) == "duplicates":
        table = read_table(path, Reading(drop_duplicates=True))  # as `explore` said that it did
    if any(row["text"].lower().count("what is left of") for row in rows):
        job = load_job(Request.of(path, None, {"depth": True}), Observer())
        table.values[job.choice.places] = job.data.groups[0].values
        rows = [{**row, "text": re.sub("[Ww]hat is left of ", "", row["text"])} for row in rows]
    return [f"{row['text']} {fault}" for row in rows for fault in faults_of(table, row)[:1]]


def false_turns(trend: str, n: int, draws: int, seed: int) -> float:
    """The share of samples that are given a turn, at the level of a table with just this pair."""
    rng, turns = np.random.default_rng(seed), 0
    for _ in range(draws):
        x = rng.random(n)
        y = TRENDS[trend](x)
        y = y + rng.normal(0, rng.uniform(0.2, 3) * y.std(), n)
        sides = (
            Variable(Scale(name, "number", 0, ()), values) for name, values in (("x", x), ("y", y))
        )
        found = describe(question_of(scatter_of(*sides, np.arange(n), 0.02, None), ()))
        turns += found is not None and found.shape in ("hump", "valley", "wave")
    return turns / draws


def shuffled(path: Path, seed: int) -> pl.DataFrame:
    table, rng = (
        pl.read_csv(path, null_values="NA", infer_schema_length=None),
        np.random.default_rng(seed),
    )
    return pl.DataFrame([column[rng.permutation(table.height)] for column in table])


def has_finding(data: object) -> bool:
    return ccormine.explore(data, quiet=True)["finding"].count() > 0


def run() -> None:
    warnings.simplefilter("ignore", ccormine.CcormineWarning)
    if REAL.is_dir():
        print_real_tables()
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


def print_real_tables() -> None:
    names = [
        name
        for name in pl.read_csv(REAL / "index.csv")["table"]
        if name not in ("all_genes", "all_samples", "whickham")
    ]
    found = {name: explored(REAL / f"{name}.csv.gz") for name in names}
    rows = []
    for title, are_rules in (("Facts stated", False), ("Rules and maps stated", True)):
        facts = [
            f
            for f in pl.read_csv(REAL / "facts.csv").rows(named=True)
            if (set(f["shapes"].split("|")) <= RULES) == are_rules
        ]
        missed = [
            f"{f['table']}: {f['x']} ~ {f['y']}"
            for f in facts
            if not is_stated(f, found[f["table"]])
        ]
        rows.append([title, f"{len(facts) - len(missed)} of {len(facts)}", "; ".join(missed)])
    faults = [
        fault for name in names for fault in faulty_sentences(REAL / f"{name}.csv.gz", found[name])
    ]
    total = sum(frame["finding"].count() for frame in found.values())
    rows.append(
        [
            "Sentences whose figures are right",
            f"{total - len(faults):,} of {total:,}",
            "; ".join(faults[:12]),
        ]
    )
    seeds = [
        (name, seed) for name in ("penguins", "pima", "college", "wine_white") for seed in range(10)
    ]
    clean = sum(not has_finding(shuffled(REAL / f"{name}.csv.gz", seed)) for name, seed in seeds)
    rows.append(["Shuffled tables with no finding", f"{clean} of {len(seeds)}", ""])
    print_table("Real tables", ["", "result", "missed"], rows)
