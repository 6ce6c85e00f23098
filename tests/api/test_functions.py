import math

import numpy as np
import pandas as pd
import polars as pl
import pytest
from polars.testing import assert_frame_equal
from program import SHAPES, WEATHER, frame
from scoring import messy_table, scan, scores

import ccormine
from ccormine import CcormineError, CcormineWarning


def test_the_planted_shapes_come_first_and_the_line_does_not():
    top = scan(SHAPES, top=6)
    shapes = {"hump", "wave", "ring", "cross", "fork", "half_hidden"}
    assert set(top.select("x", "y").rows()) == {(f"{s}_x", f"{s}_y") for s in shapes}


def test_temperature_against_month_is_the_find_in_the_weather():
    assert scan(WEATHER, top=1).row(0)[:2] == ("month", "temperature")


@pytest.mark.slow
def test_the_command_prints_what_the_function_returns():
    assert_frame_equal(frame("scan", SHAPES), scan(SHAPES), check_exact=True)


def test_every_kind_of_input_gives_the_same_result(rng, tmp_path):
    table = messy_table(rng).rename(lambda name: f"column_{int(name[1:]) + 1}")
    table.write_parquet(tmp_path / "t.parquet")
    table.write_csv(tmp_path / "t.csv")
    array = table.to_numpy()
    masked = np.ma.array(np.nan_to_num(array), mask=np.isnan(array))
    pandas = table.to_pandas()
    inputs = [table.lazy(), pandas, pandas.convert_dtypes(), pandas.astype(object), array, masked]
    for data in [*inputs, array.tolist(), tmp_path / "t.parquet", str(tmp_path / "t.csv")]:
        assert_frame_equal(scan(data), scan(table), check_exact=True)


def test_the_callers_data_is_left_as_it_was(rng):
    array = rng.random((60, 3))
    array[0, 0] = np.inf
    frames = pd.DataFrame(array.copy(), columns=list("abc")), pl.DataFrame(array, list("abc"))
    for data in (array, *frames):
        with pytest.warns(CcormineWarning, match="1 infinite value"):
            scan(data)
        assert np.asarray(data)[0, 0] == np.inf
    assert frames[1].columns == list("abc")


def test_single_pair_functions_agree_with_the_scan(rng):
    x, y = messy_table(rng).select("c1", "c2")
    expected = scores(x, y)
    for name in ("ccor", "mic", "dcor"):
        assert getattr(ccormine, name)(x.to_list(), y.to_pandas()) == expected[name]


def test_a_constant_has_no_score():
    assert math.isnan(ccormine.ccor([1] * 20, range(20)))


@pytest.mark.parametrize(
    ("x", "y", "message"),
    [
        (range(20), range(21), "20 values and y has 21"),
        (range(5), range(5), "5 common rows"),
        (list("abcdefghijkl"), range(12), "x cannot be scored: text"),
        (np.ones((12, 2)), range(12), "one dimension"),
    ],
)
def test_unusable_pairs_are_refused(x, y, message):
    with pytest.raises(CcormineError, match=message):
        ccormine.dcor(x, y)


def test_skipped_columns_are_a_warning_at_the_callers_line():
    with pytest.warns(CcormineWarning, match='text.*"site"') as caught:
        ccormine.scan(SHAPES, top=1)
    assert caught[0].filename == __file__


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({}, lambda p: p["ccor"] - p["spearman"].abs()),
        ({"rho": "pearson"}, lambda p: p["ccor"] - p["pearson"].abs()),
        ({"rank_by": "mic-rho"}, lambda p: p["mic"] - p["spearman"].abs()),
        ({"rank_by": "pearson"}, lambda p: p["pearson"].abs()),
    ],
)
def test_score_is_what_was_ranked_by(options, expected):
    pairs = scan(SHAPES, **options)
    assert pairs["score"].to_list() == expected(pairs).to_list()
    assert pairs["score"].is_sorted(descending=True)


def test_needed_measures_are_added_in_the_usual_order():
    pairs = scan(SHAPES, measures="dcor", rank_by="mic", rho="pearson")
    assert pairs.columns[:8] == ["x", "y", "n", "score", "ccor", "pearson", "mic", "dcor"]


def test_filters_and_patterns():
    full = scan(SHAPES)
    assert_frame_equal(scan(SHAPES, min_score=0.3), full.filter(pl.col("score") >= 0.3))
    assert scan(SHAPES, min_score=2, top=3).is_empty()
    assert scan(SHAPES, min_n=570).height == (full["n"] >= 570).sum()
    assert scan(SHAPES, include=["r*", "hump_?"], exclude="hump_x").height == 3


def test_an_exact_name_beats_a_glob(rng):
    table = pl.DataFrame(rng.random((30, 4)), ["mass [kg]", "mass k", "*", "^a$"])
    assert scan(table, exclude=["mass [kg]", "*"]).row(0)[:2] == ("mass k", "^a$")


def test_a_misspelt_keyword_is_refused():
    with pytest.raises(TypeError, match="minn"):
        ccormine.scan(SHAPES, minn=3)
