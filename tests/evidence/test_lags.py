"""--lags. Expected scores come from plain scans of columns that polars has shifted."""

import datetime
import re

import numpy as np
import polars as pl
import pytest
from program import ROOT, frame, on_terminal, run, without_escapes
from scoring import scan

import ccormine
from benchmarks.calibration import lags as study
from ccormine import CcormineError
from ccormine.mining.lag_span import lag_span
from ccormine.pairs.shifting import Step, grid_of

CASES = ROOT / "tests/tables/cases"
SCORES = "n", "ccor", "spearman", "pearson", "mic", "dcor"


@pytest.fixture
def table(rng):
    """`late` follows `early` by 4 rows."""
    early, other, noise = study.autoregressive(rng, 0.6, (304, 3)).T
    late = np.roll(early, 4) + 0.5 * noise
    return pl.DataFrame({"early": early, "late": late, "other": other})[4:]


def pair_of(pairs, x="early", y="late"):
    return pairs.filter(x=x, y=y).row(0, named=True)


def assert_scores_of(row, shifted):
    expected = scan(shifted.select("early", "late"), independent=True).row(0, named=True)
    assert [row[name] for name in SCORES] == pytest.approx([expected[name] for name in SCORES])


def test_a_pair_is_scored_on_the_rows_that_overlap_at_its_best_lag(table, rng):
    table = table.with_columns(
        pl.when(pl.Series(rng.random(300) > 0.1)).then(pl.col("late").round(1))
    )
    pairs = scan(table, lags=10)
    assert pairs.columns[:5] == ["x", "y", "n", "lag", "score"]
    row = pair_of(pairs)
    assert row["lag"] == 4
    assert row["q"] < 1e-10
    assert_scores_of(row, table.with_columns(pl.col("late").shift(-4)))
    turned = pair_of(scan(table.select("late", "early"), lags=10), "late", "early")
    assert (turned["lag"], turned["ccor"]) == (-4, row["ccor"])


def test_a_missing_month_is_a_gap_and_the_delay_is_told_in_months(table, rng):
    months = pl.date_range(datetime.date(1990, 1, 1), datetime.date(2014, 12, 1), "1mo", eager=True)
    table, kept = table.with_columns(date=months), pl.Series(rng.random(300) > 0.15)
    given = table.filter(kept).sample(fraction=1, shuffle=True, seed=1)
    row = pair_of(scan(given, time="date", lags=6))
    assert row["lag"] == 4
    gappy = table.select(pl.when(kept).then(pl.col("early", "late")))
    assert_scores_of(row, gappy.with_columns(pl.col("late").shift(-4)))
    found = ccormine.explore(given[:, ::-1], time="date", lags=6, quiet=True).row(0, named=True)
    assert (found["x"], found["y"], found["lag"]) == ("early", "late", 4)
    assert found["text"].startswith("late rises with early, 4 months later (ρ +0.")


def test_a_target_is_y_though_it_comes_first(table):
    found = ccormine.explore(table, target="early", lags=6, quiet=True).row(0, named=True)
    assert (found["y"], found["lag"]) == ("early", -4)
    assert "4 rows earlier" in found["text"]


def test_no_lag_crosses_from_one_unit_to_another(table):
    table = table.with_columns(site=np.arange(300) // 100, day=np.arange(300) % 100)
    row = pair_of(scan(table, unit="site", time="day", lags=6))
    assert (row["lag"], row["n"]) == (4, 288)
    assert_scores_of(row, table.with_columns(pl.col("late").shift(-4).over("site")))
    by_site = scan(table.drop("day"), by="site", lags=6).filter(x="early", y="late")
    assert by_site.select("lag", "n").rows() == [(4, 96)] * 3


def test_two_tables_and_a_confounder(table):
    pairs = scan(table.select("early", "other"), other=table.select("late"), given="other", lags=6)
    assert pairs["lag"].to_list() == [4]
    assert pairs["ccor_before"].item() == pytest.approx(pair_of(scan(table, lags=6))["ccor"])


@pytest.mark.slow
def test_shards_checkpoints_and_threads_give_the_same_bytes(rng, tmp_path):
    pl.DataFrame(study.autoregressive(rng, 0.7, (200, 30)).round(1)).write_csv(
        path := tmp_path / "t.csv"
    )
    options = "scan", path, "--lags", 8, "--top", 40
    whole = run(*options).stdout
    assert run(*options, "--threads", 1).stdout == whole
    for _ in range(2):
        assert run(*options, "--checkpoint", tmp_path / "saved").stdout == whole
    assert (
        "--lags 8"
        in run(
            *options[:2], *options[4:], "--lags", 7, "--checkpoint", tmp_path / "saved", status=1
        ).errors
    )
    parts = [tmp_path / f"{i}.part" for i in (1, 2, 3)]
    for i, part in enumerate(parts, 1):
        run(*options, "--shard", f"{i}/3", "-o", part)
    assert run("merge", *parts).stdout == whole


@pytest.mark.simulation
def test_unrelated_series_seldom_stand_out(rng):
    for kind, values in study.unrelated(rng, 400, 20).items():
        assert (study.scanned(values)["p"] <= 0.05).mean() <= 0.12, kind


@pytest.mark.parametrize(("name", "lags"), [("soi_rec", (5, 6, 7)), ("bjsales", (-3,))])
def test_the_textbooks_delays(name, lags, shared):
    row = frame("scan", shared / f"data/real/{name}.csv.gz", "--lags", 12).row(0, named=True)
    assert row["lag"] in lags
    assert row["q"] < 1e-6


@pytest.mark.slow
def test_pair_draws_each_lag_and_explore_names_the_option(table, tmp_path):
    table.write_csv(path := tmp_path / "t.csv")
    screen = without_escapes(on_terminal("pair", path, "early", "late", "--lags", 6, "--quiet"))
    top = next(line for line in screen.splitlines() if "█" in line)
    assert top.index("█") == 7 + 3 * (6 + 4)
    assert "░" in screen
    assert b"Lags" in run("pair", path, "early", "late", "--lags", 6, "--format", "svg").stdout
    for command in ("scan", "explore"):
        assert b"4 rows later" in run(command, path, "--lags", 6, "--format", "html").stdout
    assert "give --lags K" in run("explore", path, "--exclude", "late", "--series").errors


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"lags": -1}, "at least 0"),
        ({"lags": 251, "min_n": 50}, "The largest that works is 250"),
        ({"lags": 3, "time": "other"}, '"other" lies on none'),
        ({"lags": 3, "independent": True}, "contradicts"),
        ({"lags": 3, "screen": True, "top": 5}, "only at lag 0"),
    ],
)
def test_bad_requests_name_the_remedy(options, message, table):
    with pytest.raises(CcormineError, match=message):
        scan(table, **options)


