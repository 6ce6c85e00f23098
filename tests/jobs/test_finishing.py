"""Measures that decide nothing are computed only for rows that are written."""

import io

import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal
from program import run

import ccormine
from ccormine.messages.observer import Observer
from ccormine.mining import ranking, scoring
from ccormine.mining.spill import Spill
from ccormine.options import Request
from ccormine.pipeline.scan import Display, load_job, run_scan

pytestmark = pytest.mark.filterwarnings("ignore::ccormine.CcormineWarning")


@pytest.fixture
def table(rng):
    values = rng.normal(size=(240, 60))
    values[:, 1:4] += values[:, :1] ** 2
    values[rng.random(values.shape) < 0.05] = np.nan
    return pl.DataFrame(values.round(2)).with_columns(g=pl.int_range(240) % 2)


@pytest.fixture
def mics(monkeypatch):
    """How many pairs each batch gave to MIC."""
    counts, score_batch = [], scoring.score_batch

    def counting(batch, names, settings):
        counts.append(len(batch.x) * ("mic" in names))
        return score_batch(batch, names, settings)

    monkeypatch.setattr(scoring, "score_batch", counting)
    return counts


def streamed(table, spill=None, **options):
    request = Request.of(table, None, {"threads": 2, **options})
    return run_scan(
        load_job(request, Observer()), request, Observer(), Display(is_streamed=True), spill
    )


@pytest.mark.parametrize(
    ("options", "kept"),
    [({"fdr": 0.05}, pl.col("q") <= 0.05), ({"min_score": 0.2}, pl.col("score") >= 0.2)],
)
def test_only_rows_that_pass_get_mic(options, kept, table, mics):
    found = ccormine.scan(table, **options)
    assert 0 < sum(mics) == found.height < 50
    assert_frame_equal(found, ccormine.scan(table).filter(kept), check_exact=True)


def test_a_stream_is_scored_only_a_little_ahead_of_its_reader(table, mics):
    with streamed(table) as result:
        assert [len(next(result.finishing)) for _ in range(2)] == [0, 16]
    assert sum(mics) < 900  # of 1,830


@pytest.mark.parametrize("options", [{}, {"by": ("g",)}, {"fdr": 0.9}])
@pytest.mark.parametrize("spills", [False, True])
def test_a_whole_stream_is_the_whole_result(options, spills, table, monkeypatch, tmp_path):
    expected = ccormine.scan(table, **options)
    monkeypatch.setattr(ranking, "MOST_ROWS_IN_MEMORY", 100)
    monkeypatch.setenv("POLARS_OOC_SPILL_DIR", str(tmp_path))
    monkeypatch.setenv("POLARS_OOC_MEMORY_BUDGET_MB", "100000")
    with streamed(table, Spill(tmp_path) if spills else None, **options) as result:
        found = pl.concat(map(result.named, result.finishing))
    assert_frame_equal(found, expected, check_exact=True)


def test_a_failure_midway_reaches_the_reader(table, monkeypatch):
    with streamed(table) as result:
        next(result.finishing), next(result.finishing)
        monkeypatch.setattr(scoring, "score_batch", lambda *_: 1 / 0)
        with pytest.raises(ZeroDivisionError):
            list(result.finishing)


@pytest.mark.slow
def test_a_pipe_and_a_file_have_the_same_bytes(table, tmp_path):
    table.write_csv(path := tmp_path / "t.csv")
    run("scan", path, "-o", tmp_path / "all.csv")
    piped = run("scan", path, input=b"").stdout
    assert piped == (tmp_path / "all.csv").read_bytes()
    assert pl.read_csv(io.BytesIO(piped)).height == 61 * 60 // 2
