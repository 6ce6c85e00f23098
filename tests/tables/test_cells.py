# ruff: noqa: E501  (a case on each line reads best)
import datetime as dt
from decimal import Decimal

import numpy as np
import polars as pl
import pytest

from ccormine.options import Reading
from ccormine.tables.reading import read_table

NAN = np.nan


def seconds(*moment):
    return dt.datetime(*moment, tzinfo=dt.UTC).timestamp()


@pytest.fixture
def read(write):
    def read(cells, delimiter="\t", **options):
        rows = "".join(f"{i}{delimiter}{cell}\n" for i, cell in enumerate(cells))
        table = read_table(write(f"i{delimiter}v\n{rows}"), Reading(**options))
        return table.columns[1], table.values[1] + table.columns[1].origin

    return read


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["1,5", "2", "1.234,5", "1.000"], [1.5, 2, 1234.5, 1000]),
        (["1,234.5", "12,34,567", "999", "1,000"], [1234.5, 1234567, 999, 1000]),
        (["1 234", "1\u202f234\u00a0567", "1'234"], [1234, 1234567, 1234]),
        ([" 1 ", "\u00a02", "+3"], [1, 2, 3]),
        (["12%", "5.5 %"], [0.12, 0.055]),
        (["$1,200.50", "-$3", "$-4", "($5)"], [1200.5, -3, -4, -5]),
        (["1,5 €", "2 €"], [1.5, 2]),
        (["(12)", "−12", "12-", "1"], [-12, -12, -12, 1]),
        (["1.5D+03", "1d-2", "1E3", "0.5-100"], [1500, 0.01, 1000, 0.5e-100]),
        (["1", "na", "N/A", "NAN", "Null", ".", "..", "-", "?", "#n/a", "#DIV/0!", "2"], [1, *[NAN] * 10, 2]),
        (["TRUE", "false", "NA"], [1, 0, NAN]),
        (["Yes", "no"], [1, 0]),
        (["2024-02-29", "1600-01-01"], [seconds(2024, 2, 29), seconds(1600, 1, 1)]),
        (["13/02/2024", "01/03/2024"], [seconds(2024, 2, 13), seconds(2024, 3, 1)]),
        (["2/13/2024 1:30 PM", "1/3/2024 12:00 AM"], [seconds(2024, 2, 13, 13, 30), seconds(2024, 1, 3)]),
        (["3 Feb 2024", "March 1, 2024", "05-Sep-2024"], [seconds(2024, 2, 3), seconds(2024, 3, 1), seconds(2024, 9, 5)]),
        (["2024-01", "Feb 2024"], [seconds(2024, 1, 1), seconds(2024, 2, 1)]),
        (["2024-01-01T10:00:00+05:30", "2024-01-01 05:00:00.5Z"], [seconds(2024, 1, 1, 4, 30), seconds(2024, 1, 1, 5) + 0.5]),
        (["9:30", "23:59:59"], [34200, 86399]),
        (["36:00:00", "-0:30:00", "2 days 00:00:01", "-1 days +23:00:00"], [129600, -1800, 172801, -3600]),
        (["PT1H30M", "2h 5m", "45s"], [5400, 7500, 45]),
    ],
)  # fmt: skip
def test_cells_as_they_come(cells, expected, read):
    column, values = read(cells)
    np.testing.assert_array_equal(values, expected)
    assert (column.skipped, column.warnings) == ("", [])


def test_the_type_is_decided_from_all_rows(read):
    column, values = read([*range(3000), "2.5", "NA", "oops", "<5"])
    assert (column.n, values[3000]) == (3001, 2.5)
    assert column.warnings == ['2 cells among its numbers counted as missing, such as "oops".']
    assert read([""] * 3000 + ["1", "2"])[0].n == 2
    assert read(["1.000"] * 3000 + ["2,5"])[1][0] == 1000


def test_infinities_are_missing_and_reported(read):
    column, values = read(["1", "inf", "-Infinity", "1e999", "2"])
    np.testing.assert_array_equal(values, [1, NAN, NAN, NAN, 2])
    assert column.warnings == ["3 infinite values counted as missing."]


