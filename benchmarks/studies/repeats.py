"""Does what is said of a random half of the rows hold, step by step, in the other half?"""

from benchmarks.studies.corpus import Choice, Tally, explore, rng_of, sentences, tables
from benchmarks.studies.figures import figures_of, unrepeated

CHECKS = {None: "Findings", "main": "Main relations", "check": "Checks of the data"}
CHECKS["chance"] = "Told with the caveat of chance"


def run(choice: Choice) -> None:
    tally = Tally(choice)
    for name, table in tables(choice):
        is_seen = rng_of(name).permutation(len(table)) < len(table) / 2
        seen, other = table[is_seen].reset_index(drop=True), table[~is_seen]
        with tally.judging(name):
            for row in sentences(explore(seen)):
                # Far rows are in one half alone.
                if figures_of(row) and row["shape"] != "outlier":
                    case, faults = f"{name}: {row['text']}", unrepeated(seen, row, other)
                    tally.add("Can be judged", case, [row["shape"]] if faults is None else [])
                    if faults is not None:
                        tally.add(CHECKS[row["aside"]], case, faults)
    tally.print("Sentences that repeat")
