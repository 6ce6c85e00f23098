"""A few long columns."""

from collections.abc import Iterator

from benchmarks.harness import Row, faster, larger, peer, race, scan
from benchmarks.tables import normal_table


def run() -> Iterator[Row]:
    for kind, gaps, rounds in (("", 0, 3), (", 5% gaps", 0.05, 1)):
        path = normal_table(1_000_000, 20, gaps=gaps)
        commands = scan(path, "--measures", "ccor"), peer("pandas_spearman.py", path)
        ours, pandas = race(*commands, rounds=rounds, warm_up=not gaps)
        work = f"1,000,000 × 20{kind}, `--measures ccor`"
        yield faster(work, ours.seconds, "pandas, Spearman alone", pandas.seconds)
        yield larger(f"{work}, peak memory", ours.peak_bytes, "pandas", pandas.peak_bytes)
