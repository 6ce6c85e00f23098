"""Many short columns."""

from collections.abc import Iterator

from benchmarks.harness import CORES, Row, faster, output_of, peer, race, scan
from benchmarks.tables import normal_table

COLUMNS = 2000


def run() -> Iterator[Row]:
    race(scan(normal_table(500, 10)), rounds=1)
    for kind, decimals in (("untied", 15), ("two decimals", 2)):
        path = normal_table(500, COLUMNS, decimals=decimals)
        (ours,) = race(scan(path, "--top", 1000), rounds=1, warm_up=False)
        yield faster(
            f"500 × {COLUMNS:,}, {kind}, `--top 1000`, per pair",
            ours.seconds / (COLUMNS * (COLUMNS - 1) / 2),
            "ccc-coef",
            float(output_of(peer("ccc_pairs.py", path, CORES))),
        )
