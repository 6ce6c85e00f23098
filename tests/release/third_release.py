"""What the third release, 670243e, added: its calls, and the jobs whose stored work is kept.

`stored/670243e/` was written by running this file with that commit installed, and is never
regenerated. Beside each call stand the columns that a later release may correct.
"""

import numpy as np
import polars as pl
import second_release
from recorded_calls import STORED
from second_release import EXACT, ROWS, VISITS

FOLDER = STORED / "670243e"
SAMPLES = "counts.csv --samples sheet.csv --on cell"

COMMANDS = {
    "scan series.csv --lags 4": EXACT,
    "scan series.csv --lags 3 --time day --top 2": EXACT,
    "pair series.csv lead follow --lags 4": EXACT,
    "scan counts.csv --depth --top 30": EXACT,
    "scan counts.csv --no-depth --top 30": EXACT,
    "pair counts.csv g0 g1 --depth": EXACT,
    f"scan {SAMPLES} --target dose": EXACT,
    f"scan {SAMPLES} --given batch --depth --top 10": EXACT,
    f"columns {SAMPLES}": EXACT,
    f"scan {VISITS} --given z --given w --given kind --given stamp": EXACT,
    f"scan {VISITS} --series": EXACT,
    f"scan {VISITS} --unit unit --time visit": EXACT,
    f"scan {VISITS} --test broad": EXACT,
    f"matrix {VISITS} --measure q --test broad": EXACT,
    f"matrix {VISITS} --measure p --unit unit": EXACT,
    "explore series.csv --lags 4": ROWS,
    f"explore {SAMPLES} --depth --target dose": ROWS,
    "explore visits.csv --categories --by kind": ROWS,
}
CALLS = [
    (("scan", ["series.csv"], {"lags": 4}), EXACT),
    (("scan", ["counts.csv"], {"depth": True, "top": 5}), EXACT),
    (("scan", ["counts.csv"], {"samples": "sheet.csv", "on": "cell", "target": "dose"}), EXACT),
    (("explore", ["series.csv"], {"lags": 4}), ROWS),
    (("explore", ["visits.csv"], {"categories": True, "target": "b"}), ROWS),
    (("explore", ["visits.csv"], {"categories": False}), ROWS),
]
JOBS = {
    "lags": "scan series.csv --lags 4 --top 4",
    "depth": "scan counts.csv --depth --top 6",
    "samples": f"scan {SAMPLES} --target dose --top 6",
    "broad": f"scan {VISITS} --test broad --top 4",
    "explore": f"explore {VISITS}",
}


def write_inputs(folder):
    second_release.write_inputs(folder)
    random, n = np.random.RandomState(11), 150
    lead, *noise = random.normal(size=(5, n + 2))
    series = {"day": np.arange(n), "lead": lead[2:], "follow": lead[:n] + noise[0][:n] / 3}
    series |= {"echo": lead[1:-1] ** 2 + noise[1][:n] / 3, "other": noise[2][:n]}
    pl.DataFrame(series).write_csv(folder / "series.csv", float_precision=5)

    cells, dose = [f"c{i}" for i in range(n)], random.uniform(size=n).round(4)
    means = random.lognormal(0, 0.7, (n, 1)) * random.uniform(2, 9, (n, 24))
    means[:, :2] *= 0.2 + 3 * dose[:, None]
    counts = pl.DataFrame(random.poisson(means), schema=[f"g{i}" for i in range(24)])
    counts.insert_column(0, pl.Series("cell", cells)).write_csv(folder / "counts.csv")
    sheet = pl.DataFrame({"cell": cells, "dose": dose, "batch": random.choice(["u", "v"], n)})
    sheet.reverse().write_csv(folder / "sheet.csv")
    return folder


if __name__ == "__main__":
    second_release.record(FOLDER, COMMANDS, CALLS, JOBS, write_inputs)