def test_the_largest_lag_that_is_named_works(table):
    assert scan(table, lags=250, min_n=50)["n"].min() >= 50


def dated(table):
    first = datetime.date(2020, 1, 1)
    return table.with_columns(date=pl.lit(first) + pl.duration(days=pl.int_range(pl.len())))


def told(table, **options):
    return " ".join(ccormine.explore(table, quiet=True, **options)["text"])


def test_a_file_with_its_newest_row_first_is_taken_in_order_of_time(table, tmp_path):
    expected = pair_of(scan(table, lags=6))
    dated(table).reverse().write_csv(path := tmp_path / "newest_first.csv")
    row = pair_of(scan(path, lags=6))
    assert (row["lag"], row["spearman"]) == (4, pytest.approx(expected["spearman"]))
    assert 'newest row comes first, so lags go by "date"' in run("scan", path, "--lags", 6).errors
    assert re.search(r"late rises with early, 4 \w+ later", told(path, lags=6))
    assert pair_of(scan(table.reverse(), lags=6))["lag"] == -4  # nothing says which way time runs


@pytest.mark.parametrize("by", [["site", "date"], ["date", "site"]])
def test_so_is_a_panel(by, table):
    sites = [
        dated(table[i * 100 : i * 100 + 100]).with_columns(site=pl.lit(f"s{i}")) for i in range(3)
    ]
    panel = pl.concat(sites).sort(by, descending=[name == "date" for name in by])
    for option in ("unit", "by"):
        pairs = scan(panel, lags=6, **{option: "site"}).filter(x="early", y="late")
        assert set(pairs["lag"]) == {4}
    assert re.search(r"late rises with early, 4 \w+ later", told(panel, lags=6))


@pytest.mark.simulation
def test_two_readings_of_one_series_seldom_get_a_delay(rng):
    peaks = delays = 0
    for _ in range(100):
        readings = pl.DataFrame(
            study.autoregressive(rng, 0.9, (300, 1)) + rng.normal(size=(300, 2))
        )
        peaks += scan(readings, lags=10, fdr=0.05, measures="ccor")["lag"].cast(bool).sum()
        delays += bool(re.search("later|earlier", told(readings, lags=10, series=True)))
    assert delays <= 2 < peaks
    path = CASES / "same_moment.csv"
    assert not re.search("later|earlier", told(path, lags=10))
    assert scan(path, lags=10)["lag"].item() == -1  # the peak, as released
    assert "Lag -1 does not beat lag 0" in run("pair", path, "a", "b", "--lags", 10).errors


@pytest.mark.parametrize("shape", [np.negative, np.square])
def test_the_span_is_as_wide_as_the_delay_is_spread(shape, rng):
    grid, spans = grid_of(np.arange(2000), np.zeros(2000, int), 12, Step(1, "row")), []
    for x, noise in rng.normal(size=(40, 2, 2000)):
        assert lag_span(x, shape(np.roll(x, 5)) + noise, grid, 5) == (5, 5)
        for side in (1, -1):
            spread = sum(shape(np.roll(x, side * lag)) for lag in (4, 5, 6, 7)) + noise
            spans.append(lag_span(x, spread, grid, side * 5) == (side * 4, side * 7))
    assert np.mean(spans) >= 0.85


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "x", "y"), [("soi_rec", "soi", "rec"), ("tep_run1", "XMEAS7", "XMEAS18")]
)
def test_the_span_holds_the_lag_with_the_strongest_rho(name, x, y, shared):
    table = pl.read_csv(path := shared / f"data/real/{name}.csv.gz").select(x, y)
    rhos = [pl.corr(x, pl.col(y).shift(-k), method="spearman").alias(str(k)) for k in range(31)]
    strongest = np.abs(table.select(rhos).row(0)).argmax()
    said = run("pair", path, x, y, "--lags", 30).errors
    low, high = map(int, re.search(rf"{x} leads\. Lags (\d+) to (\d+) cannot", said).groups())
    assert 0 < low <= strongest <= high < 30
    assert f"{low} to {high} rows later" in told(table, lags=30)


def test_summer_time_does_not_bend_the_step():
    assert "3 days later" in told(CASES / "daylight_saving.csv", lags=5, time="t")


@pytest.mark.parametrize("zone", ["Europe/Berlin", "America/New_York"])
def test_months_are_months_in_any_zone(zone, table):
    ends = datetime.datetime(1990, 1, 1), datetime.datetime(2014, 12, 1)
    months = pl.datetime_range(*ends, "1mo", time_zone=zone, eager=True)
    assert "4 months later" in told(table.with_columns(t=months), lags=6, time="t")
