"""Series, repeated measurements and duplicates."""

import warnings

import numpy as np
import polars as pl
import pytest
from program import SHAPES, WEATHER, frame, run
from scipy import stats
from scoring import assert_same_pairs, scan

import ccormine
from benchmarks.calibration import series
from ccormine.evidence.dependent.own_noise import student_tail


def doubts(data, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        ccormine.scan(data, measures="ccor", quiet=True, top=1, **options)
    return " ".join(str(w.message) for w in caught if "too small" in str(w.message))


@pytest.fixture
def visits(rng):
    return series.repeated_measurements(rng, 60, 8, 6)


def test_the_tail_is_students():
    t = np.array([-30, -1, 0, 0.5, 2, 9, 1e4])
    assert student_tail(t) == pytest.approx(stats.t.sf(t, 8), rel=1e-10)


@pytest.mark.simulation
@pytest.mark.parametrize("kind", series.SERIES)
def test_unrelated_series_are_seldom_significant(kind):
    p = series.series_p(kind, 200, 6, 24, 7)
    assert 0.005 < (p <= 0.05).mean() <= (0.12 if "walks" in kind else 0.08)
    assert (p <= 0.001).mean() <= 0.005


@pytest.mark.simulation
@pytest.mark.parametrize("timed", [False, True])
def test_unrelated_repeated_measurements_are_seldom_significant(timed):
    p = series.units_p(40, 12, timed, 4, 7)
    assert 0.005 < (p <= 0.05).mean() <= 0.08
    assert (p <= 0.001).mean() <= 0.005


@pytest.mark.slow
def test_parabolas_among_slow_series_are_found():
    found, false = series.parabolas(7)
    assert found >= 9
    assert false <= 0.1


@pytest.mark.parametrize("role", ["time", "exclude"])
def test_relations_between_and_within_units_are_found(role, rng):
    unit, time = series.visits(rng, 100, 10)
    (a, b, c), (e, f) = rng.normal(size=(3, 100))[:, unit], rng.normal(size=(2, len(unit)))
    table = pl.DataFrame({"unit": unit, "time": time, "a": a, "b": a**2 + f / 3})
    table = table.with_columns(c=b / 2 + e, d=c / 2 + e)
    found = scan(table, unit="unit", fdr=0.01, **{role: "time"})
    assert sorted(found.select("x", "y").rows()) == [("a", "b"), ("c", "d")]


def test_real_series_that_are_unrelated(shared):
    path = shared / "data/pressure_null.csv"
    assert scan(path, series=True, fdr=0.05, measures="ccor").height <= 1
    assert "series=True" in doubts(path)


def test_the_weather_keeps_its_relations_and_loses_the_day_of_the_month():
    pairs = scan(WEATHER, series=True, measures="ccor")
    found = pairs.filter(pl.col("q") <= 0.05).select("x", "y").rows()
    assert not [pair for pair in found if "day" in pair]
    wanted = ("humidity", "visibility"), ("temperature", "dew_point"), ("hour", "temperature")
    assert set(wanted) <= set(found)
    assert_same_pairs(pairs, scan(WEATHER, measures="ccor", independent=True), ignore=("p", "q"))


def test_the_warning_is_for_rows_that_resemble_their_neighbours(visits, rng):
    assert "unit=COL" in doubts(visits.sort("unit").drop("unit", "time"))
    assert doubts(WEATHER)
    assert doubts(rng.normal(0.3, 1, (300, 4)).cumsum(axis=0))
    assert not doubts(WEATHER, independent=True)
    assert not doubts(SHAPES)
    mood = rng.normal(size=(2000, 1))
    assert not doubts((3 + mood + rng.normal(size=(2000, 4))).round().clip(1, 5))


@pytest.mark.slow
def test_no_sorting_of_who_looks_like_a_series(shared):
    from ccormine.options import Reading
    from ccormine.pairs.sorted_columns import sort_columns
    from ccormine.roles.order import find_order
    from ccormine.tables.reading import read_table

    assert not doubts(shared / "data/who.csv")
    table = read_table(shared / "data/who.csv", Reading())
    mid = sort_columns(table.values).mid
    orders = zip(table.names, table.values.argsort(axis=1, kind="stable"), strict=True)
    assert [name for name, order in orders if find_order(table, order, mid[:, order])] == []


@pytest.mark.slow
@pytest.mark.parametrize(
    "command",
    [["scan"], ["pair", "day", "pressure"], ["joint", "day", "pressure", "--permutations", 1]],
)
def test_every_command_with_a_p_warns(command):
    done = run(command[0], WEATHER, *command[1:])
    assert "Warning: rows resemble their neighbours" in done.errors
    assert "out from noise" not in done.errors


def test_the_report_and_a_merge_claim_nothing_under_the_warning(tmp_path):
    run("scan", WEATHER, "--top", 3, "--shard", "1/1", "-o", tmp_path / "part")
    done = run("merge", tmp_path / "part", "--format", "html")
    for text in (done.errors, done.stdout.decode()):
        assert "rows resemble their neighbours" in text
        assert "out from noise" not in text


def test_duplicates_are_noticed_and_dropped(rng):
    table = pl.DataFrame(rng.normal(size=(400, 10)))
    repeated = pl.concat([table, table[:100]])[rng.permutation(500)].with_row_index("id")
    assert "100 rows repeat" in doubts(repeated)
    with pytest.warns(ccormine.CcormineWarning, match="dropped 100 duplicate rows"):
        dropped = ccormine.scan(repeated, exclude="id", drop_duplicates=True)
    assert_same_pairs(dropped, scan(table), ignore=())


@pytest.mark.parametrize(
    "options",
    [{"unit": "unit", "exclude": "time"}, {"unit": "unit", "time": "time"}, {"time": "t"}],
)
def test_no_order_and_no_other_column_changes_a_result(options, visits, rng):
    gaps = pl.Series(rng.random(visits.height) < 0.2)
    table = visits.with_columns(
        c1=pl.when(~gaps).then(pl.col("c1").round()), t=rng.random(len(gaps))
    )
    options = {**options, "include": "c*", "measures": "excess"}
    pairs = scan(table, **options)
    shuffled = table[rng.permutation(table.height)].select(reversed(table.columns))
    assert_same_pairs(pairs, scan(shuffled, threads=1, **options), ignore=())
    alone = scan(table, **{**options, "include": ["c1", "c4"]})
    assert_same_pairs(pairs.filter(x="c1", y="c4"), alone)


@pytest.mark.slow
def test_shards_and_a_checkpoint_give_the_same_bytes(visits, tmp_path):
    visits.write_csv(path := tmp_path / "visits.csv")
    command = "scan", path, "--unit", "unit", "--time", "time", "--given", "c5", "--top", 6
    expected = run(*command).stdout
    for i in (1, 2):
        run(*command, "--shard", f"{i}/2", "-o", tmp_path / f"{i}.part")
        assert run(*command, "--checkpoint", tmp_path / "saved").stdout == expected
    assert run("merge", tmp_path / "1.part", tmp_path / "2.part").stdout == expected
    run("scan", SHAPES, "--checkpoint", tmp_path / "plain", "--top", 1)
    other = run(
        "scan", SHAPES, "--checkpoint", tmp_path / "plain", "--top", 1, "--series", status=1
    )
    assert "without --series" in other.errors


def test_gaps_keep_their_place_in_a_cycle(rng):
    clock = np.arange(2400) % 12
    table = pl.DataFrame({"clock": clock, "y": np.sin(clock / 2) + 2 * rng.normal(size=2400)})
    gappy = table.with_columns(pl.when(pl.Series(rng.random(2400) > 0.4)).then("y"))
    assert scan(gappy, series=True)["p"].item() < 0.001


@pytest.mark.slow
def test_excess_and_pair_use_the_pairs_own_noise():
    options = "pair", WEATHER, "day", "pressure", "--measures", "excess"
    assert frame(*options)["excess"].item() > 0.1
    assert abs(frame(*options, "--series")["excess"].item()) < 0.03
    assert (
        "with these columns' autocorrelation has a Ccor of 0.2" in run(*options, "--series").errors
    )


@pytest.mark.slow
def test_explore_takes_a_series_for_one_and_describes_it_along_its_time():
    done = run("explore", WEATHER, "--format", "table")
    assert "Taken as a time series" in done.errors
    assert "→ hour" in done.stdout.decode()
    columns = ["month", "hour", "temperature", "wind_speed"]
    found = ccormine.explore(WEATHER, series=True, include=columns)
    assert found.filter(x="hour", y="wind_speed")["finding"].count() == 1
    assert found.filter(x="month", y="temperature")["shape"].item() == "hump"


@pytest.mark.slow
def test_explore_sets_apart_two_slow_series_that_only_drift_together(rng, tmp_path):
    walks = (0.1 + rng.normal(size=(2, 1000))).cumsum(axis=1)
    assert np.corrcoef(walks)[0, 1] > 0.8
    pl.DataFrame({"a": walks[0], "b": walks[1]}).write_csv(path := tmp_path / "t.csv")
    said = run("explore", path, "--format", "table").stdout.decode()
    findings, slow = said.split("Strong, but perhaps chance")
    assert "rises with" in slow
    assert "rises with" not in findings


@pytest.mark.slow
@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"time": "time"}, "name that column with --unit"),
        ({"time": "c4", "unit": "unit"}, "in two rows where"),
        ({"time": "word"}, "cannot be put in order"),
        ({"unit": "c4"}, "has 2 units, and p needs 10"),
        ({"series": True, "independent": True}, "contradicts"),
    ],
)
def test_unusable_times_and_units_name_the_remedy(options, message, visits, tmp_path):
    visits.with_columns(word=pl.format("at {}", "time")).write_csv(path := tmp_path / "v.csv")
    flags = [w for name, v in options.items() for w in (f"--{name}", v) if w is not True]
    assert message in run("scan", path, *flags, status=1 + ("series" in options)).errors


def test_rows_without_a_time_or_a_unit_are_counted(visits):
    table = visits.with_columns(pl.col("time").replace(0, None))
    with pytest.warns(ccormine.CcormineWarning, match='Skipped 60 rows with no "time"'):
        pairs = ccormine.scan(table, unit="unit", time="time")
    assert set(pairs["n"]) == {visits.height - 60}
