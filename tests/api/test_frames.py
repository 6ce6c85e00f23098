"""Any frame in, any label, and messages in Python's terms."""

import inspect
import re
import subprocess
import sys

import dask.dataframe as dd
import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import scipy.sparse
from hypothesis import given, settings
from hypothesis import strategies as st
from polars.testing import assert_frame_equal
from program import SHAPES
from scoring import messy_table, scan

import ccormine
from ccormine import CcormineError, CcormineWarning
from ccormine.jobs import precompile
from ccormine.kernels import cache
from ccormine.messages.spelling import COL, command, for_command_line, option, repeated


@pytest.fixture
def table(rng):
    x = rng.random(60)
    return pd.DataFrame({"a": x, "b": 2 * x, "c": rng.random(60)}, [f"s{i}" for i in range(60)])


@pytest.mark.slow
@settings(max_examples=15)
@given(st.integers(0, 2**32), st.integers(30, 90), st.integers(2, 6))
def test_one_table_in_every_form_gives_the_same_scores(tmp_path_factory, seed, rows, width):
    polars = messy_table(np.random.default_rng(seed), rows, width).fill_nan(None)
    polars.columns = [f"column_{i + 1}" for i in range(width)]
    polars.write_csv(path := tmp_path_factory.getbasetemp() / "forms.csv")
    pandas, arrow = polars.to_pandas(), polars.to_arrow()
    forms = [pandas, pandas.convert_dtypes(), pandas.convert_dtypes(dtype_backend="pyarrow"), arrow]
    for data in (*forms, polars.to_numpy(), path):
        assert_frame_equal(scan(data), scan(polars), check_exact=True)


def test_other_libraries_keep_their_names(table):
    plain = table.reset_index(drop=True)
    arrow = pa.table(plain)
    forms = arrow, arrow.to_reader(), duckdb.from_arrow(arrow), dd.from_pandas(plain, 3)
    for data in (*forms, plain.to_dict("list"), plain.to_records(index=False)):
        assert_frame_equal(scan(data), scan(plain), check_exact=True)


def test_pandas_objects_are_matched_by_label(table):
    shuffled = table.sample(frac=1, random_state=0)
    assert ccormine.ccor(table["a"], shuffled["b"]) == 1
    assert scan(table[["a"]], shuffled["b"])["spearman"].item() == 1
    named = table.rename_axis("id"), shuffled.rename_axis("id")
    assert scan(named[0][["a"]], named[1][["b"]], on="id")["spearman"].item() == 1
    counted = table.reset_index(drop=True)
    assert ccormine.ccor(counted["a"], counted["b"].iloc[::-1]) == 1
    with pytest.warns(CcormineWarning, match="left out 5 rows with no match"):
        assert ccormine.ccor(table["a"], shuffled["b"].iloc[5:]) == 1
    with pytest.warns(CcormineWarning, match="matched by position"):
        assert ccormine.ccor(table["a"], counted["b"]) == 1


def test_any_label_works(table):
    numbered = pd.DataFrame(table.to_numpy()).assign(g=np.arange(60) % 2).rename(columns={"g": 3})
    assert set(scan(numbered, target=0, by=3)["x"]) == {"0"}
    assert scan(numbered, include=[1, 2], by=[3], na=-999).height == 2
    assert set(scan(table.to_numpy(), target=2)["x"]) == {"column_3"}
    table.columns = pd.MultiIndex.from_tuples([("u", 1), ("u", 2), ("v", 1)])
    assert set(scan(table, target=("v", 1))["x"]) == {"('v', 1)"}


@pytest.mark.filterwarnings("ignore::PendingDeprecationWarning")
def test_odd_containers_are_scored(table):
    assert ccormine.ccor(table[["a"]], pl.DataFrame({"b": table["b"].to_numpy()})) == 1
    assert ccormine.ccor(pd.date_range("2020", periods=60, tz="Europe/Oslo"), range(60)) == 1
    values = table.to_numpy()
    assert ccormine.ccor(np.matrix(values)[:, 0], scipy.sparse.csr_matrix(values)[:, 1]) == 1
    for data in (np.matrix(values), scipy.sparse.csr_array(values)):
        assert scan(data).equals(scan(values))
    assert set(scan([np.ma.array(row, mask=i < 7) for i, row in enumerate(values)])["n"]) == {53}


