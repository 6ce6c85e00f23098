"""Inputs on which similar tools have failed."""

import numpy as np
import polars as pl
import pytest
from program import run
from scipy import stats
from scoring import assert_same_pairs, messy_table, scan, scores

import ccormine
from ccormine import CcormineWarning


def test_constant_and_empty_columns_are_skipped_with_their_reasons(rng):
    half = np.arange(120) < 60
    table = {
        "a": np.where(half, rng.random(120), np.nan),
        "b": rng.random(120),
        "always": np.full(120, 0.42),
        "void": np.full(120, np.nan),
        "flat_beside_a": np.where(half, 0.1, rng.random(120)),
    }
    with pytest.warns(CcormineWarning) as caught:
        pairs = ccormine.scan(pl.DataFrame(table))
    assert set(pairs.select("x", "y").rows()) == {("a", "b"), ("b", "flat_beside_a")}
    assert [str(warning.message) for warning in caught] == [
        'Skipped 1 column (constant): "always".',
        'Skipped 1 column (empty): "void".',
        "Skipped 1 pair (one side is constant on the common rows).",
    ]


def test_ranks_are_taken_on_the_common_rows():
    x, y = [*range(1, 60), None], [None if i == 30 else i for i in range(1, 61)]
    found = scores(x, y)
    assert (found["n"], found["spearman"], found["ccor"]) == (58, 1, 1)


def test_integers_score_as_floats_do():
    x, y = np.repeat([1, 2, 3], 10_000), np.repeat([10, 20, 5], 10_000)
    assert scores(x, y) == scores(x.astype(float), y.astype(float))
    assert scores(x, y, measures="dcor_raw")["dcor_raw"] == pytest.approx(0.7621991, abs=5e-8)


@pytest.mark.parametrize("suffix", ["csv", "parquet"])
def test_huge_integers_correlate_perfectly(suffix, tmp_path):
    i = np.arange(5000)
    table = pl.DataFrame({"x": 10**12 + i, "y": 4 * 10**18 + 7 * i})
    getattr(table, f"write_{suffix}")(tmp_path / "t")
    names = ["ccor", "spearman", "pearson", "mic", "dcor", "dcor_raw", "kendall", "gini", "sigma"]
    found = scan(tmp_path / "t", measures=names).row(0, named=True)
    for name in names:
        assert 1 - 1e-9 < found[name] <= 1


def test_sorted_ties_are_not_dependence(rng):
    table = pl.DataFrame(rng.integers(0, 5, (14_000, 2)), ["a", "b"])
    pairs = scan(table.sort("a"))
    assert_same_pairs(pairs, scan(table))
    assert pairs["p"][0] > 0.001


def test_coin_flips_against_a_ramp_have_a_uniform_p(rng):
    table = np.column_stack([np.arange(10_000), rng.integers(0, 2, (10_000, 500))])
    pairs = scan(table, target="column_1", measures="ccor")
    assert pairs["ccor"].max() < 0.1
    assert stats.kstest(pairs["p"], "uniform").pvalue > 0.01


def test_scale_and_offset_change_nothing(rng):
    x = rng.permutation(300) / 7
    y = x % 10 + rng.integers(0, 9, 300)
    y = y.round(3)
    plain, moved = scores(x, y), scores(1e-9 * x, 1e9 + y)
    assert moved.pop("pearson") == pytest.approx(plain.pop("pearson"), abs=1e-5)
    assert moved == plain


def test_a_pair_scores_the_same_in_any_company(rng):
    table = messy_table(rng)
    alone = scan(table["c1", "c2"])
    for options in ({"threads": 1}, {"threads": 2}, {"target": "c1"}):
        assert_same_pairs(scan(table, **options).filter(x="c1", y="c2"), alone)


def test_long_sorted_and_sparse_columns_are_scored(rng):
    n = 300_000
    table = np.column_stack([np.arange(n), rng.random(n) * (rng.random(n) < 0.01), rng.random(n)])
    pairs = scan(table)
    assert pairs.height == 3
    assert pairs.select(pl.max_horizontal("ccor", "mic", "dcor")).to_series().max() < 0.04


def test_a_duplicate_name_is_reported_before_the_work(write):
    path = write(
        "a,b,a,1,2.5\n" + "".join(f"{i},{i % 7},{i % 9},{i % 5},{i % 3}\n" for i in range(60))
    )
    done = run("scan", path)
    assert 'duplicate column names were numbered: "a_2"' in done.errors.splitlines()[0]
    assert b"\n1,2.5,60," in done.stdout


def test_gaps_text_and_infinities_in_parquet(rng, tmp_path):
    clean = pl.DataFrame(rng.random((80, 2)), ["a", "b"])
    clean.with_columns(
        whole=pl.Series([None] * 5 + list(range(75))),
        words=pl.lit("text"),
        wild=pl.Series([np.inf, -np.inf, *rng.random(78)]),
    ).write_parquet(tmp_path / "t.parquet")
    with pytest.warns(CcormineWarning, match='"wild": 2 infinite values'):
        pairs = scan(tmp_path / "t.parquet")
    assert dict(pairs.filter(x="a").select("y", "n").rows()) == {"b": 80, "whole": 75, "wild": 78}
    assert_same_pairs(pairs.filter(x="a", y="b"), scan(clean))
