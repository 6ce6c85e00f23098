"""The quick tests that `make test-oldest` runs, and the fallbacks for calls that may go away."""

import json
import subprocess
import sys

import polars as pl
import pytest
from launcher import launch
from polars.testing import assert_frame_equal
from program import SHAPES, TILTED, frame, run
from recorded_calls import STORED, outcome_of_command
from scoring import assert_alike

import ccormine
from ccormine.messages.observer import Observer
from ccormine.mining import ranking
from ccormine.mining.spill import Spill, batches_of
from ccormine.options import Request
from ccormine.pipeline.scan import load_job, run_scan

RECORD = json.loads((STORED / "record.json").read_text())["commands"]
QUICK = [
    command
    for command in RECORD
    if not any(word in command for word in ("--measures", "joint", "select", "scheduler", "pair"))
]


@pytest.mark.slow
@pytest.mark.parametrize("command", QUICK)
def test_released_commands_give_their_numbers(command, tmp_path):
    status, output = outcome_of_command(command, tmp_path, launch)
    assert status == RECORD[command][0]
    assert_alike(output, RECORD[command][1])


@pytest.mark.slow
def test_explore_finds_and_reports():
    assert "hump" in frame("explore", TILTED)["shape"]
    assert b"<article" in run("explore", TILTED, "--format", "html").stdout


def test_an_irregular_file_is_mended(tmp_path):
    rows = "".join(f'{i}, "{i % 7}"\n' for i in range(60))
    (tmp_path / "t.csv").write_text(f"a,b\n{rows}\nSource: made up\n")
    assert ccormine.columns(tmp_path / "t.csv", quiet=True)["n"].to_list() == [60, 60]


def test_a_legend_has_a_level_that_starts_with_an_underscore(tmp_path):
    rows = "".join(f"{i},{i % 7},{'_other' if i % 2 else 'main'}\n" for i in range(120))
    (tmp_path / "t.csv").write_text(f"a,b,kind\n{rows}")
    figure = ccormine.plot(tmp_path / "t.csv", "a", "b", split_by="kind", quiet=True)
    legends = figure.findobj(lambda artist: type(artist).__name__ == "Legend")
    assert {text.get_text() for text in legends[0].get_texts()} == {"_other", "main"}


def test_a_ranking_comes_back_from_disk(tmp_path, monkeypatch):
    monkeypatch.setattr(ranking, "MOST_ROWS_IN_MEMORY", 5)
    monkeypatch.setenv("POLARS_OOC_SPILL_DIR", str(tmp_path))
    monkeypatch.setenv("POLARS_OOC_MEMORY_BUDGET_MB", "100000")
    request, spill = Request.of(SHAPES, None, {}), Spill(tmp_path)
    with run_scan(load_job(request, Observer()), request, Observer(), spill=spill) as result:
        assert spill.files
        found = pl.concat(batches_of(result.frame(), 7))
    assert_frame_equal(found, ccormine.scan(SHAPES, quiet=True))


def test_batches_come_without_polars_unstable_call(monkeypatch):
    monkeypatch.delattr(pl.LazyFrame, "collect_batches")
    pieces = batches_of(pl.LazyFrame({"a": range(5)}), 2)
    assert [piece["a"].to_list() for piece in pieces] == [[0, 1], [2, 3], [4]]


@pytest.mark.slow
def test_a_kernel_runs_if_numbas_cache_has_changed():
    script = """
import numba.core.caching
del numba.core.caching.CompileResultCacheImpl
from ccormine.kernels.compiler import kernel
print(kernel(lambda x: x + 1)(2))
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.stdout == "3\n"
    assert "every run compiles" in done.stderr
