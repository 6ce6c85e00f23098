import numpy as np
import polars as pl
import pytest
from program import SHAPES, WEATHER, run
from scoring import assert_same_pairs, messy_table, scan

from benchmarks.calibration import broad, given, series
from ccormine.evidence.broad.long import long_box_sums
from ccormine.evidence.broad.statistic import BOXES, box_sums
from ccormine.pairs.alignment import batches
from ccormine.pairs.sorted_columns import sort_columns


@pytest.mark.parametrize("n", [10, 11, 256, 257, 1001])
def test_the_sums_equal_their_definition(n, rng):
    y_rank = rng.permutation(n)
    cosines = np.sqrt(2) * np.cos(np.pi * np.outer((np.arange(n) + 0.5) / n, np.arange(1, 33)))
    squares = (cosines.T @ cosines[y_rank]) ** 2 / (n - 1)
    expected = [squares[:a, :b].sum() for a, b in BOXES]
    assert box_sums(y_rank.astype(np.uint32)[None])[0] == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("decimals", [1, 3, 15])
@pytest.mark.parametrize("n", [64, 1001])
def test_the_sums_of_a_long_pair_equal_their_definition(n, decimals, rng):
    values, first = rng.normal(size=(2, n)).round(decimals), np.array([0])
    cosines = np.sqrt(2) * np.cos(np.pi * np.outer((np.arange(n) + 0.5) / n, np.arange(1, 33)))
    x, y = (np.array([cosines[np.sort(own) == v].mean(axis=0) for v in own]) for own in values)
    squares = (x.T @ y) ** 2 / (n - 1)
    _, batch = next(batches(sort_columns(values), first, first + 1, first + n, 0))
    found = long_box_sums(batch, first, is_tied=decimals < 15)[0]
    assert found == pytest.approx([squares[:a, :b].sum() for a, b in BOXES], abs=1e-9)


def test_long_pairs_get_the_p_that_the_tables_of_waves_give(rng, monkeypatch):
    table = messy_table(rng)
    expected = scan(table, test="broad")
    for module in ("model", "tied"):
        monkeypatch.setattr(f"ccormine.evidence.broad.{module}.LONG", 0)
    assert scan(table, test="broad")["p"].to_list() == pytest.approx(expected["p"].to_list())


@pytest.mark.simulation
@pytest.mark.parametrize(("kind", "n"), [("continuous", 23), ("10% gaps", 70)])
def test_false_alarms_keep_to_their_level(kind, n):
    p = broad.p_values(kind, n, 12, 140)
    assert 0.04 <= (p <= 0.05).mean() <= 0.06
    assert 1e-3 / 1.5 <= (p <= 1e-3).mean() <= 1.5e-3


@pytest.mark.simulation
@pytest.mark.parametrize("n", [23, 50, 1000])
def test_false_alarms_among_mostly_zeros_stay_below_their_level(n):
    p = broad.p_values("90% zeros", n, 4, 140)
    assert 0.002 <= (p <= 0.05).mean() <= 0.06
    assert (p <= 1e-3).mean() <= 1.5e-3


def test_it_sees_a_fast_sine_that_ccor_does_not(rng):
    x = rng.random(320)
    table = pl.DataFrame({"x": x, "y": np.sin(16 * np.pi * x) + rng.normal(size=320)})
    assert scan(table, test="broad")["p"].item() < 1e-6 < 0.01 < scan(table)["p"].item()


def test_it_changes_only_p_and_q_and_keeps_the_promises(rng):
    table = messy_table(rng)
    pairs = scan(table, test="broad")
    assert_same_pairs(pairs, scan(table), ignore=("p", "q"))
    assert_same_pairs(pairs, scan(table.reverse().select(reversed(table.columns)), test="broad"))
    assert scan(table, test="broad", top=3).equals(pairs.head(3))


def test_it_selects_more_yeast_genes_than_xi(shared):
    options = {"target": "time", "min_n": 20, "fdr": 0.05, "measures": "ccor", "independent": True}
    assert scan(shared / "data/spellman.csv", test="broad", **options).height > 586


@pytest.mark.slow
def test_the_output_names_it():
    for form in ("table", "html"):
        words = run("scan", SHAPES, "--test", "broad", "--format", form).stdout.split()
        assert b"broad test" in b" ".join(words)
    assert "broad test" in run("pair", SHAPES, "ring_x", "ring_y", "--test", "broad").errors


@pytest.mark.simulation
@pytest.mark.parametrize("kind", series.SERIES)
def test_unrelated_series_are_seldom_significant(kind):
    p = series.series_p(kind, 400, 3, 24, 7, "broad")
    assert (p <= 0.05).mean() <= (0.12 if "walks" in kind else 0.08)
    assert (p <= 0.5).mean() > 0.1


@pytest.mark.simulation
@pytest.mark.parametrize("timed", [False, True])
def test_unrelated_repeated_measurements_are_seldom_significant(timed):
    assert 0.005 < (series.units_p(300, 20, timed, 2, 7, "broad") <= 0.05).mean() <= 0.08


@pytest.mark.simulation
@pytest.mark.parametrize("case", ["a wave", "counts and coin flips", "six, added"])
def test_pairs_that_share_only_confounders_are_noise(case):
    assert 0.005 < given.false_alarms(case, 500, 3, 24, 3, "broad") <= 0.08


@pytest.mark.slow
def test_it_finds_the_hour_in_the_temperature_and_parabolas_in_slow_series():
    p = dict(scan(WEATHER, series=True, test="broad", target="temperature").select("y", "p").rows())
    assert p["hour"] < 1e-9 < 0.05 < p["day"]
    assert series.parabolas(7, "broad")[0] == 10


@pytest.mark.parametrize(
    "options", [{"time": "t"}, {"unit": "unit"}, {"unit": "unit", "time": "time"}, {"given": "t"}]
)
def test_no_order_changes_p_in_any_mode(options, rng):
    table = series.repeated_measurements(rng, 60, 12, 6)
    table = table.with_columns(t=rng.random(table.height))
    shuffled = table[rng.permutation(table.height)].select(reversed(table.columns))
    found = (
        scan(t, test="broad", include="c*", measures="ccor", **options) for t in (table, shuffled)
    )
    assert_same_pairs(*found, ignore=())
