"""0/1 columns and short scales: the broad test, what `scan` says of them, and feature scores."""

import numpy as np
import polars as pl
import pytest
from program import run
from scipy import stats
from scoring import scan

import ccormine
from benchmarks.calibration import few_values, rows
from ccormine.evidence.broad.null import p_at
from ccormine.evidence.broad.statistic import BOXES, best_box


def broad_p(x, y, **options):
    return scan(pl.DataFrame({"x": x, "y": y}), test="broad", independent=True, **options)[
        "p"
    ].item()


@pytest.mark.parametrize(
    "cells", [(3, 1, 1, 7), (139, 443, 230, 502), (0, 9, 11, 40), (5, 5, 5, 5), (20, 0, 0, 1980)]
)
def test_two_by_two_gets_the_exact_mid_p(cells):
    x, y = np.repeat([[1, 1, 0, 0], [1, 0, 1, 0]], cells, axis=1)
    counts = np.arange(len(x) + 1)
    distances = np.abs(counts * len(x) - x.sum() * y.sum())
    chances = stats.hypergeom.pmf(counts, len(x), x.sum(), y.sum())
    own = distances[cells[0]]
    expected = chances[distances > own].sum() + chances[distances == own].sum() / 2
    assert broad_p(x, y) == pytest.approx(expected, rel=1e-8)


def test_light_ties_get_each_waves_mean_over_their_ranks(rng):
    x = rng.normal(size=150).round(1)
    y = (x**2 / 3 + rng.normal(size=150)).round(1)
    cosines = np.sqrt(2) * np.cos(np.pi * np.outer((np.arange(150) + 0.5) / 150, np.arange(1, 33)))
    a, b = (np.array([cosines[np.sort(v) == value].mean(axis=0) for value in v]) for v in (x, y))
    squares = (a.T @ b) ** 2 / 149
    sums = np.array([[squares[:j, :k].sum() for j, k in BOXES]])
    assert broad_p(x, y) == pytest.approx(p_at(best_box(sums, 150), 150)[0], rel=1e-8)


@pytest.mark.simulation
@pytest.mark.parametrize("margin", few_values.MARGINS)
@pytest.mark.parametrize("n", [50, 1000])
def test_false_alarms_keep_to_their_level(margin, n):
    p = few_values.null_p(margin, n, 3, 1)
    assert 0.005 < (p <= 0.05).mean() <= 0.06
    assert (p <= 0.001).mean() <= 0.002


@pytest.mark.simulation
@pytest.mark.parametrize(
    ("margin", "relation"), [("20% ones", "a slope"), ("five even points", "no order")]
)
def test_power_is_that_of_the_textbook_tests(margin, relation):
    ours, theirs = few_values.powers(margin, relation, 200, 200, 1)
    assert ours >= theirs - 0.05


def test_no_seed_changes_p(shared):
    path = shared / "data/real/whickham.csv.gz"
    p = {rows.pair_p(path, "smoker", "outcome", test="broad", seed=seed) for seed in range(3)}
    assert len(p) == 1
    assert p.pop() == pytest.approx(0.003, abs=5e-4)


@pytest.mark.parametrize("options", [{}, {"series": True}, {"given": "z"}, {"unit": "unit"}])
def test_a_rare_copy_is_found_in_every_mode(options, rng):
    y = rng.permutation(2000) < 30
    table = pl.DataFrame({"y": y, "copy": y, "z": rng.random(2000), "unit": np.arange(2000) // 4})
    p = {
        scan(table, test="broad", include=["y", "copy"], seed=s, **options)["p"].item()
        for s in (0, 1)
    }
    assert len(p) == 1
    assert p.pop() < 1e-5


@pytest.mark.slow
def test_scan_says_what_it_cannot_see(tmp_path):
    x, y = rows.rare_target(0)
    pl.DataFrame({"y": y, "copy": y, "noise": x[:, 2]}).write_csv(path := tmp_path / "rare.csv")
    run("scan", path, "--shard", "1/1", "-o", tmp_path / "part")
    for said in (run("scan", path).errors, run("merge", tmp_path / "part").errors):
        assert 'cannot see relations of "y", "copy"' in said
        assert "--test broad" in said
        assert "Nothing stands out" not in said
    assert (
        "cannot see" not in run("scan", path, "--test", "broad").errors + run("matrix", path).errors
    )


@pytest.mark.parametrize("seed", range(3))
def test_features_of_a_rare_class_lead(seed):
    scores, p = ccormine.score_features(*rows.rare_target(seed))
    assert scores.argsort()[::-1][:2].tolist() == [0, 1]
    assert scores[0] == pytest.approx(2 * 0.01 * 0.99)
    assert p[:2].max() < 1e-9


@pytest.mark.parametrize("as_classes", [True, False])
def test_a_rare_feature_leads_noise(as_classes, rng):
    y = rng.normal(size=2000)
    x = np.column_stack(((y > 1) & (rng.random(2000) < 0.07), rng.normal(size=(2000, 40))))
    scores, p = ccormine.score_features(x, np.where(y > 0, "up", "down") if as_classes else y)
    assert scores.argmax() == p.argmin() == 0
