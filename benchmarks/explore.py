"""`explore`, beside the plain scan, skrub's report and gradient boosting."""

from collections.abc import Iterator
from pathlib import Path

from benchmarks.harness import Row, explore, faster, larger, longer, peer, race, released, scan
from benchmarks.tables import REAL, WHO, lending_club, scratch, shaped_table

TOP, SHOWN = ("--top", 20), ("--format", "table")


def run() -> Iterator[Row]:
    loans = lending_club()
    ours, theirs = race(
        explore(loans, "--target", "Class", *SHOWN),
        peer("boosting_importance.py", loans, "Class", apart="skrub"),
        rounds=3,
    )
    yield faster("lending_club, `--target`", ours.seconds, "gradient boosting", theirs.seconds)
    yield beside_skrub("lending_club", loans)
    yield beside_scan("500 × 600, full of shapes", shaped_table(500, 600, 600))
    if WHO.exists():
        yield beside_scan("WHO", WHO, "--exclude", "CountryID")
        yield beside_skrub("diamonds", REAL / "diamonds.csv.gz")
        yield from map(beside_release, ("ames", "nhanes"))
    yield from long_table()
    yield from real_tables()


def beside_scan(name: str, *table: object, rounds: int = 3) -> Row:
    ours, plain = race(explore(*table, *SHOWN), scan(*table, *TOP), rounds=rounds)
    return longer(f"{name}, `explore`", ours.seconds, "`scan --top 20`", plain.seconds)


def beside_release(name: str) -> Row:
    command = explore(REAL / f"{name}.csv.gz", *SHOWN)
    ours, theirs = race(command, released(command), rounds=3)
    return longer(f"{name}, `explore`", ours.seconds, "the release", theirs.seconds)


def beside_skrub(name: str, table: Path) -> Row:
    page = scratch("report.html")
    ours, theirs = race(
        explore(table, "-o", page), peer("skrub_report.py", table, page, apart="skrub"), rounds=3
    )
    return faster(f"{name}, the report", ours.seconds, "skrub's `TableReport`", theirs.seconds)


def long_table() -> Iterator[Row]:
    table, work = shaped_table(1_000_000, 31, 8), "1,000,000 × 31, the report"
    ours, plain = race(explore(table, "-o", scratch("report.html")), scan(table, *TOP), rounds=1)
    yield longer(work, ours.seconds, "`scan --top 20`", plain.seconds)
    yield larger(f"{work}, peak memory", ours.peak_bytes, "that scan", plain.peak_bytes)


def real_tables() -> Iterator[Row]:
    """From the slowest, beside its scan."""
    rows = {}
    for path in sorted(REAL.glob("*.csv.gz")):
        table = path, *["--transpose"] * path.name.startswith("all_genes")
        if not path.name.startswith("all_samples"):
            ours, plain = race(explore(*table, *SHOWN), scan(*table, *TOP), rounds=1, warm_up=False)
            work = f"{path.name.split('.')[0]}, `explore`"
            rows[ours.seconds / plain.seconds] = longer(
                work, ours.seconds, "`scan --top 20`", plain.seconds
            )
    yield from (rows[ratio] for ratio in sorted(rows, reverse=True))
