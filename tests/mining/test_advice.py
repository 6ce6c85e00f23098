"""Warnings that must come, with advice that is safe to follow."""

import os
import re
import signal
import subprocess
import sys
import warnings
from pathlib import Path

import numpy as np
import polars as pl
import pytest
import threadpoolctl
from program import on_terminal, without_escapes
from scipy import signal as filters

import ccormine
from ccormine.pipeline import explore

CASES = Path(__file__).parents[1] / "tables" / "cases"


def scanned(*tables, **options):
    """The result, and the warnings that --quiet keeps."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        found = ccormine.scan(*tables, quiet=True, **options)
    return found, " ".join(str(warning.message) for warning in caught)


@pytest.mark.parametrize("form", ["as it is", "last", "text"])
def test_one_key_in_two_orders_is_pointed_out(form):
    a, b = (pl.read_csv(CASES / f"ids_{side}.csv") for side in "ab")
    if form != "as it is":
        key = pl.format("s{}", "sample").alias("sample") if form == "text" else "sample"
        a, b = (table.select(pl.exclude("sample"), key) for table in (a, b))
    assert 'on="sample"' in scanned(a, b)[1]
    found, said = scanned(a, b, on="sample")
    assert found.filter(x="g1", y="height")["spearman"][0] == pytest.approx(0.93, abs=0.01)
    assert not said
    assert not scanned(a.sort("sample"), b.sort("sample"))[1]


@pytest.mark.slow
@pytest.mark.parametrize("form", ["as it is", "shuffled", "numbers"])
def test_lags_over_absent_days(form):
    table = pl.read_csv(CASES / "missing_days.csv")
    if form == "shuffled":
        table = table.sample(fraction=1, shuffle=True, seed=1)
    if form == "numbers":
        table = table.with_columns(pl.col("date").str.replace_all("-", "").cast(int))
    assert 'time="date"' in scanned(table, lags=14)[1]
    found, said = scanned(table, lags=14, time="date")
    assert (found["lag"][0], said) == (10, "")
    assert "10 days later" in ccormine.explore(table, lags=14, quiet=True)["text"][0]


@pytest.mark.slow
def test_lags_over_days_of_business_count_rows(rng):
    days = np.busday_offset("2020-01-01", np.arange(300))
    assert not scanned({"day": days, "a": rng.random(300), "b": rng.random(300)}, lags=3)[1]


@pytest.mark.slow
def test_dense_counts_of_uneven_depth():
    assert "depth=True" in scanned(CASES / "dense_counts.csv")[1]
    assert scanned(CASES / "dense_counts.csv", depth=True)[0]["q"].min() > 0.05
    assert ccormine.explore(CASES / "dense_counts.csv", quiet=True)["finding"].count() == 0


def test_log_ratios_of_sparse_counts(rng):
    table = pl.read_csv(CASES / "clr.csv")
    for source in (table, table[:, :40]):
        assert re.search("Scan the counts themselves, with depth=True", scanned(source, top=1)[1])
    for values in (rng.normal(size=(120, 40)), rng.normal(size=(120, 40)).round(1)):
        assert not scanned(values, top=1)[1]


@pytest.mark.parametrize(
    ("header", "name"), [("probe", "{}_at"), ("", "ENSG{:011}"), ("Gene Symbol", "G{}")]
)
def test_genes_in_rows_call_for_transposing(header, name, rng):
    names = pl.Series(header, [name.format(1000 + i) for i in range(200)])
    table = pl.DataFrame(rng.normal(size=(200, 60))).insert_column(0, names)
    said = scanned(table, top=1)[1]
    assert "transpose=True" in said
    assert "one unit" not in said
    assert not scanned(table, top=1, transpose=True)[1]


def test_series_is_advised_only_where_the_order_may_be_of_time(rng, shared):
    said = scanned(shared / "data/real/all_genes.csv.gz", transpose=True, top=1)[1]
    assert "series" not in said
    walks = filters.lfilter([1], [1, -0.9], rng.normal(size=(4, 400))).T
    assert "series=True if they are in order of time" in scanned(walks)[1]
    batches = np.hstack([walks[:, :2], rng.normal(size=(400, 8))])
    said = scanned(batches)[1]
    assert "resemble their neighbours" in said
    assert "series" not in said


def test_a_measurement_that_repeats_is_no_unit(rng):
    twins = rng.permutation(np.r_[:700, :200])
    table = pl.DataFrame(rng.gamma(5, size=(700, 8))[twins]).with_columns(melts=rng.random(900))
    assert "unit=" not in scanned(table, top=1)[1]
    assert 'unit="molecule"' in scanned(table.with_columns(molecule=twins * 7 % 701), top=1)[1]


def test_the_ranking_that_is_offered_sees_columns_of_zeros(rng):
    values = rng.normal(size=(400, 20))
    values[:, 0] = np.where(np.arange(400) % 40, 0, np.abs(values[:, 0]))
    values[:, 1] = values[:, 0] ** 2
    assert 'rank_by="dcor", test="broad"' in scanned(values, rank_by="ccor")[1]
    found, said = scanned(values, rank_by="dcor", test="broad")
    assert (found.row(0)[:2], said) == (("column_1", "column_2"), "")
    assert found["q"][0] < 0.001


@pytest.mark.slow
@pytest.mark.parametrize("columns", [60, 100])
def test_a_warning_breaks_between_words(columns):
    said = without_escapes(on_terminal("columns", CASES / "footer.csv", columns=columns))
    said += without_escapes(on_terminal("scan", CASES / "clr.csv", "-q", columns=columns))
    assert "Warning" in said
    assert (
        max(len(line.rstrip()) for line in said.splitlines() if "ccormine" not in line) <= columns
    )


def test_blas_has_one_thread_during_a_call(monkeypatch, rng):
    def threads():
        return {
            pool["num_threads"]
            for pool in threadpoolctl.threadpool_info()
            if pool["user_api"] == "blas"
        }

    seen, explored = [], explore.explore
    monkeypatch.setattr(
        explore, "explore", lambda *args: (seen.append(threads()), explored(*args))[1]
    )
    ccormine.explore(rng.random((60, 3)), quiet=True)  # which loads every library
    with threadpoolctl.threadpool_limits(2, "blas"):
        ccormine.explore(rng.random((60, 3)), threads=1, quiet=True)
        assert (seen[1], threads()) == ({1}, {2})


def test_ctrl_c_during_the_first_imports(tmp_path):
    (tmp_path / "click.py").write_text(f"import os\nos.kill(os.getpid(), {int(signal.SIGINT)})\n")
    done = subprocess.run(
        [sys.executable, "-m", "ccormine", "--help"],
        env={**os.environ, "PYTHONPATH": str(tmp_path)},
        capture_output=True,
    )
    assert (done.returncode, done.stderr) == (130, b"")
