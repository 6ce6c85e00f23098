"""--test score: p and q for what is ranked."""

import numpy as np
import polars as pl
import pytest
from program import SHAPES, frame, run
from scipy import integrate, stats
from scoring import scan

from benchmarks.calibration import score as calibration
from ccormine.errors import OptionError
from ccormine.evidence.significance import noise


@pytest.fixture(scope="module")
def correlated_beside_noise(tmp_path_factory):
    path = tmp_path_factory.mktemp("plain") / "table.parquet"
    calibration.correlated_beside_noise(1).write_parquet(path)
    return path


@pytest.mark.parametrize("n", [40, 300, 5000])
def test_p_is_a_close_upper_bound_on_the_mean_of_ccors_tail_over_rho(n, rng):
    x = rng.normal(size=(n, 6))
    curves = x**2 * np.linspace(0, 12, 6) / np.sqrt(n) + rng.normal(size=(n, 6))
    pairs = scan(pl.DataFrame(np.hstack((x, curves))), test="score", min_n=10)
    mean, sd, skew = noise(n, 0.25)
    null, rho = stats.pearson3(skew, mean, sd), stats.halfnorm(scale=(n - 1) ** -0.5)
    for score, p in pairs.head(30).select("score", "p").rows():
        grid = np.linspace(0, 5 * (n - 1) ** -0.5, 4000)
        exact = integrate.trapezoid(null.sf(score + grid) * rho.pdf(grid), grid)
        assert exact <= p <= (1.4 if exact > 0.001 else 1.15) * exact


@pytest.mark.simulation
@pytest.mark.parametrize("margin", calibration.MARGINS)
@pytest.mark.parametrize("copula", ["independent", "Gaussian 0.1", "Clayton 2"])
def test_plain_pairs_raise_no_more_false_alarms_than_the_level(copula, margin):
    p = calibration.free_rows(copula, margin, 60, 30, 40)
    assert (p <= 0.05).mean() <= 1.2 * 0.05


@pytest.mark.simulation
@pytest.mark.parametrize("kind", ["series", "unit", "given"])
@pytest.mark.parametrize("rank_by", ["ccor-rho", "excess", "spearman"])
def test_nor_do_unrelated_series_units_or_confounded_columns(kind, rank_by):
    p = calibration.with_options(kind, 0, "untied", 128, 6, 30, rank_by=rank_by)
    assert (p <= 0.05).mean() <= 1.2 * 0.05


@pytest.mark.slow
@pytest.mark.parametrize(
    "options",
    [{}, {"series": True}, {"unit": "unit"}, {"given": "z"}, {"rho": "pearson"}, {"lags": 2}],
)
def test_a_parabola_passes_and_a_line_does_not(options, rng):
    x, z, *errors = rng.normal(size=(4, 600))
    table = pl.DataFrame({"x": x, "line": x + errors[0] / 2, "parabola": x * x + errors[1] / 4})
    table = table.with_columns(z=z, unit=np.arange(600) // 3)
    pairs = scan(table, test="score", target="x", include=["line", "parabola"], **options)
    p = dict(pairs.select("y", "p").rows())
    assert p["parabola"] < 0.001
    assert p["line"] > 0.5


def test_only_p_and_q_change():
    plain, tested = (frame("scan", SHAPES, *more) for more in ([], ["--test", "score"]))
    assert tested.drop("p", "q").equals(plain.drop("p", "q"))
    assert (tested["p"] != plain["p"]).all()


def test_rho_gets_the_p_of_spearmans_test(rng):
    values = rng.normal(size=(80, 8)) + 0.5 * rng.normal(size=(80, 1))
    table = pl.DataFrame(values)
    for x, y, p in scan(table, rank_by="spearman", test="score").select("x", "y", "p").rows():
        assert p == pytest.approx(stats.spearmanr(table[x], table[y]).pvalue, rel=0.01)


def test_excess_sees_a_bend_on_a_slope_and_no_plain_correlation(rng):
    x, errors = rng.random(500), rng.normal(size=(3, 500))
    table = {"x": x, "bend": (x - 0.3) ** 2 + errors[0] / 50}
    table |= {"a": errors[1], "b": errors[1] + errors[2] / 3}
    pairs = scan(pl.DataFrame(table), rank_by="excess", test="score", fdr=0.05)
    assert pairs.select("x", "y").rows() == [("x", "bend")]


def test_a_category_is_tested_by_ccor_alone(rng):
    table = pl.DataFrame({"kind": rng.choice(["a", "b", "c"], 200), "x": rng.random(200)})
    both = (scan(table, categories=True, test=test)["p"].item() for test in ("ccor", "score"))
    assert next(both) == next(both)


def test_another_ranking_is_refused_with_the_choices():
    with pytest.raises(OptionError, match="ccor-rho, excess or spearman"):
        scan(SHAPES, rank_by="mic", test="score")


@pytest.mark.slow
def test_noise_beside_correlated_columns_passes_ccors_test_with_a_warning(correlated_beside_noise):
    job = "scan", correlated_beside_noise, "--fdr", 0.05, "--top", 500, "--measures", "ccor"
    done = run(*job, "--quiet")
    assert done.stdout.count(b"\n") == 501
    assert "nearly all of the first 500 pairs" in done.errors
    assert "--test score" in done.errors
    done = run(*job, "--quiet", "--test", "score")
    assert (done.stdout.count(b"\n"), done.errors) == (1, "")


def test_a_head_of_real_shapes_gets_no_such_warning():
    assert run("scan", SHAPES, "--fdr", 0.05, "--quiet").errors == ""


@pytest.mark.slow
def test_a_screen_shards_and_a_checkpoint_give_the_same_pairs(tmp_path):
    calibration.correlated_beside_noise(2, 0.3).write_parquet(table := tmp_path / "t.parquet")
    job = "scan", table, "--test", "score", "--fdr", 0.05, "--top", 30
    whole = run(*job).stdout
    found = pl.read_csv(whole)
    assert found.height >= 8
    assert found["x"].is_between(200, 209).all()
    assert (found["y"] == found["x"] + 10).all()
    for shard in (1, 2):
        run(*job, "--shard", f"{shard}/2", "-o", tmp_path / f"{shard}.part")
    assert run("merge", *tmp_path.glob("*.part")).stdout == whole
    for _ in range(2):
        assert run(*job, "--checkpoint", tmp_path / "saved").stdout == whole
    other = run("scan", table, *job[4:], "--checkpoint", tmp_path / "saved", status=1)
    assert "--test score" in other.errors
    assert frame(*job, "--screen").drop("q").equals(pl.read_csv(whole).drop("q"))
