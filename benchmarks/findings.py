"""What `explore` and the options for honest p cost, beside the plain scan."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

import ccormine
from benchmarks.harness import Row, cost_of, explore, faster, larger, longer, race, scan, seconds_of
from benchmarks.tables import REAL, WHO, normal_table
from ccormine.findings.rules.of_job import rules_of
from ccormine.messages.observer import Observer
from ccormine.mining.rows.structure import structure_of
from ccormine.options import Reading, Request
from ccormine.pairs.sorted_columns import sort_columns
from ccormine.pipeline.scan import load_job
from ccormine.tables.reading import read_table

TOP = ("--top", 20)


def run() -> Iterator[Row]:
    if WHO.exists():
        who = WHO, "--exclude", "CountryID"
        plain, found = race(scan(*who, *TOP), explore(*who, "--format", "table"))
        yield longer("WHO, `explore`", found.seconds, "`scan --top 20`", plain.seconds)
        yield share_of_rules("WHO", WHO)
    yield from real_tables()
    yield share_of_rules("500 × 1,000", normal_table(500, 1000))
    yield added_by("200 × 3,000", [normal_table(200, 3000), *TOP], "--rank-by", "excess")
    for rows, columns in ((2000, 100), (100_000, 20)):
        plain_scan = [normal_table(rows, columns), "--measures", "ccor"]
        yield added_by(f"{rows:,} × {columns}", plain_scan, "--series")
        series = scan(*plain_scan, "--series")
        broad, surrogates = race([*series, "--test", "broad"], series, rounds=1)
        yield longer(
            f"{rows:,} × {columns}, `--series --test broad`",
            broad.seconds,
            "`--series`",
            surrogates.seconds,
        )
    yield added_by("500 × 5,000", [normal_table(500, 5000), *TOP], "--given", "c0", rounds=1)
    for rows, columns in ((200, 4000), (2000, 900)):
        yield added_by(
            f"{rows:,} × {columns:,}", [normal_table(rows, columns), *TOP], "--test", "broad"
        )
    for rows, columns in ((200, 300), (2000, 50)):
        multi, mic = race(
            *(scan(normal_table(rows, columns), "--measures", m) for m in ("ccor_multi", "mic")),
            rounds=1,
        )
        yield longer(f"{rows:,} × {columns}, `ccor_multi`", multi.seconds, "`mic`", mic.seconds)
    for name, table in (("WHO", WHO), ("1,000,000 × 20", normal_table(1_000_000, 20))):
        if table.exists():
            yield cost_of_doubts(name, table)
    yield feature_scores()
    few, many = (cost_of(explore(normal_table(200, width))) for width in (1500, 4750))
    yield larger(
        "`explore`, 11 million pairs, peak memory", many.peak_bytes, "1.1 million", few.peak_bytes
    )


def real_tables() -> Iterator[Row]:
    """The slowest few, and the one in the middle."""
    rows = {}
    for path in sorted(REAL.glob("*.csv.gz")):
        table = path, *["--transpose"] * path.name.startswith("all_genes")
        if not path.name.startswith("all_samples"):
            plain, found = race(scan(*table, *TOP), explore(*table, "--top", 10), rounds=1)
            work = f"{path.name.split('.')[0]}, `explore --top 10`"
            row = longer(work, found.seconds, "`scan --top 20`", plain.seconds)
            rows[found.seconds / plain.seconds] = row
    in_order = [rows[ratio] for ratio in sorted(rows, reverse=True)]
    yield from in_order[:9] + in_order[len(in_order) // 2 :][:1]


def share_of_rules(name: str, path: Path) -> Row:
    job = load_job(Request.of(path, None, {}), Observer())
    search = seconds_of(lambda: rules_of(job, None, Observer()))
    whole = race(explore(path, "--format", "table"), rounds=1)[0].seconds
    return longer(f"{name}, the search for rules", search, "the rest of `explore`", whole - search)


def feature_scores() -> Row:
    from sklearn.feature_selection import mutual_info_regression

    x = np.random.default_rng(0).normal(size=(1000, 501))
    ours, theirs = (
        seconds_of(lambda f=f: f(x[:, 1:], x[:, 0]), 3)
        for f in (ccormine.score_features, mutual_info_regression)
    )
    return faster("1,000 × 500, `score_features`", ours, "`mutual_info_regression`", theirs)


def cost_of_doubts(name: str, path: Path) -> Row:
    """Timed apart, since it is far less than a process's time varies by."""
    table = read_table(path, Reading())
    groups = [(np.arange(table.height), sort_columns(table.values).mid)]
    whole = race(scan(path, *TOP, "--measures", "ccor"), rounds=1)[0].seconds
    check = seconds_of(lambda: structure_of(table, table.names, groups))
    return longer(f"{name}, looking for dependent rows", check, "the scan", whole)


def added_by(table: str, plain: list[object], *options: object, rounds: int = 3) -> Row:
    race(scan(normal_table(200, 10), *options), rounds=1)
    ours, without = race(scan(*plain, *options), scan(*plain), rounds=rounds, warm_up=False)
    return longer(
        f"{table}, `{' '.join(map(str, options))}`", ours.seconds, "without", without.seconds
    )