@pytest.mark.parametrize(
    "data", [None, 3, object(), {1, 2}, [[1], [1, 2]], np.zeros((2, 2, 2)), {}]
)
def test_unusable_data_is_a_ccormine_error(data):
    for function in (ccormine.scan, ccormine.matrix, ccormine.columns):
        with pytest.raises(CcormineError):
            function(data)
    with pytest.raises(CcormineError):
        ccormine.ccor(data, range(20))


@pytest.mark.parametrize(
    "keyword", ["rank_by", "delimiter", "checkpoint", "na_in", "measures", "test"]
)
def test_a_value_of_the_wrong_type_is_a_ccormine_error(keyword):
    with pytest.raises(CcormineError, match=f"^{keyword}"):
        scan(SHAPES, **{keyword: 3})


@pytest.mark.parametrize(
    ("spell", "on_the_command_line", "in_python"),
    [
        (lambda: option("min_n", 23), "--min-n 23", "min_n=23"),
        (lambda: option("series", True), "--series", "series=True"),
        (lambda: option("header", False), "--no-header", "header=False"),
        (lambda: option("time", COL), "--time COL", "time=COL"),
        (lambda: option("na", -99.9), "--na -99.9", "na=-99.9"),
        (lambda: option("unit", "--by a"), "--unit '--by a'", 'unit="--by a"'),
        (lambda: option("na_in", "my age", 99.0), "--na-in 'my age' 99", 'na_in={"my age": 99}'),
        (lambda: option("pivot", "a", "b", "c"), "--pivot a b c", 'pivot=("a", "b", "c")'),
        (lambda: repeated("na", [(-1,), (-2,)]), "--na -1 --na -2", "na=[-1, -2]"),
        (lambda: command("scan", top=100), "`ccormine scan --top 100`", "ccormine.scan(top=100)"),
    ],
)
def test_an_option_is_spelled_for_its_reader(spell, on_the_command_line, in_python):
    with for_command_line():
        assert spell() == on_the_command_line
    assert spell() == in_python


def test_a_users_text_is_not_taken_for_an_option():
    with pytest.raises(CcormineError, match='no column "--top 3"'):
        scan(SHAPES, target="--top 3")


@pytest.mark.parametrize("name", [name for name in ccormine.__all__ if name.islower()])
def test_every_parameter_is_documented(name):
    function = getattr(ccormine, name)
    documented = set(re.findall(r"^(\w+)\n {4}\S", function.__doc__, re.MULTILINE))
    named = set(inspect.signature(function).parameters) - {"reading", "keywords"}
    assert named <= documented
    assert ("na_in" in documented) == ("data" in named)


def test_errors_and_warnings_are_in_those_terms():
    with pytest.raises(CcormineError, match=r"Try min_n=5\d\d\.$"):
        scan(SHAPES, min_n=999)
    with pytest.warns(CcormineWarning) as caught:
        ccormine.scan(SHAPES, min_n=570, top=1)
    assert "see min_n" in str(caught[-1].message)


FORKING = """
import multiprocessing, sys, ccormine, polars
def work(_):
    try:
        return ccormine.scan(sys.argv[1], top=1, quiet=True).height
    except ccormine.CcormineError as error:
        return str(error)
{}
with multiprocessing.get_context("fork").Pool(1) as pool:
    print(pool.map_async(work, [0]).get(100))
"""


@pytest.mark.slow
@pytest.mark.parametrize(
    ("before", "expected"),
    [("", "[1]"), ("work(0)", "spawn"), ("polars.read_csv(sys.argv[1]).sort('site')", "spawn")],
)
def test_a_forked_pool_finishes_or_says_to_spawn(before, expected):
    script = [sys.executable, "-c", FORKING.format(before), SHAPES]
    assert expected in subprocess.check_output(script, text=True, timeout=200)


@pytest.mark.parametrize(("frozen", "expected"), [(True, 0), (False, 1)])
def test_one_helper_compiles_at_most_and_none_in_a_frozen_program(frozen, expected, monkeypatch):
    started, popen = [], subprocess.Popen
    monkeypatch.setattr(sys, "frozen", frozen, raising=False)
    monkeypatch.setattr(precompile, "only_helpers", precompile.threading.Lock())
    monkeypatch.setattr(subprocess, "Popen", lambda *a, **k: started.append(a) or popen(["true"]))
    with (
        precompile.compiling_in_background(["mic"], 10, 2),
        precompile.compiling_in_background(["dcor"], 10, 2),
    ):
        for listener in cache._compile_listeners * 2:
            listener()
    assert len(started) == expected
