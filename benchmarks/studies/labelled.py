"""`explore` on tables whose roles, facts, drivers and cycles are labelled, beside a release.

The labels are model-labelled, and their folder is not part of the project. Each program runs in
a process of its own, and is judged by its rows alone.
"""

import calendar
import json
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

import polars as pl

from benchmarks.harness import RELEASE, release_folder
from benchmarks.markdown import print_table
from benchmarks.studies import corpus, real
from benchmarks.studies.figures import Row, figures_of, number
from benchmarks.tables import REAL

DATA, ROOT = REAL.parent, Path(__file__).parents[2]
FIRST = 10  # lines, among which a fact counts as told
EXPLORE_ALL = """
import json, sys, warnings, ccormine
warnings.simplefilter("ignore")
for path, options in json.load(sys.stdin):
    print(json.dumps(ccormine.explore(path, quiet=True, **options).rows(named=True)))
"""
Found = Callable[..., list[Row]]  # the rows for a table, and perhaps a target


def labels(name: str) -> list[Row]:
    return pl.read_csv(DATA / f"{name}.csv").rows(named=True)


def jobs(folder: Path) -> dict[tuple[str, str | None], tuple[str, dict]]:
    paths = {own["table"]: REAL / f"{own['table']}.csv.gz" for own in labels("real/facts")}
    paths |= {
        own["table"]: DATA / f"verdict/{own['table']}.csv.gz" for own in labels("verdict/facts")
    }
    paths |= {own["name"]: DATA / f"time/{own['name']}.csv.gz" for own in labels("time/facts")}
    for name in {
        own["table"] for own in labels("structure/structure") + labels("structure/questions")
    }:
        paths[name] = folder / f"{name.replace('/', '-')}.csv"
        corpus.load(name).to_csv(paths[name], index=False)
    found = {(name, None): (str(path), {"top": real.FIRST}) for name, path in paths.items()}
    for own in labels("structure/questions"):
        found[own["table"], own["target"]] = str(paths[own["table"]]), {"target": own["target"]}
    return found


def explored_by(checkout: Path, wanted: dict) -> Found:
    command = [sys.executable, "-c", EXPLORE_ALL]
    done = subprocess.run(
        command,
        input=json.dumps(list(wanted.values())),
        cwd=checkout,
        text=True,
        stdout=subprocess.PIPE,
        check=True,
    )
    rows = dict(zip(wanted, map(json.loads, done.stdout.splitlines()), strict=True))
    return lambda table, target=None: rows[table, target]


def first_lines(rows: list[Row]) -> list[Row]:
    """With the pairs that are folded into them. Without `rank`, the rows are in order."""
    listed, count, last = [row for row in rows if row["aside"] in (None, "main")], 0, None
    for place, row in enumerate(listed):
        key = row["finding"] or row["text"]
        count += row["rank"] is not None if "rank" in row else key != last
        if count > FIRST:
            return listed[:place]
        last = key
    return listed


def has_role(rows: list[Row], shape: str, name: str) -> bool:
    return any(row["shape"] == shape and row["x"] == name for row in rows)


def role_checks(found: Found) -> Iterator[tuple[str, str, bool]]:
    for own in labels("structure/structure"):
        rows, names, case = (
            found(own["table"]),
            own["columns"].split("|"),
            f"{own['table']} {own['columns']}",
        )
        if own["kind"] in ("unit", "code", "identifier"):
            yield f"{own['kind'].title()}s found", case, has_role(rows, own["kind"], names[0])
        elif own["kind"] == "dummies":
            sets = [row for row in rows if row["shape"] == "dummies" and row["x"] in names]
            yield (
                "Sets of dummies found",
                case,
                {row[side] for row in sets for side in "xy"} == set(names),
            )
        for name in names if own["kind"] == "quantity" else ():
            is_mistaken = any(
                has_role(rows, shape, name) for shape in ("unit", "code", "identifier")
            )
            yield "Quantities left as quantities", f"{own['table']} {name}", not is_mistaken


