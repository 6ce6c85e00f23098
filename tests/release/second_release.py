"""What the second release, f82c14d, added: its calls, and the jobs whose stored work is kept.

`stored/f82c14d/` was written by running this file with that commit installed, and is never
regenerated. Beside each call stand the columns that a later release may correct.
"""

import contextlib
import json
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import polars as pl
from recorded_calls import STORED, interface, outcome_of_call, outcome_of_command, plain_run

import ccormine

FOLDER = STORED / "f82c14d"
EXACT, P, ROWS = (), ("p", "q"), None  # with ROWS, only the names of the columns are promised
VISITS = "visits.csv --include [a-e]"
READING = "--na-in a 0.5 --not-na NA --order grade low,mid,high --drop-duplicates"
EXPLORE = "--top 2 --min-n 30 --bandwidth 0.3 --seed 1 --threads 1 --quiet --verbatim-names"

COMMANDS = {
    f"scan {VISITS} --measures excess,ccor_multi,hellinger,tsallis,renyi --alpha 0.3": EXACT,
    f"scan {VISITS} --rank-by excess --independent": EXACT,
    f"scan {VISITS} --given z": EXACT,
    f"scan {VISITS} --given z --given kind --measures excess": EXACT,
    f"scan {VISITS} --given z --given w --given kind": EXACT,
    f"scan {VISITS} --series": P,
    f"scan {VISITS} --time stamp": P,
    f"scan {VISITS} --unit unit": P,
    f"scan {VISITS} --unit unit --time visit --given z": P,
    "scan visits.csv --include [abc] --test broad": EXACT,
    f"scan {VISITS} --test broad": P,
    f"scan {VISITS} --include grade {READING}": EXACT,
    "scan long.csv --pivot id name value": EXACT,
    "scan wide.csv --top 5 --screen": EXACT,
    f"columns visits.csv {READING}": EXACT,
    "pair visits.csv a b --given z --split-by kind --test ccor --alpha 0.3 --independent": EXACT,
    "pair visits.csv a b --unit unit --time visit": P,
    "pair visits.csv a b --series": P,
    f"matrix {VISITS}": EXACT,
    f"matrix {VISITS} --measure dcor --given z --min-n 20 --seed 1 --threads 1": EXACT,
    f"matrix {VISITS} --format png -o out": EXACT,
    f"explore {VISITS}": ROWS,
    f"explore {VISITS} {EXPLORE} --target b --no-screen --checkpoint saved": ROWS,
    "explore visits.csv --by kind --categories --exclude grade --given z --screen": ROWS,
    f"explore {VISITS} --unit unit --time visit": ROWS,
    "explore table.csv other.csv --on id --series": ROWS,
}
ONLY = {"include": "[a-e]"}
CALLS = [
    (("scan", ["visits.csv"], {**ONLY, "given": "z", "measures": "renyi", "alpha": 0.3}), EXACT),
    (("scan", ["visits.csv"], {**ONLY, "unit": "unit", "time": "visit"}), P),
    (("scan", ["visits.csv"], {"include": "[abc]", "test": "broad", "independent": True}), EXACT),
    (("scan", ["long.csv"], {"pivot": ["id", "name", "value"]}), EXACT),
    (("scan", ["wide.csv"], {"top": 5, "screen": True}), EXACT),
    (("matrix", ["visits.csv", "spearman"], ONLY), EXACT),
    (("columns", ["visits.csv"], {"order": {"grade": ["low", "mid", "high"]}}), EXACT),
    (("explore", ["visits.csv"], {**ONLY, "top": 2}), ROWS),
]
JOBS = {
    "given": f"scan {VISITS} --given z --top 4",
    "series": f"scan {VISITS} --series --top 4",
    "unit": f"scan {VISITS} --unit unit --time visit --top 4",
    "broad": f"scan {VISITS} --test broad --top 4",
    "screen": "scan wide.csv --top 5 --screen",
    "explore": f"explore {VISITS}",
}
# The program, cut into small chunks and stopped once some are done.
STOPPED_HALF_WAY = """
from ccormine.cli import main, status
from ccormine.mining.plan import Plan

chunks = []

def advance(self, steps):
    chunks.append(steps)
    if len(chunks) == 2:
        raise KeyboardInterrupt

Plan.chunk_size = lambda self, cost: max(self.total // 5, 1)
status.Status.advance = advance
main.run()
"""


def write_inputs(folder):
    """RandomState's numbers are the same in every version of numpy."""
    shutil.copytree(STORED / "inputs", folder, dirs_exist_ok=True)
    random, n = np.random.RandomState(7), 144
    a, z, w, noise = random.uniform(-1, 1, (4, n)).round(5)
    visits = pl.DataFrame({"unit": np.arange(n) // 6, "visit": np.arange(n) % 6, "z": z, "w": w})
    visits.with_columns(
        stamp=random.permutation(n),
        kind=random.choice(["ash", "elm"], n),
        grade=random.choice(["low", "mid", "high"], n),
        a=a,
        b=(a**2 + noise / 9).round(6),
        c=(z + random.normal(size=n) / 2).round(6),
        d=(2 * z + random.normal(size=n)).round(),
        e=pl.Series(np.where(random.rand(n) < 0.1, np.nan, noise > 0), nan_to_null=True),
    ).write_csv(folder / "visits.csv")
    long = pl.DataFrame({"id": np.arange(n), "one": a, "two": a * z}).unpivot(index="id")
    long.rename({"variable": "name"}).write_csv(folder / "long.csv", float_precision=6)
    wide = random.uniform(-1, 1, (50, 420))
    wide[:, :5] = wide[:, 5:10] ** 2
    pl.DataFrame(wide).write_csv(folder / "wide.csv", float_precision=4)
    return folder


def feature_scores():
    x = np.random.RandomState(7).uniform(-1, 1, (90, 3))
    return [values.tolist() for values in ccormine.score_features(x, x[:, 1] ** 2)]


def store_job(command, folder, inputs):
    words = shlex.split(command)
    folder.mkdir(parents=True)
    done = plain_run([*words, "--checkpoint", folder / "finished"], inputs)
    (folder / "expected.csv").write_bytes(done.stdout)
    half = [*words, "--threads", "1", "--checkpoint", folder / "half_done"]
    subprocess.run([sys.executable, "-c", STOPPED_HALF_WAY, *half], cwd=inputs)
    for shard in (1, 2) if words[0] == "scan" else ():
        plain_run([*words, "--shard", f"{shard}/2", "-o", folder / f"{shard}.part"], inputs)
    for lock in folder.glob("*/lock"):
        lock.unlink()


def record(stored, commands, calls, jobs, write_inputs):
    functions = [name for name in ccormine.__all__ if name.islower()]
    found = {"interface": interface(functions), "commands": {}, "features": feature_scores()}
    for command in commands:
        with tempfile.TemporaryDirectory() as folder:
            found["commands"][command] = outcome_of_command(command, write_inputs(Path(folder)))
    with tempfile.TemporaryDirectory() as folder:
        for name, command in jobs.items():
            store_job(command, (stored / name).absolute(), write_inputs(Path(folder)))
        with contextlib.chdir(folder):
            found["calls"] = [outcome_of_call(*call) for call, _ in calls]
    (stored / "record.json").write_text(json.dumps(found, indent=1, ensure_ascii=False))


if __name__ == "__main__":
    record(FOLDER, COMMANDS, CALLS, JOBS, write_inputs)
