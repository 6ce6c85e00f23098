"""What the fourth release, 8b5a81e, added: its calls, and the jobs whose stored work is kept.

`stored/8b5a81e/` was written by running this file with that commit installed, and is never
regenerated. Beside each call stand the columns that a later release may correct.
"""

import numpy as np
import polars as pl
import second_release
import third_release
from recorded_calls import STORED
from second_release import EXACT, ROWS, VISITS

FOLDER = STORED / "8b5a81e"
PERIODS = "before.csv after.csv"
COMPARING = "--top 5 --fdr 0.1 --min-n 30 --seed 2 --threads 1 --quiet --verbatim-names"
COMMANDS = {
    f"scan {VISITS} --max-rows 80": EXACT,
    f"scan {VISITS} --max-rows 80 --seed 4": EXACT,
    f"scan {VISITS} --max-rows 90 --unit unit": EXACT,
    f"columns {VISITS} --max-rows 80": EXACT,
    f"matrix {VISITS} --max-rows 80": EXACT,
    "pair visits.csv a b --max-rows 80": EXACT,
    f"scan {VISITS} --include visit --as-category visit --categories": EXACT,
    f"scan {VISITS} --include kind --categories --rank-by dcor": EXACT,
    f"compare {PERIODS}": ROWS,
    f"compare {PERIODS} {COMPARING} --target y --no-categories --exclude noise": ROWS,
    f"compare {PERIODS} --series --include [xy] --checkpoint saved": ROWS,
    f"compare {PERIODS} --independent --max-rows 200": ROWS,
    "compare before.csv before.csv --check": ROWS,
    "compare visits.csv --by kind --unit unit --time visit": ROWS,
    f"explore {VISITS} --no-categories --max-rows 100": ROWS,
    "explore visits.csv --target b --as-category visit": ROWS,
}
CALLS = [
    (("scan", ["visits.csv"], {"include": "[a-e]", "max_rows": 80}), EXACT),
    (("scan", ["visits.csv"], {"as_category": "visit", "target": "visit"}), EXACT),
    (("compare", ["before.csv", "after.csv"], {}), ROWS),
    (("compare", ["visits.csv"], {"by": "kind", "top": 3, "fdr": 1.0, "min_n": 30}), ROWS),
    (("explore", ["visits.csv"], {"no_categories": True, "target": "b"}), ROWS),
]
JOBS = {
    "max_rows": f"scan {VISITS} --max-rows 80 --top 4",
    "target": f"scan {VISITS} --target b --top 3",
    "compare": f"compare {PERIODS}",
    "explore": f"explore {VISITS}",
}


def write_inputs(folder):
    third_release.write_inputs(folder)
    random, n = np.random.RandomState(13), 300
    for name, slope in (("before", 1), ("after", -1)):
        x, error, *others = random.normal(size=(6, n))
        table = {"x": x, "y": slope * x + error / 2, "moved": others[0] + slope}
        table |= {"same": x + others[1], "noise": others[2], "more": others[3]}
        table["kind"] = random.choice(["ash", "elm"], n)
        pl.DataFrame(table).write_csv(folder / f"{name}.csv", float_precision=5)
    return folder


if __name__ == "__main__":
    second_release.record(FOLDER, COMMANDS, CALLS, JOBS, write_inputs)
