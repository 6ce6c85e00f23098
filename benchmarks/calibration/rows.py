"""Whether the kind of rows is told rightly, and p on the cases where it once went wrong."""

import warnings
from pathlib import Path

import numpy as np
import polars as pl

import ccormine
from benchmarks.calibration.series import SERIES, autoregressive
from benchmarks.markdown import print_table
from benchmarks.tables import REAL
from ccormine.messages.observer import Observer
from ccormine.options import Request
from ccormine.pipeline.pair import run_pair
from ccormine.pipeline.scan import load_job

# The labels call a table sorted if it is none of the others, and a series even with no time column.
AS_LABELLED = {
    "series": "series",
    "autocorrelated": "series",
    "panel": "panel",
    "repeats": "repeats",
}


def kind_of(data: object) -> str:
    structure = load_job(Request.of(data, None, {"categories": True}), Observer()).structure
    return structure.kind if structure else "independent"


def kinds(real: Path) -> list[tuple[str, str | None, str]]:
    """Each table with its label, if it has one, and what is found."""
    labels = pl.read_csv(real / "index.csv").select("table", "rows_are").rows()
    found = (kind_of(real / f"{name}.csv.gz") for name, _ in labels)
    return [
        (*label, AS_LABELLED.get(kind, "sorted")) for label, kind in zip(labels, found, strict=True)
    ]


def pair_p(data: object, x: str, y: str, **options: object) -> float:
    return run_pair(Request.of(data, None, options), x, y, Observer()).row["p"].item()


def rare_target(seed: int) -> tuple[np.ndarray, np.ndarray]:
    """A target with 1% ones. The features: its copy, one 3 sd higher there, and noise."""
    rng = np.random.default_rng(seed)
    y = rng.permutation(2000) < 20
    return np.column_stack((y, 3 * y + rng.normal(size=2000), rng.normal(size=(2000, 30)))), y * 1


def yearly(kind: str, seed: int) -> pl.DataFrame:
    values = SERIES[kind](np.random.default_rng(seed), 10, 70)
    return pl.DataFrame(values.T).with_columns(year=np.arange(1950, 2020))


def sites(seed: int) -> pl.DataFrame:
    """Ten sites on 100 days, in order of date. Each column is made on its own."""
    rng = np.random.default_rng(seed)
    values = autoregressive(0.8)(rng, 80, 100).reshape(8, 10, 100) + rng.normal(0, 4, (8, 10, 1))
    day, site = np.indices((100, 10)).reshape(2, -1)
    table = pl.DataFrame(values.transpose(2, 1, 0).reshape(1000, 8))
    return table.with_columns(
        date=pl.Series(day + 19_000).cast(pl.Date), site=pl.Series([f"s{i}" for i in site])
    )


def demand_among_noise(real: Path, seed: int) -> float:
    noise = pl.DataFrame(autoregressive(0.7)(np.random.default_rng(seed), 40, 365).T)
    table = pl.read_csv(real / "elecdaily.csv.gz").hstack(noise)
    found = ccormine.scan(table, series=True, test="broad", measures="ccor", quiet=True)
    return found.filter(x="Demand", y="Temperature")["q"].item()


def run(seed: int = 70) -> None:
    warnings.simplefilter("ignore", ccormine.CcormineWarning)
    seeds = range(seed, seed + 20)
    chosen = sum(
        set(ccormine.score_features(*rare_target(s))[0].argsort()[-2:]) == {0, 1} for s in seeds
    )
    rows: list[list[object]] = [["A rare target: both features lead, of 20 tables", chosen]]
    for kind in ("a slope and noise", "walks with drift"):
        tables = [yearly(kind, s) for s in seeds]
        found = sum(ccormine.scan(t, time="year", fdr=0.05, measures="ccor").height for t in tables)
        rows += [[f"{kind}: seen as series, of 20", sum(kind_of(t) == "series" for t in tables)]]
        rows += [[f"{kind}: pairs that stand out, of 900", found]]
    rows += [
        ["Ten sites: seen as a panel, of 20", sum(kind_of(sites(s)) == "panel" for s in seeds)]
    ]
    findings = sum(ccormine.explore(sites(s))["finding"].count() > 0 for s in seeds)
    rows += [["Ten sites: with a finding, of 20", findings]]
    if REAL.is_dir():
        told = kinds(REAL)
        right = [label == found for _, label, found in told if label]
        rows += [[f"Kinds of rows told as labelled, of {len(right)}", sum(right)]]
        wrong = [name for name, label, found in told if not label and found != "sorted"]
        rows += [["Other tables called a series, a panel or repeats", ", ".join(wrong) or "none"]]
        p = pair_p(REAL / "whickham.csv.gz", "smoker", "outcome", test="broad")
        rows += [["whickham, broad: p", f"{p:.4f}"]]
        for table, x, y, unit in (
            ("gapminder5", "year", "lifeExp", "country"),
            ("pbcseq", "day", "albumin", "id"),
        ):
            p = pair_p(REAL / f"{table}.csv.gz", x, y, unit=unit, time=x)
            rows += [[f"{table}, {y} against {x}: p", f"{p:.0e}"]]
        rows += [["elecdaily among 40 slow columns: q", f"{demand_among_noise(REAL, seed):.0e}"]]
    print_table("Rare values, trends and panels", ["", "result"], rows)
