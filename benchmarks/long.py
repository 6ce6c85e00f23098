"""A few long columns."""

from collections.abc import Iterator

from benchmarks.harness import Row, cost_of, faster, larger, peer, race, scan
from benchmarks.tables import normal_table, scratch
from benchmarks.who import cost_of_p


def run() -> Iterator[Row]:
    for kind, gaps, rounds in (("", 0, 3), (", 5% gaps", 0.05, 1)):
        path = normal_table(1_000_000, 20, gaps=gaps)
        commands = scan(path, "--measures", "ccor"), peer("pandas_spearman.py", path)
        ours, pandas = race(*commands, rounds=rounds, warm_up=not gaps)
        work = f"1,000,000 × 20{kind}, `--measures ccor`"
        yield faster(work, ours.seconds, "pandas, Spearman alone", pandas.seconds)
        yield larger(f"{work}, peak memory", ours.peak_bytes, "pandas", pandas.peak_bytes)

    cost_of(scan(path, "--measures", "ccor", "-o", report := scratch("long.html")))
    sizes = report.stat().st_size, "the table", path.stat().st_size
    yield larger("1,000,000 × 20, the report's size", *sizes)
    gappy = normal_table(200_000, 30, gaps=0.1)
    yield cost_of_p("200,000 × 30, 10% gaps, `--top 20`", scan(gappy, "--top", 20), rounds=3)
