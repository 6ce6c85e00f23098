"""Work that nobody reads is not done: a pipe that closes, and filters that few pairs pass."""

import shlex
from collections.abc import Iterator

from benchmarks.harness import Command, Row, longer, race, scan
from benchmarks.tables import normal_table, scratch


def piped(command: Command, reader: str) -> Command:
    return ["sh", "-c", f"{shlex.join(map(str, command))} | {reader}"]


def run() -> Iterator[Row]:
    table = normal_table(200, 1000)
    commands = {
        "`scan \\| head`": piped(scan(table), "head"),
        "`--fdr 0.05`": scan(table, "--fdr", 0.05),
        "`--min-score 0.2`": scan(table, "--min-score", 0.2),
    }
    top, *costs = race(scan(table, "--top", 10), *commands.values())
    for work, cost in zip(commands, costs, strict=True):
        yield longer(f"200 × 1,000, {work}", cost.seconds, "`--top 10`", top.seconds)
    every = scan(normal_table(200, 300))
    pipe, file = race(piped(every, "cat"), [*every, "-o", scratch("pairs.csv")], rounds=3)
    yield longer("200 × 300, all pairs into a pipe", pipe.seconds, "into a file", file.seconds)
