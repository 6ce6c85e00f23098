"""What `explore` and the options for honest p cost, beside the plain scan."""

from collections.abc import Iterator

from benchmarks.harness import Row, cost_of, explore, larger, longer, race, scan
from benchmarks.tables import WHO, normal_table

TOP = ("--top", 20)


def run() -> Iterator[Row]:
    if WHO.exists():
        who = WHO, "--exclude", "CountryID"
        plain, found = race(scan(*who, *TOP), explore(*who, "--format", "table"))
        yield longer("WHO, `explore`", found.seconds, "`scan --top 20`", plain.seconds)
    yield added_by("200 × 3,000", [normal_table(200, 3000), *TOP], "--rank-by", "excess")
    few, many = (cost_of(explore(normal_table(200, width))) for width in (1500, 4750))
    yield larger(
        "`explore`, 11 million pairs, peak memory", many.peak_bytes, "1.1 million", few.peak_bytes
    )


def added_by(table: str, plain: list[object], *options: object, rounds: int = 3) -> Row:
    race(scan(normal_table(200, 10), *options), rounds=1)
    ours, without = race(scan(*plain, *options), scan(*plain), rounds=rounds, warm_up=False)
    return longer(
        f"{table}, `{' '.join(map(str, options))}`", ours.seconds, "without", without.seconds
    )
