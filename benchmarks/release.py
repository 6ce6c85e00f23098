"""The same commands with the last release, to show that nothing has become slower."""

import statistics
import sys
import tempfile
from collections.abc import Iterator

from benchmarks.harness import (
    HERE,
    Command,
    Row,
    cost_of,
    explore,
    larger,
    longer,
    race,
    released,
    scan,
)
from benchmarks.tables import WHO, normal_table, scratch

PROGRAM = [sys.executable, "-m", "ccormine"]
PENGUINS = HERE.parent / "sample_data/penguins.csv"


def cases() -> Iterator[tuple[str, Command, int]]:
    """With the rounds of each."""
    yield "1,000,000 × 10, the default measures", scan(normal_table(1_000_000, 10)), 1
    yield "2,000 × 60, the default measures", scan(normal_table(2000, 60)), 3
    yield "2,000 × 300, `--measures ccor`", scan(normal_table(2000, 300), "--measures", "ccor"), 3
    yield "2,000 × 700, `--top 10`", scan(normal_table(2000, 700), "--top", 10), 3
    two = "--given", "c0", "--given", "c1"
    yield "100,000 × 5, two `--given`", scan(normal_table(100_000, 5), *two), 3
    yield "500 × 1,000, `--given`", scan(normal_table(500, 1000), "--top", 20, "--given", "c0"), 3
    yield (
        "200 × 1,000, `--test broad`",
        scan(normal_table(200, 1000), "--top", 20, "--test", "broad"),
        3,
    )
    yield "2,000 × 100, `--series`", scan(normal_table(2000, 100), "--top", 20, "--series"), 3
    yield "200 × 8,000, `--screen`", scan(normal_table(200, 8000), "--top", 1000, "--screen"), 3
    yield "`--help`", [*PROGRAM, "--help"], 9
    yield "`import ccormine`", [sys.executable, "-c", "import ccormine"], 9
    if WHO.exists():
        who = scan(WHO, "--exclude", "CountryID")
        yield "WHO, `--top 20`", [*who, "--top", 20], 9
        yield "WHO, the report", [*who, "-o", scratch("who.html")], 5
        yield "WHO, all pairs, five measures", who, 3
        yield "WHO, `explore`", explore(WHO, "--exclude", "CountryID", "--format", "table"), 3
    for kind, decimals in (("untied", 15), ("two decimals", 2)):
        table = normal_table(500, 1500, decimals=decimals)
        yield f"500 × 1,500, {kind}, `--top 1000`", scan(table, "--top", 1000), 3
    for kind, gaps in (("", 0), (", 5% gaps", 0.05)):
        table = normal_table(1_000_000, 20, gaps=gaps)
        yield f"1,000,000 × 20{kind}, `--measures ccor`", scan(table, "--measures", "ccor"), 1
    for rows, columns in ((1_000_000, 20), (500, 20_000)):
        table = normal_table(rows, columns, "csv", 6)
        command = scan(table, "--target", "c0", "--measures", "ccor")
        yield f"A CSV of {rows:,} × {columns:,}, one `--target`", command, 3
    yield (
        "`joint`, n = 20,000",
        [*PROGRAM, "joint", normal_table(20_000, 3), "c0", "c1", "c2", "--permutations", 9],
        3,
    )


def first_run(command: Command) -> float:
    with tempfile.TemporaryDirectory() as empty:
        return cost_of(command, NUMBA_CACHE_DIR=empty).seconds


def run() -> Iterator[Row]:
    for shape in ((100, 3), (3000, 3)):
        race(warm := scan(normal_table(*shape)), released(warm), rounds=1, warm_up=False)
    for work, command, rounds in cases():
        ours, theirs = race(command, released(command), rounds=rounds, warm_up=False)
        yield longer(work, ours.seconds, "the release", theirs.seconds)
        if not 0.9 < ours.peak_bytes / theirs.peak_bytes < 1.1:
            yield larger(f"{work}, peak memory", ours.peak_bytes, "the release", theirs.peak_bytes)
    for name, command in (("scan", scan(PENGUINS, "--top", 20)), ("explore", explore(PENGUINS))):
        runs = [(first_run(command), first_run(released(command))) for _ in range(3)]
        ours, theirs = map(statistics.median, zip(*runs, strict=True))
        yield longer(f"The first `{name}` of the penguins, compiling", ours, "the release", theirs)
