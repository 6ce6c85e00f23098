"""--given, and the third columns of findings."""

import re

import numpy as np
import polars as pl
import pytest
from program import on_terminal, run, without_escapes
from scoring import assert_same_pairs, messy_table, scan

import ccormine
from benchmarks.calibration import given
from ccormine import CcormineError, CcormineWarning


@pytest.mark.slow
@pytest.mark.parametrize("case", [case for case in given.CASES if "six" not in case])
def test_pairs_that_share_only_the_confounder_are_noise(case):
    assert 0.025 <= given.false_alarms(case, 200, 8, 24, 3) <= (0.1 if "two" in case else 0.075)


@pytest.mark.slow
@pytest.mark.parametrize("case", [case for case in given.CASES if "six" in case])
def test_six_confounders_are_taken_out(case):
    assert 0.02 <= given.false_alarms(case, 500, 3, 24, 3) <= 0.08


def test_a_relation_outlives_twelve_confounders(rng):
    z, (x, e) = rng.normal(size=(10, 900)), rng.normal(size=(2, 900))
    sex, race = rng.choice(["f", "m"], 900), rng.choice(list("abcd"), 900)
    shared = z.sum(axis=0) + 3 * (sex == "f") + 3 * (race == "b")
    table = pl.DataFrame(z.T).with_columns(sex=sex, race=race)
    names = table.columns
    table = table.with_columns(x=shared + x, y=shared + x**2, w=shared + e)
    p = {x + y: p for x, y, p in scan(table, given=names).select("x", "y", "p").rows()}
    assert p["xy"] < 1e-9 < 0.01 < min(p["xw"], p["yw"])


def test_a_hidden_hump_and_opposite_slopes_are_found(rng):
    z, e, f, g = rng.normal(size=(4, 500))
    hidden = pl.DataFrame({"z": z, "x": 4 * z + e, "y": 6 * z - e**2 + f / 2})
    found = ccormine.explore(hidden, given="z")
    assert found.select("x", "shape").rows() == [("x", "hump")]
    opposite = pl.DataFrame({"z": np.where(z > 0, "a", "b"), "x": e, "y": np.sign(z) * e + g / 2})
    assert scan(opposite, given="z")["p"].item() < 1e-4


def published(shared, table, x, y, confounder, **options):
    options |= {"include": [x, y], "given": confounder, "independent": True}
    return scan(shared / f"data/{table}.csv", **options).row(0, named=True)


SAT, BLAND = ("sat", "expend", "sat", "frac"), ("bland1995", "pH", "PaCO2", "Subject")
ETHANOL = "ethanol", "NOx", "C", "E"
PRESSURE, WIND = (
    ("helsinki_daily", name, "Temperature", "DayOfYear") for name in ("AirPressure", "WindDir")
)


@pytest.mark.parametrize(
    ("case", "rho"), [(SAT, 0.4), (ETHANOL, 0.49), (PRESSURE, 0), (WIND, 0.1), (BLAND, -0.25)]
)
def test_the_slopes_of_published_tables(case, rho, shared):
    assert published(shared, *case)["spearman"] == pytest.approx(rho, abs=0.1)


@pytest.mark.parametrize(("case", "related"), [(ETHANOL, True), (PRESSURE, False), (WIND, True)])
def test_the_verdicts_on_published_tables(case, related, shared):
    assert (published(shared, *case)["p"] <= 0.05) == related


def test_ccor_before_is_the_plain_ccor_and_top_is_the_head(rng):
    table = messy_table(rng, 150, 7).with_columns(z=rng.random(150))
    pairs = scan(table, given="z")
    assert pairs.columns[-3:] == ["ccor_before", "p", "q"]
    before = pairs.select("x", "y", ccor="ccor_before")
    assert_same_pairs(before, scan(table, exclude="z").select(before.columns))
    assert scan(table, given="z", top=4).equals(pairs.head(4))


@pytest.mark.parametrize("names", [["z"], ["kind"], ["z", "kind", "c1"], ["z", "kind", "c1", "c3"]])
def test_no_order_and_no_increasing_transform_changes_a_result(names, rng):
    table = messy_table(rng, 300, 6).with_columns(
        z=rng.random(300), kind=rng.choice(["a", "b"], 300)
    )
    pairs = scan(table, given=names)
    shuffled = table[rng.permutation(300)].select(reversed(table.columns))
    shuffled = shuffled.with_columns(pl.col("c0", "c2", "z").exp())
    assert_same_pairs(pairs, scan(shuffled, given=names[::-1]), ignore=())


def test_what_cannot_be_adjusted_is_named(rng):
    z, w = rng.random((2, 200))
    table = pl.DataFrame({"z": z, "w": w, "wave": np.sin(9 * z), "ratio": z / w**2})
    table = table.with_columns(a=rng.random(200), b=rng.random(200))
    table[list(range(7)), "z"] = None
    with pytest.warns(CcormineWarning) as caught:
        pairs = ccormine.scan(table, given=["z", "w"])
    assert [str(warning.message) for warning in caught] == [
        'Skipped 7 rows with no "z".',
        'Skipped 2 columns (determined by "z", "w"): "wave", "ratio".',
    ]
    assert pairs.select("x", "y", "n").rows() == [("a", "b", 193)]


@pytest.mark.parametrize(
    ("names", "message"),
    [
        ("nam", "Did you mean"),
        ("one", "constant"),
        ("name", "every row"),
        (list("abcdefghijklm"), "at most"),
    ],
)
def test_unusable_confounders(names, message, rng):
    table = messy_table(rng).with_columns(one=1, name=pl.format("row {}", pl.int_range(80)))
    with pytest.raises(CcormineError, match=message):
        scan(table, given=names)


@pytest.mark.parametrize("seed", [1, 2])
def test_third_columns_are_named_if_they_are_there(seed):
    table = given.with_third_columns(seed)
    assert given.third_columns(table) == [("angle", None), (None, "group")]
    assert given.third_columns(table.drop("angle", "group")) == [(None, None)] * 2


def test_births_have_a_weekday_and_a_season(shared):
    found = ccormine.explore(shared / "data/births78.csv", quiet=True)
    first, second = found.drop_nulls("rank").select("x", "y", "shape").rows()
    assert first == ("wday", "births", "levels")
    assert second in (("day_of_year", "births", "wave"), ("date", "births", "wave"))


@pytest.mark.slow
def test_third_columns_are_said_and_drawn(tmp_path):
    given.with_third_columns(1).write_parquet(path := tmp_path / "table")
    words = " ".join(run("explore", path, "--format", "html").stdout.decode().split())
    assert "depends on group." in words
    table = run("explore", path, "--format", "table").stdout.decode()
    assert "depends on group" in " ".join(re.findall(r"[a-z]+", table))  # wrapped beside a plot
    assert "Both go more closely with angle." in words
    pair = "pair", path, "cross", "cross y", "--split-by", "group"
    figure = run(*pair, "--format", "svg").stdout.decode()
    assert ">north<" in figure
    assert figure.count("#e69f00") > 300
    assert "group:  ■north  ■south" in without_escapes(on_terminal(*pair))


def test_colours_stay_with_their_points_when_ties_are_broken(rng):
    from ccormine.messages.observer import Observer
    from ccormine.options import Request
    from ccormine.pipeline.pair import run_pair

    x, y = rng.integers(0, 4, (2, 300))
    table = pl.DataFrame({"x": x, "y": y, "sum": x + y})
    spec = run_pair(Request.of(table, None, {}), "x", "y", Observer(), "sum").spec
    assert spec.marker.codes.tolist() == (spec.x.values + spec.y.values).tolist()
