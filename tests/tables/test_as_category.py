"""--as-category: numbers that are codes in no order."""

import numpy as np
import polars as pl
import pytest
from program import frame

import ccormine
from ccormine.options import Reading
from ccormine.tables.reading import read_table


@pytest.fixture
def shops():
    rng = np.random.default_rng(0)
    shop = rng.integers(10, 16, 300)
    return pl.DataFrame({"shop": shop, "sales": np.sin(shop * 2.0) + rng.normal(0, 0.2, 300)})


def test_codes_score_as_the_same_levels_written_as_words(shops, tmp_path):
    words = shops.with_columns(pl.format("shop {}", "shop").alias("shop"))
    expected = ccormine.scan(words, categories=True)
    assert ccormine.scan(shops, as_category="shop").equals(expected)
    shops.write_csv(tmp_path / "shops.csv")
    found = frame("scan", tmp_path / "shops.csv", "--as-category", "sh*")
    assert found["ccor"].item() == pytest.approx(expected["ccor"].item(), abs=1e-5)
    assert found["spearman"].item() is None


def test_levels_are_named_by_their_codes_and_gaps_stay_gaps():
    data = pl.DataFrame({"v": [10.0, 2.0, None, 2.5] * 5})
    table = read_table(data, Reading(as_category=("v",)))
    assert table.columns[0].levels == ("2", "2.5", "10")
    np.testing.assert_array_equal(table.values[0, :4], [2, 0, np.nan, 1])


def test_the_column_may_be_in_only_one_of_two_tables(shops):
    found = ccormine.scan(shops.select("sales"), shops.select("shop"), as_category="shop")
    assert found["spearman"].item() is None


@pytest.mark.parametrize(("name", "said"), [("shpo", "matches no column"), ("sales", "300 levels")])
def test_a_column_that_cannot_be_a_category_is_refused(shops, name, said):
    with pytest.raises(ccormine.CcormineError, match=said):
        ccormine.scan(shops, as_category=name)


def test_row_numbers_survive_dropping_and_choosing_rows():
    table = read_table(pl.DataFrame({"v": [5.5, 5.5, 7, 5.5, 9]}), Reading(drop_duplicates=True))
    assert table.row_numbers.tolist() == [1, 3, 5]
    assert table.with_rows(np.array([2, 1])).row_numbers.tolist() == [5, 3]
