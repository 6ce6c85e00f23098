"""Options that once went wrong in each other's company."""

import warnings

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from polars.testing import assert_frame_equal
from program import TILTED, run
from scoring import assert_same_pairs, scan

import ccormine
from ccormine import CcormineError, CcormineWarning
from ccormine.messages.observer import Observer
from ccormine.options import Request
from ccormine.pipeline.pair import run_pair

PLAIN_CPU = {"NPY_DISABLE_CPU_FEATURES": "X86_V3 X86_V4 AVX512_ICL AVX512_SPR"}


def told(function, *args, **options):
    """The result, and all that was said."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = function(*args, **options)
    return result, " ".join(str(warning.message) for warning in caught)


def test_rows_are_matched_before_duplicates_are_dropped(rng):
    x = rng.uniform(-1, 1, 200)
    y = x**2
    x[11], y[150], x[191], y[191] = x[10], y[149], x[190], y[190]
    pairs = scan(pl.DataFrame({"x": x}), pl.DataFrame({"y": y}), drop_duplicates=True)
    assert_same_pairs(pairs, scan(pl.DataFrame({"x": np.delete(x, 191), "y": np.delete(y, 191)})))


@pytest.mark.slow
def test_given_gives_the_same_bytes_on_any_cpu(rng, tmp_path):
    values = np.where(rng.random((400, 4)) < 0.2, np.nan, rng.normal(size=(400, 4)))
    table = pl.DataFrame(values, nan_to_null=True).with_columns(
        twins=pl.format("pair {}", pl.int_range(400) // 2), z=rng.random(400)
    )
    table.write_csv(path := tmp_path / "twins.csv")
    command = "scan", path, "--given", "twins", "--given", "z", "--measures", "ccor"
    assert run(*command).stdout == run(*command, env=PLAIN_CPU).stdout


def test_given_does_not_hang_on_a_columns_units(rng):
    age = rng.integers(20, 90, 250)
    table = pl.DataFrame({"age": age, "x": age + rng.normal(0, 9, 250), "y": rng.random(250)})
    in_decades = table.with_columns(pl.col("age") / 10)
    assert_frame_equal(scan(table, given="age"), scan(in_decades, given="age"))


def test_excess_allows_for_the_noise_of_adjusted_columns(rng):
    table = pl.DataFrame(rng.normal(size=(60, 60)))
    table = table.with_columns(family=pl.format("family {}", pl.int_range(60) // 5))
    pairs = scan(table, given="family", measures="excess")
    assert pairs["ccor"].mean() - scan(table, measures="ccor")["ccor"].mean() > 0.012
    assert abs(pairs["excess"].mean()) < 0.004


def test_a_category_keeps_its_finding_under_given(rng):
    sex, z = rng.choice(["f", "m"], 400), rng.normal(size=400)
    table = pl.DataFrame({"sex": sex, "z": z, "y": 3 * (sex == "m") + z + rng.normal(size=400) / 2})
    plain, given = (
        ccormine.explore(table, categories=True, quiet=True, **options).select("x", "y", "shape")
        for options in ({"exclude": "z"}, {"given": "z"})
    )
    assert given.rows() == plain.rows() == [("sex", "y", "levels")]


def test_a_column_that_is_fixed_in_one_group_is_named_with_it(rng):
    z, site = rng.random(200), np.repeat(["north", "south"], 100)
    table = pl.DataFrame({"site": site, "z": z, "x": rng.random(200), "w": rng.random(200)})
    table = table.with_columns(y=np.where(site == "north", 2 * z, rng.random(200)))
    pairs, said = told(ccormine.scan, table, given="z", by="site")
    assert pairs.height == 4
    assert '"y" in "north" (determined by "z" there)' in said
    assert "common rows" not in said


def test_a_confounder_in_both_tables_must_be_the_same(rng):
    first, second = (pl.DataFrame({name: rng.random(99)}) for name in "xy")
    z = rng.random(99)
    _, said = told(ccormine.scan, first.with_columns(z=z), second.with_columns(z=z), given="z")
    assert 'Both tables have "z"' in said
    with pytest.raises(CcormineError, match="differ in 99 rows"):
        scan(first.with_columns(z=z), second.with_columns(z=z + 1), given="z")


def test_a_group_with_too_few_units_is_skipped(rng):
    table = pl.DataFrame(rng.random((260, 2))).with_columns(unit=np.arange(260) // 10)
    table = table.with_columns(site=np.where(np.arange(260) < 60, "small", "large"))
    with pytest.warns(CcormineWarning, match=r'1 group \(fewer than 10 units\): "small"'):
        assert ccormine.scan(table, unit="unit", by="site")["group"].to_list() == ["large"]
    with pytest.raises(CcormineError, match='give given="unit" or by="unit"'):
        scan(table[:60], unit="unit")


@pytest.mark.parametrize(
    "make",
    [
        lambda x: pd.Series(np.where(x > 0.5, "high", "low"), dtype="string").values,
        lambda x: pd.Series(x > 0.5, dtype="Int64").values,
        lambda x: pd.Series(np.where(x > 0.5, "high", "low"), dtype="category").values,
        lambda x: pd.cut(x, 3),
    ],
)
def test_the_arrays_of_pandas_are_scored(make, rng):
    x = rng.random((200, 2))
    scores, p = ccormine.score_features(x, make(x[:, 1]))
    assert p[1] < 1e-9 < p[0]
    assert scores[1] > scores[0]


def test_the_arrays_of_pandas_are_sides_of_a_pair(rng):
    x = rng.random(200)
    assert ccormine.ccor(x, pd.cut(x, 3)) == ccormine.ccor(x, pd.cut(x, 3).codes)
    whole = (9 * x).astype(int)
    assert ccormine.ccor(pd.Series(whole, dtype="Int64").values, x) == ccormine.ccor(whole, x)


def test_constant_features_score_nothing(rng):
    scores, p = ccormine.score_features(np.ones((50, 2)), rng.random(50))
    assert (scores.tolist(), p.tolist()) == ([0, 0], [1, 1])


def test_a_stream_of_batches_keeps_a_factors_order(rng):
    codes = rng.integers(0, 3, 99)
    grade = pa.DictionaryArray.from_arrays(codes, ["low", "mid", "high"], ordered=True)
    table = pa.table({"grade": grade, "y": codes + rng.random(99)})
    assert_frame_equal(scan(table.to_reader()), scan(table))
    assert scan(table)["spearman"].item() > 0.9


def test_p_for_a_series_is_never_below_that_for_independent_rows(rng):
    table = rng.normal(size=(80, 30))
    series, plain = (
        scan(table, measures="ccor", **{option: True}).sort("x", "y")["p"]
        for option in ("series", "independent")
    )
    assert (series >= plain).all()
    assert (series == plain).any()


def test_a_checkpoint_is_refused_if_only_the_units_differ(rng, tmp_path):
    table = pl.DataFrame(rng.random((120, 2)))
    scan(table.with_columns(unit=np.arange(120) // 4), unit="unit", checkpoint=tmp_path)
    with pytest.raises(CcormineError, match="other data"):
        scan(table.with_columns(unit=np.arange(120) // 6), unit="unit", checkpoint=tmp_path)


def test_colours_follow_their_rows_into_the_order_of_time(rng):
    x = rng.random(100)
    table = pl.DataFrame({"t": rng.permutation(100), "x": x, "y": rng.random(100), "big": x > 0.5})
    spec = run_pair(Request.of(table, None, {"time": "t"}), "x", "y", Observer(), "big").spec
    assert spec.marker.codes.tolist() == (spec.x.values > 0.5).tolist()


def test_the_checkpoint_of_one_command_is_not_anothers(tmp_path):
    run("explore", TILTED, "--checkpoint", tmp_path)
    assert (
        "is for `ccormine explore`"
        in run("scan", TILTED, "--checkpoint", tmp_path, status=1).errors
    )
