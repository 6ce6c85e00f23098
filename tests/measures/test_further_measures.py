"""The measures beyond the default five."""

import math
import subprocess
import sys

import naive
import numpy as np
import polars as pl
import pytest
from program import SHAPES, frame, started
from scipy import stats
from scoring import messy_table, scan, scores

from ccormine.measures.rdc import draw_sines
from ccormine.measures.registry import DEFAULT_MEASURES, MEASURES

FURTHER = [name for name in MEASURES if name not in DEFAULT_MEASURES]


@pytest.mark.parametrize("n", [10, 11, 36, 101, 500])
@pytest.mark.parametrize("noise", [0.05, 5])
def test_untied_pairs_equal_the_definitions(n, noise, rng):
    x = rng.random(n)
    y = np.sin(5 * x) + noise * rng.normal(size=n)
    r, s = stats.rankdata([x, y], axis=1)
    sides = np.sign((x - np.median(x)) * (y - np.median(y)))
    gaps = naive.copula_gaps(x, y)
    expected = {
        "ccor_knn": naive.ccor_between([[x], [y]]),
        "gini": (abs(r + s - n - 1) - abs(r - s)).sum() / (n * n // 2),
        "blomqvist": sides[sides != 0].mean(),
        "sigma": 12 / (n * n - 1) * gaps.sum(),
        "phi2": (gaps**2).sum() / (naive.copula_gaps(x, x) ** 2).sum(),
        "kappa": gaps.max() * n * n / (n * n // 4),
        "phicor": naive.phicor(x, y),
        "mi": naive.mi(x, y, 3),
        "xi": max(stats.chatterjeexi(x, y).statistic, stats.chatterjeexi(y, x).statistic),
    }
    found = scores(x, y, measures=list(expected))
    assert {name: found[name] for name in expected} == pytest.approx(expected, abs=1e-10)


def test_pairs_with_ties_and_gaps_equal_the_definitions(rng):
    table = messy_table(rng, 32, 5)
    pairs = scan(table, measures="kendall,dcor_raw,hhg,rdc,mic_e", seed=5)
    assert pairs.height == 10
    for pair in pairs.iter_rows(named=True):
        x, y = table.select(pair["x"], pair["y"]).drop_nans().to_numpy().T
        assert pair["kendall"] == pytest.approx(stats.kendalltau(x, y).statistic, abs=1e-12)
        assert pair["dcor_raw"] == pytest.approx(naive.dcor_raw(x, y), abs=1e-10)
        assert pair["hhg"] == pytest.approx(naive.hhg(x, y), abs=1e-12)
        assert pair["rdc"] == pytest.approx(naive.rdc(x, y, *draw_sines(5)), abs=1e-6)
        assert pair["mic_e"] == pytest.approx(naive.mic(x, y, equicharacteristic=True), abs=1e-12)


def test_xi_of_a_tied_response_equals_scipy(rng):
    x = rng.random(300)
    y = np.sin(9 * x).round()
    expected = stats.chatterjeexi(x, y).statistic
    assert scores(x, y, measures="xi")["xi"] == pytest.approx(expected, abs=1e-12)


def test_neighbors_reach_mi_and_too_many_leave_it_empty(rng):
    x, y = rng.random((2, 80))
    found = scores(x, x + y, measures="mi", neighbors=20)
    assert found["mi"] == pytest.approx(naive.mi(x, x + y, 20), abs=1e-10)
    assert scores(x, y, measures="mi,micor", neighbors=80)["micor"] is None


@pytest.mark.parametrize(
    ("blocks", "paper"),
    [
        (4, {"micor": 0.97, "phicor": 0.87, "dcor": 0.94, "phi2": 0.88, "sigma": 0.94}),
        (2, {"micor": 0.87, "phicor": 0.71, "dcor": 0.79, "phi2": 0.63, "sigma": 0.75}),
    ],
    ids=["E", "F"],
)
def test_large_samples_of_the_block_copulas_approach_the_papers_table(blocks, paper, rng):
    x, y = (np.arange(40_000) % blocks + rng.random((2, 40_000))) / blocks
    paper = {**paper, "kappa": 1, "mic_e": 1, "blomqvist": 1}
    found = scores(x, y, measures=[*paper, "ccor_knn"])
    assert {name: found[name] for name in paper} == pytest.approx(paper, abs=0.015)
    assert found["ccor_knn"] == pytest.approx(1 - 1 / blocks, abs=0.02)


def test_a_large_gaussian_sample_has_the_closed_forms(rng):
    rho = 0.6
    x, y = rng.multivariate_normal([0, 0], [[1, rho], [rho, 1]], 30_000).T
    angles = math.asin((1 + rho) / 2) - math.asin((1 - rho) / 2)
    expected = {
        "mi": -math.log(1 - rho**2) / 2,
        "micor": rho,
        "phicor": rho,
        "rdc": rho,
        "blomqvist": 2 / math.pi * math.asin(rho),
        "gini": 2 / math.pi * angles,
        "sigma": 6 / math.pi * math.asin(rho / 2),
        "xi": 3 / math.pi * math.asin((1 + rho**2) / 2) - 0.5,
    }
    found = scores(x, y, measures=list(expected))
    assert {name: found[name] for name in expected} == pytest.approx(expected, abs=0.03)


def test_large_independent_columns_of_mostly_zeros_score_near_zero(rng):
    x, y = rng.random((2, 20_000)) < 0.1
    names = ["kendall", "gini", "blomqvist", "sigma", "phi2", "kappa", "mi", "rdc", "xi"]
    found = scores(x, y, measures=names)
    assert [found[name] for name in names] == pytest.approx([0] * len(names), abs=0.035)


def test_signed_measures_rank_by_size(rng):
    x, noise = rng.random((2, 100))
    table = pl.DataFrame({"x": x, "down": -x, "up": x + noise})
    for name in ("kendall", "gini", "blomqvist"):
        assert scan(table, rank_by=name).select("y", "score", name).row(0) == ("down", 1, -1)


def test_pair_gives_every_measure_asked_for():
    x, y = pl.read_csv(SHAPES).columns[1:3]
    row = frame("pair", SHAPES, x, y, "--measures", ",".join(FURTHER), "--neighbors", 5)
    assert row.columns[:-4] == ["x", "y", "n", "score", "ccor", "spearman", *FURTHER, "p"]
    assert row.null_count().sum_horizontal().item() == 0


@pytest.mark.slow
def test_nothing_is_loaded_unless_asked_for():
    script = f"import ccormine, sys; ccormine.scan({str(SHAPES)!r}); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    modules = {MEASURES[name].function.rsplit(".", 1)[0] for name in FURTHER} - {"mic.search", ""}
    assert "ccormine.measures.dcor" in loaded
    assert not {"scipy.spatial", *(f"ccormine.measures.{name}" for name in modules)} & set(loaded)


def test_a_measure_asked_of_too_many_rows_says_so_before_it_starts(rng, tmp_path):
    pl.DataFrame(rng.random((200_000, 2))).write_parquet(path := tmp_path / "long.parquet")
    with started("scan", path, "--measures", "hhg", "--quiet") as process:
        assert b"hhg is slow at n = 200,000" in process.stderr.readline()
        assert process.poll() is None
