import math

import naive
import numpy as np
import polars as pl
import pytest
from program import ROOT
from scipy import stats
from scoring import messy_table, scan, scores

import ccormine
from ccormine.measures.ccor import estimate as ccor
from ccormine.measures.ccor import sweep
from ccormine.measures.ccor.window import window_for
from ccormine.measures.registry import MEASURES
from ccormine.mining.one_score import align_pair

PAIRS = pl.read_csv(ROOT / "tests/reference/pairs.csv")
VALUES = pl.read_csv(ROOT / "tests/reference/values.csv")


@pytest.mark.parametrize("expected", VALUES.to_dicts(), ids=VALUES["case"])
def test_reference_values(expected):
    pair = PAIRS.filter(case=expected["case"])
    known = [name for name in expected if name in MEASURES and expected[name] is not None]
    found = scores(pair["x"], pair["y"], measures=known)
    assert {name: found[name] for name in known} == pytest.approx(
        {name: expected[name] for name in known}, abs=1e-9
    )
    if expected["cmin"] is not None:
        extremes = (expected["cmin"], expected["cmax"])
        assert ccor.extremes(expected["n"], 0.25) == pytest.approx(extremes, abs=1e-9)


@pytest.mark.parametrize("bandwidth", [0.01, 0.06, 0.25, 0.5, 1.0])
@pytest.mark.parametrize("n", [10, 11, 16, 50, 81, 256, 257])
def test_sweep_equals_the_integral_taken_rectangle_by_rectangle(n, bandwidth, rng):
    cases = [np.arange(n), np.arange(n)[::-1], *(rng.permutation(n) for _ in range(33))]
    expected = [naive.ccor_integral(case, bandwidth) for case in cases]
    assert ccor.integral(np.array(cases, np.uint32), bandwidth) == pytest.approx(
        expected, abs=1e-11
    )


@pytest.mark.slow
@pytest.mark.parametrize("bandwidth", [0.25, 0.26, 1.0])
def test_sweep_does_not_overflow_at_the_largest_exact_n(bandwidth, rng):
    x = rng.random(2000)
    y = np.abs(x - 0.4) + rng.normal(0, 0.02, 2000)
    expected = naive.ccor(x, y, bandwidth)
    assert ccormine.ccor(x, y, bandwidth=bandwidth) == pytest.approx(expected, abs=1e-9)


@pytest.mark.slow
@pytest.mark.parametrize("bandwidth", [0.01, 0.03, 0.1, 0.25, 1.0])
@pytest.mark.parametrize("noise", [0, 0.01, 0.2, 100])
def test_grid_is_within_a_thousandth_of_the_exact_value(noise, bandwidth, rng):
    x = rng.random(2001)
    y = np.cos(9 * x) + noise * rng.normal(size=2001)
    expected = naive.ccor(x, y, bandwidth)
    assert ccormine.ccor(x, y, bandwidth=bandwidth) == pytest.approx(expected, abs=1e-3)


def test_grid_agrees_with_the_sweep_on_a_longer_table(rng):
    y_rank = np.array([np.argsort(np.arange(9000) + rng.normal(0, s, 9000)) for s in (9, 900, 9e9)])
    exact = sweep.integrate(y_rank.astype(np.uint32), window_for(9000, 0.25))
    assert ccor.integral(y_rank.astype(np.uint32), 0.25) == pytest.approx(exact, abs=5e-4)


def test_a_parabola_in_a_third_of_many_rows_scores_a_third(rng):
    x, other = rng.random((2, 200_000))
    y = 4 * (np.where(rng.random(200_000) < 1 / 3, x, other) - 0.5) ** 2
    assert ccormine.ccor(x, y) == pytest.approx(0.32, abs=0.01)


def test_correlations_equal_their_twins_on_ties_and_gaps(rng):
    table = messy_table(rng, 130, 10)
    pairs = scan(table)
    assert pairs.height == 45
    for pair in pairs.iter_rows(named=True):
        x, y = table.select(pair["x"], pair["y"]).drop_nans().to_numpy().T
        assert pair["n"] == len(x)
        assert pair["spearman"] == pytest.approx(stats.spearmanr(x, y).statistic, abs=1e-12)
        assert pair["pearson"] == pytest.approx(stats.pearsonr(x, y).statistic, abs=1e-12)
        assert pair["dcor"] == pytest.approx(naive.dcor(x, y), abs=1e-10)


@pytest.mark.parametrize(("n", "cap"), [(10, 0), (25, 0), (36, 0), (150, 6)])
@pytest.mark.parametrize("decimals", [9, 1, 0])
def test_mic_equals_a_search_of_every_cut(n, cap, decimals, rng):
    x = rng.normal(size=n)
    x, y = x.round(decimals), (x**2 + rng.normal(size=n)).round(decimals)
    expected = naive.mic(x, y, cap or math.inf)
    assert ccormine.mic(x, y, mic_budget=cap) == pytest.approx(expected, abs=1e-12)