@pytest.mark.parametrize(
    "cells",
    [["1", "2", "low", "high"], [f"{i} {unit}" for i in range(20) for unit in ("kg", "lb")]],
)
def test_text_that_may_have_been_meant_as_numbers_is_a_warning(cells, read):
    column, _ = read(cells)
    assert column.skipped == "text"
    assert "not numbers" in column.warnings[0]


@pytest.mark.parametrize("cells", [["1. Male", "2. Female"], ["1.Yes", "2.No"]])
def test_numbered_labels_are_plain_text(cells, read):
    column, _ = read(cells)
    assert (column.skipped, column.warnings) == ("text", [])


@pytest.mark.parametrize(
    "cells", [["01/02/2024", "03/04/2024"], ["13/01/2024", "01/13/2024"] + ["14/01/2024"] * 9]
)
def test_day_and_month_are_never_guessed(cells, read):
    column, _ = read(cells)
    assert column.skipped == "ambiguous dates"
    assert 'date_format="%d/%m/%Y"' in column.warnings[0]


@pytest.mark.parametrize(
    ("cells", "date_format", "first"),
    [
        (["01/02/2024", "03/04/2024"], "%m/%d/%Y", seconds(2024, 1, 2)),
        (["20240102", "20240304"], "%Y%m%d", seconds(2024, 1, 2)),
        (["02/24", "03/24"], "%m/%y", seconds(2024, 2, 1)),
    ],
)
def test_date_format_settles_it(cells, date_format, first, read):
    assert read(cells, date_format=date_format)[1][0] == first


@pytest.mark.parametrize(
    ("cells", "comma", "point"), [(["1,234", "56"], 1.234, 1234), (["1.234", "56"], 1234, 1.234)]
)
def test_a_mark_that_may_be_decimal_or_thousands_is_not_guessed(cells, comma, point, read):
    column, _ = read(cells, ";")
    assert column.skipped == "ambiguous numbers"
    assert 'decimal=","' in column.warnings[0]
    assert read(cells, ";", decimal=",")[1][0] == comma
    assert read(cells, ";", decimal=".")[1][0] == point


def test_another_column_settles_the_decimal_mark(write):
    table = read_table(write("a;b\n1.234;0,5\n56;1,5\n"), Reading())
    assert table.values[0].tolist() == [1234, 56]


def test_mixed_currencies_are_a_warning(read):
    assert "mixes $ and €" in read(["$1", "€2"])[0].warnings[0]


LONG_INTEGERS = [-(2**63), -(2**63) + 1, 0, 1, 2**63 - 2, 2**63 - 1]


@pytest.mark.parametrize(
    "rising",
    [
        pl.Series(LONG_INTEGERS),
        pl.Series(LONG_INTEGERS).cast(pl.String),
        pl.Series([2**64 - 3, 2**64 - 2, 2**64 - 1], dtype=pl.UInt64),
        pl.Series([Decimal(f"1.{i:030}") for i in range(5)]),
        pl.Series([1_700_000_000 * 10**9 + i for i in range(5)]).cast(pl.Datetime("ns")),
        pl.Series([dt.date(1900, 1, 1), dt.date(2024, 1, 1)]),
        pl.Series([dt.time(1), dt.time(2)]),
        pl.Series([dt.timedelta(-1), dt.timedelta(1)]),
        pl.Series([False, True]),
    ],
)
def test_typed_columns_keep_their_order(rising, tmp_path):
    frame = pl.DataFrame({"v": rising}).with_row_index()
    assert (np.diff(read_table(frame, Reading()).values[1]) > 0).all()
    if rising.dtype.is_integer():
        frame.write_csv(tmp_path / "t.csv")
        assert (np.diff(read_table(tmp_path / "t.csv", Reading()).values[1]) > 0).all()


def test_nested_columns_are_skipped_by_name():
    table = read_table(pl.DataFrame({"a": [[1], [2]]}), Reading())
    assert table.columns[0].skipped == "of type List"


@pytest.mark.parametrize(
    ("cells", "levels"),
    [
        (["TRUE", "FALSE", "TRUE", "true"], ("FALSE", "TRUE")),
        (["Y", "N", None], ("N", "Y")),
        (["no", "yes"], ("no", "yes")),
        ([True, False], ()),
    ],
)
def test_a_boolean_keeps_its_own_spelling(cells, levels):
    (column,) = read_table(pl.DataFrame({"v": cells}), Reading()).columns
    assert (column.kind, column.levels) == ("boolean", levels)
