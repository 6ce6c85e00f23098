"""--dry-run beside the job itself, and --pairs beside reading the table."""

import json
import sys
from collections.abc import Iterator

from benchmarks.harness import Command, Row, cost_of, larger, longer, output_of, race, scan
from benchmarks.tables import normal_table, scratch

TOP = ("--top", 100)


def jobs() -> dict[str, Command]:
    out = "-o", scratch("pairs.csv")
    shard = "--shard", "1/3", "-o", scratch("1.part")
    return {
        "100 × 400, all pairs": scan(normal_table(100, 400), *out),
        "100 × 3,000, `--measures ccor`": scan(normal_table(100, 3000), "--measures", "ccor", *out),
        "300 × 1,200, 20% missing, `--top`": scan(normal_table(300, 1200, gaps=0.2), *TOP, *out),
        "200 × 12,000, `--screen`": scan(normal_table(200, 12_000), *TOP, "--screen", *out),
        "2,000 × 150, `--series`": scan(normal_table(2000, 150), *TOP, "--series", *out),
        "200,000 × 40, `--fdr`": scan(normal_table(200_000, 40), "--fdr", 0.05, *out),
        "128 × 1,000, a shard": scan(normal_table(128, 1000), "--top", 1000, *shard),
    }


def run() -> Iterator[Row]:
    for work, command in jobs().items():
        for _ in range(2):  # the first may compile
            output_of([*command, "--dry-run", "--summary", summary := scratch("summary.json")])
        estimate, cost = json.loads(summary.read_text())["estimate"], cost_of(command)
        yield longer(f"{work}, estimated time", estimate["seconds"], "the job", cost.seconds)
        yield larger(f"{work}, estimated memory", estimate["memory"], "the job", cost.peak_bytes)
    table, pairs = normal_table(128, 12_625), scratch("list.csv")
    pairs.write_text("x,y\n" + "".join(f"c{i},c{12_624 - 7 * i}\n" for i in range(1000)))
    ours, reading = race(
        scan(table, "--pairs", pairs), [sys.executable, "-m", "ccormine", "columns", table]
    )
    yield longer("1,000 `--pairs` of 128 × 12,625", ours.seconds, "`columns`", reading.seconds)