def fact_checks(found: Found) -> Iterator[tuple[str, str, bool]]:
    for own in labels("real/facts"):
        kind = "Rules" if set(own["shapes"].split("|")) <= real.RULES else "Facts"
        yield (
            f"{kind} of real tables, with their shape",
            f"{own['table']} {own['x']} ~ {own['y']}",
            real.is_stated(own, found(own["table"])),
        )
    for own in labels("verdict/facts"):
        pairs = [{row["x"], row["y"]} for row in first_lines(found(own["table"]))]
        yield (
            f"Facts of measurements, in the first {FIRST} lines",
            f"{own['table']} {own['x']} ~ {own['y']}",
            {own["x"], own["y"]} in pairs,
        )


def has_direction(row: Row, direction: str) -> bool:
    if direction not in ("up", "down"):
        return direction == "levels" or row["shape"] in (direction, "wave", "plateau")
    figures = [own for own in figures_of(row) if own["stat"] != "spearman"]
    is_about_one = all(own.get("level", 1) in (1, True, "yes") for own in figures)
    if len(figures) < 2 or row["shape"] == "levels" or not is_about_one:
        return row["spearman"] is not None and (row["spearman"] > 0) == (direction == "up")
    return (number(figures[-1]["value"]) > number(figures[0]["value"])) == (direction == "up")


def driver_checks(found: Found) -> Iterator[tuple[str, str, bool]]:
    """A column that another one speaks for, as a dummy's category does, counts with that one."""
    for own in labels("structure/questions"):
        rows = found(own["table"], own["target"])
        told = [row for row in rows if row["finding"] and not row["split_by"]]
        is_told = any(row["x"] == own["x"] and has_direction(row, own["direction"]) for row in told)
        is_told |= any(
            row.get("x_part") == "dummies" and f'"{own["x"]}"' in row["text"] for row in told
        )
        yield (
            "Drivers reported, with the right sign",
            f"{own['table']} {own['target']} ~ {own['x']}",
            is_told,
        )


def cycle_checks(found: Found) -> Iterator[tuple[str, str, bool]]:
    values = {
        name: place
        for names, start in ((calendar.month_abbr, 0), (calendar.day_abbr, 1))
        for place, name in enumerate(names, start)
    }
    for own in labels("time/facts"):
        key, case = (
            ("cycle", own["column"], own["part"]),
            f"{own['name']} {own['column']} {own['part']}",
        )
        peaks = [
            row["at"]
            for row in found(own["name"])
            if (row["shape"], row["y"], row.get("x_part")) == key
        ]
        if own["type"] == "cycle":
            yield "Cycles found", case, bool(peaks)
            peak = own["expect"].split("|")[0]
            yield (
                "Cycles with their peak, to within one step",
                case,
                any(abs(at - int(values.get(peak, peak))) <= 1 for at in peaks),
            )
        elif own["type"] == "none":
            yield "Absent cycles left untold", case, not peaks


def run(choice: corpus.Choice) -> None:
    if not REAL.is_dir():
        return
    results: dict[str, dict[str, list[bool]]] = {}
    with tempfile.TemporaryDirectory() as folder:
        wanted = jobs(Path(folder))
        for name, checkout in {"now": ROOT, RELEASE: release_folder()}.items():
            found = explored_by(checkout, wanted)
            for checks in (role_checks, fact_checks, driver_checks, cycle_checks):
                for check, case, passes in checks(found):
                    results.setdefault(check, {}).setdefault(name, []).append(passes)
                    if choice.failures and not passes and name == "now":
                        print(f"{check}: {case}")
    rows = (
        [check, *(f"{sum(own)} of {len(own)}" for own in by_name.values())]
        for check, by_name in results.items()
    )
    print_table("Labelled tables", ["", "now", RELEASE], rows)