LONG_PAIRS = {
    "noise": lambda x, e: (x, e),
    "a weak trend": lambda x, e: (x, x + 3 * e),
    "three branches": lambda x, e: (x, np.floor(x * 4) % 3 + e / 3),
    "a clean wave": lambda x, e: (x, np.sin(9 * x)),
    "ties": lambda x, e: (x.round(1), (x**2 + e).round()),
    "mostly zeros": lambda x, e: ((x - 1).clip(0), (x + e - 1).clip(0)),
}


@pytest.mark.slow
@pytest.mark.parametrize(("n", "cap"), [(1000, 100), (1500, 7), (3000, 24)])
@pytest.mark.parametrize("kind", LONG_PAIRS)
def test_mic_of_a_long_pair_equals_the_whole_programme(kind, n, cap, rng):
    x, y = LONG_PAIRS[kind](*rng.normal(size=(2, n)))
    found = scores(x, y, measures="mic,mic_e", mic_budget=cap)
    assert found["mic"] == pytest.approx(naive.mic_by_programme(x, y, cap), abs=1e-11)
    assert found["mic_e"] == pytest.approx(naive.mic_by_programme(x, y, cap, True), abs=1e-11)
    assert ccormine.mic(y, x, mic_budget=cap) == found["mic"]


@pytest.mark.slow
def test_dcor_of_a_long_pair_equals_that_of_its_table_of_counts(rng):
    x, e = rng.normal(size=(2, 40_000))
    ranks = [stats.rankdata(v.round(2)) for v in (x, x**2 + 3 * e)]
    (xs, i), (ys, j) = (np.unique(r, return_inverse=True) for r in ranks)
    joint = np.zeros((len(xs), len(ys)))
    np.add.at(joint, (i, j), 1 / len(x))
    a, b = (np.abs(values[:, None] - values) for values in (xs, ys))

    def covariance(p, one, other):
        rest = p - np.outer(p.sum(axis=1), p.sum(axis=0))
        return (one @ rest @ other * rest).sum()

    variances = covariance(np.diag(joint.sum(1)), a, a) * covariance(np.diag(joint.sum(0)), b, b)
    expected = (covariance(joint, a, b) / variances**0.5) ** 0.5
    assert ccormine.dcor(*ranks) == pytest.approx(expected, abs=1e-10)


def test_dcor_of_an_exactly_independent_table_is_zero():
    x, y = np.meshgrid(np.arange(37), np.arange(29) ** 2)
    assert ccormine.dcor(x.ravel(), y.ravel()) == 0


def test_alignment_ranks_afresh_and_breaks_ties_within_their_groups(rng):
    table = messy_table(rng, 200).to_numpy().T
    for i, j in zip(*np.triu_indices(len(table), 1), strict=True):
        batch = align_pair(table[[i, j]], seed=3)
        x, y = table[i, batch.rows], table[j, batch.rows]
        assert sorted(batch.rows) == list(np.flatnonzero(~np.isnan(table[i] + table[j])))
        assert list(zip(x, y, strict=True)) == sorted(zip(x, y, strict=True))
        assert (batch.x_mid == 2 * stats.rankdata(x)).all()
        assert (batch.y_mid == 2 * stats.rankdata(y)).all()
        assert sorted(batch.y_rank) == list(range(len(x)))
        broken = zip(x, np.sort(y)[batch.y_rank], strict=True)
        assert sorted(broken) == list(zip(x, y, strict=True))


def test_broken_ties_of_a_symmetric_table_are_uniform_and_independent():
    values = np.array([[0.0] * 6 + [1.0] * 6, [0.0, 0, 0, 1, 1, 1] * 2])
    seen = np.zeros((12, 12))
    for seed in range(1200):
        seen[np.arange(12), align_pair(values, seed).y_rank] += 1
    assert stats.chisquare(seen.ravel(), ddof=22).pvalue > 0.001


def test_a_coin_and_its_copy_reach_the_ceiling_that_ties_allow(rng):
    coin = rng.random(100_000) < 0.3
    assert ccormine.ccor(coin, coin) == pytest.approx(2 * 0.3 * 0.7, abs=0.03)


@pytest.mark.parametrize("scale", [1e-300, 1e300])
def test_pearson_survives_extreme_scales(scale, rng):
    x, y = rng.random((2, 50))
    assert scores(x * scale, y * scale)["pearson"] == pytest.approx(np.corrcoef(x, y)[0, 1])
