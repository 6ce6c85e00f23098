"""A pair's scores depend on its own values alone, and shortcuts change nothing."""

import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from polars.testing import assert_frame_equal
from scoring import assert_same_pairs, messy_table, scan

from ccormine.measures.registry import MEASURES

ALL = list(MEASURES)
ON_VALUES = ("pearson", "dcor_raw")

generators = st.integers(0, 2**32).map(np.random.default_rng)
tables = st.builds(messy_table, generators, st.integers(30, 120), st.integers(3, 7))


@pytest.mark.slow
@given(tables, generators)
def test_order_of_rows_and_columns_is_irrelevant(table, rng):
    shuffled = table[rng.permutation(table.height)].select(rng.permutation(table.columns))
    assert_same_pairs(scan(table, measures=ALL), scan(shuffled, measures=ALL), ignore=())


@pytest.mark.slow
@given(tables)
def test_other_columns_and_rows_with_gaps_are_irrelevant(table):
    alone = scan(table.select("c0", "c1").drop_nans(), measures=ALL)
    assert_same_pairs(scan(table, measures=ALL).filter(x="c0", y="c1"), alone)


@pytest.mark.slow
@given(tables)
def test_increasing_transforms_change_only_the_measures_of_values(table):
    bent = table.select(pl.all() ** 3 + pl.all())
    assert_same_pairs(scan(table, measures=ALL), scan(bent, measures=ALL), ignore=ON_VALUES)


@pytest.mark.slow
@given(tables, st.integers(1, 25), st.sampled_from(["ccor-rho", "mic-rho", "pearson", "dcor"]))
def test_top_is_the_head_of_the_full_ranking(table, top, rank_by):
    table = table.with_columns(copy=pl.col("c0"), again=pl.col("c0"))  # for equal scores
    assert_frame_equal(
        scan(table, top=top, rank_by=rank_by),
        scan(table, rank_by=rank_by).head(top),
        check_exact=True,
    )


def test_threads_and_chunks_change_no_bit(rng):
    table = messy_table(rng, 60, 260)
    full = scan(table, threads=1, measures="pearson")
    assert_frame_equal(full, scan(table, threads=3, measures="pearson"), check_exact=True)
    assert_frame_equal(
        full.head(12_000), scan(table, top=12_000, measures="pearson"), check_exact=True
    )


def test_long_tables_keep_the_promises_too(rng):
    table = messy_table(rng, 4000, 5)
    assert_same_pairs(scan(table), scan(table.reverse().select(reversed(table.columns))))


def test_equal_scores_keep_the_order_of_the_file(rng):
    x = rng.random(60)
    pairs = scan(pl.DataFrame({"z": x, "a": x, "m": x}))
    assert pairs.select("x", "y").rows() == [("z", "a"), ("z", "m"), ("a", "m")]
