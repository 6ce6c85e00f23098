# ruff: noqa: E501  (a case on each line reads best)
"""Downloads that are easy to misread, and whether the advice about them works."""

import datetime as dt
import io
import re
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pyreadstat
import pytest
import scipy.io
import scipy.sparse
import xlsxwriter
from program import frame, run
from read_tables import column_of, read, scanned

import ccormine
from ccormine.tables.formats.workbook import is_chart

CASES = Path(__file__).with_name("cases")
BODY = [f"{i}.5,{i * 7 % 5},{i * i}" for i in range(60)]


@pytest.mark.parametrize(
    ("name", "rows", "columns", "warning"),
    [
        ("second_table.csv", 84, "A,B,C", "another table follows on line 89"),
        ("prose_as_header.txt", 60, "column_1,column_2,column_3,column_4", "looks like data"),
        ("instrument_header.txt", 60, "obs,flow,temp,co2,h2o", None),
        ("preamble.xlsx", 60, "day,RATE,LOAD", None),
        ("wrapped_names.xlsx", 60, "Day,Retail Price Index RPI,Long Bond Yield,Real Wage,Net Rent,Total Bond Real Return,Mean Stock Real Return", None),
        ("one_answer.csv", 1, "", "left out"),
        ("geo_numeric_ids.txt", 60, "GSM1,GSM2", None),
        ("trailing_tab.txt", 60, "a,b,c", None),
    ],
)  # fmt: skip
def test_the_case(name, rows, columns, warning):
    table = read(CASES / name)
    assert (table.height, ",".join(scanned(table))) == (rows, columns)
    assert [warning in said for said in table.warnings] == [True] * bool(warning)


def test_a_preamble_may_be_far_longer_than_the_table(write):
    settings = "".join(f"setting {i},{i % 7 or 'off'}\n" for i in range(400))
    table = read(write("[Header]\n" + settings + "[Data]\na,b,c\n" + "\n".join(BODY)))
    assert (table.names, table.height) == (["a", "b", "c"], 60)


def test_numbers_that_describe_the_genes_of_a_gct_are_labels(write):
    rows = "".join(f"{i}\t{1000 * i}\t{i % 3}.5\t{i % 4}.5\n" for i in range(6))
    path = write("#1.3\n6\t2\t1\t0\nid\tposition\ts1\ts2\n" + rows)
    assert scanned(read(path)) == ["s1", "s2"]
    assert read(path, transpose=True).values.shape == (6, 2)


def test_an_astronomers_table(write):
    text = (
        "\\fixlen = T\n\\ Made up, for a test\n"
        "|   ra  |  dec  |  name  | mag |\n| double| double|  char  | real|\n"
        "|  deg  |  deg  |        |     |\n|  null |  null |  null  | -99 |\n"
        "   10.25 -120.50  M 31      4.5 \n   11.75    null  NGC 205   -99 \n   12.50   20.25            9.1 \n"
    )
    table = read(write(text))
    assert table.names == ["ra", "dec", "name", "mag"]
    expected = [[10.25, 11.75, 12.5], [-120.5, np.nan, 20.25], [4.5, np.nan, 9.1]]
    np.testing.assert_array_equal(table.values[[0, 1, 3]], expected)
    assert read(write("|a|b|\n|1|2|\n|3|5|\n")).height == 2


@pytest.mark.parametrize("kind", ["chartsheet", "worksheet"])
def test_a_sheet_with_a_chart_is_passed_over(kind, tmp_path):
    with xlsxwriter.Workbook(path := tmp_path / "book.xlsx") as book:
        front, sheet = getattr(book, f"add_{kind}")("Plot"), book.add_worksheet("Data")
        for row, cells in enumerate([("a", "b"), *((i, i * i) for i in range(8))]):
            sheet.write_row(row, 0, cells)
        (chart := book.add_chart({"type": "line"})).add_series({"values": "=Data!$B$2:$B$9"})
        if kind == "chartsheet":
            front.set_chart(chart)
        else:
            front.insert_chart("D2", chart)
            for row in range(14):
                front.write_row(row, 0, ["Note", "about the chart"])
    assert read(path).values[1].tolist() == [i * i for i in range(8)]


def test_an_old_workbook_says_which_sheet_is_a_chart():
    # Two BOUNDSHEET records: the offset, whether it is hidden, its type, and its name.
    records = b"\x85\0\x0c\0....\0\x02\x04\0Plot" + b"\x85\0\x0c\0....\0\0\x04\0Data"
    assert [is_chart(records, name) for name in ("Plot", "Data")] == [True, False]


@pytest.mark.parametrize(
    ("cells", "values", "note"),
    [
        (["39.1 mm", "40 mm", None], [39.1, 40, np.nan], "without the unit"),
        (["1.5 oz.", "1,200 oz."], [1.5, 1200], "without the unit"),
        (["-3,5°C", "12,25°C"], [-3.5, 12.25], "without the unit"),
        (["0.5", "0.73 e", "0.9"], [0.5, 0.73, 0.9], "without the flag"),
    ],
)
def test_a_unit_or_a_flag_is_passed_over_with_a_note(cells, values, note):
    column, found = column_of(cells)
    np.testing.assert_array_equal(found, values)
    assert note in column.remarks[0]


@pytest.mark.parametrize(
    "levels", [["20 - 29", "30 - 39", "60+", "unknown"], ["0", "1", "2 or so"], ["1007_at", "1053_at"], ["5 kg", "5 lb"]]
)  # fmt: skip
def test_ordinary_levels_stay_text_and_get_no_advice(levels):
    column, _ = column_of(levels * 10)
    assert (column.skipped, column.warnings) == ("text", [])


def test_several_codes_are_named_together():
    warning = run("scan", CASES / "several_codes.csv", "-q").errors
    assert "-88, -77 and -66 in" in warning
    gaps = [word for code in (-66, -77, -88) for word in ("--na", code)]
    rho = frame("scan", CASES / "several_codes.csv", *gaps)["spearman"].item()
    assert rho == pytest.approx(-0.93, abs=0.005)


def test_a_scale_that_runs_below_zero_has_no_codes(rng):
    assert column_of(rng.integers(-3, 4, 300))[0].codes == []
    assert column_of(rng.integers(-3, 40, 300))[0].codes == []


def test_a_column_that_is_all_code_does_not_make_it_an_ordinary_value():
    assert "give --na -9999." in run("scan", CASES / "many_coded_columns.csv").errors


def table_with(*columns):
    rows = (
        ",".join([*(str(cells[i % len(cells)]) for cells in columns), row])
        for i, row in enumerate(BODY)
    )
    return ",".join("uvwxyzst"[: len(columns)]) + ",a,b,c\n" + "\n".join(rows) + "\n"


ADVISED = {
    **{name: CASES / name for name in ("dates_with_time.csv", "several_codes.csv", "many_coded_columns.csv", "prose_as_header.txt")},
    "dates alone": table_with([f"{day:02}/{day % 7 + 1:02}/2021" for day in range(1, 13)]),
    "dates, some with a time": table_with([f"{day}/{day % 7 + 1}/21" + " 3:15 PM" * (day % 2) for day in range(1, 13)]),
    "words among numbers": table_with([1.5, 2.5, 7, "not asked", "refused"]),
    "a code that is a value elsewhere": table_with(*[[1, 2, 3, 4, 99]] * 7, range(70, 130)),
    "a third answer": table_with(["yes", "no"] * 10 + ["can't say"]),
    "a mark among words": table_with(["red", "blue", "N/A"]),
}  # fmt: skip
ADVICE = re.compile(r"(?:[Gg]ive|or|If not,|missing\.) (--.*?)(?=\.?$|\. |, | or | ends | keeps )")


@pytest.mark.slow
@pytest.mark.parametrize("case", ADVISED)
def test_each_piece_of_advice_ends_its_message(case, write):
    path = ADVISED[case] if isinstance(ADVISED[case], Path) else write(ADVISED[case])
    command = "scan", path, "--min-n", 10, "--measures", "ccor", "--independent", "--categories"
    advised = [
        (line, words)
        for line in run(*command).errors.splitlines()
        for words in ADVICE.findall(line)
    ]
    advised = [(line, words) for line, words in advised if "--test" not in words]
    assert advised
    for line, words in advised:
        assert line[:60] not in run(*command, *shlex.split(words)).errors, words


def test_a_date_format_settles_dates_that_have_a_time_too():
    table = read(CASES / "dates_with_time.csv", date_format="%d.%m.%y")
    first = table.values[0, 1] + table.columns[0].origin
    assert first == dt.datetime(2008, 4, 21, 1, tzinfo=dt.UTC).timestamp()


def test_a_pivot_by_two_keys():
    long = pl.read_csv(CASES / "pivot_two_keys.csv")
    wide = long.pivot("indicator", index=["country", "year"], values="value")
    expected = ccormine.scan(wide.select("co2", "gdp", "life"), independent=True)
    assert expected["n"].to_list() == [120] * 3
    for ids in ("country,year", ["country", "year"]):
        found = ccormine.scan(long, pivot=(ids, "indicator", "value"), independent=True)
        assert found.equals(expected)


@pytest.mark.slow
def test_a_pivot_keeps_what_is_constant_for_each_id():
    command = "scan", CASES / "pivot_given.csv", "--pivot", "id", "test", "value"
    assert frame(*command).select("x", "y").rows() == [("a", "b")]
    assert "ccor_before" in frame(*command, "--given", "age").columns
    assert sorted(frame(*command, "--target", "age")["y"]) == ["a", "b"]


def test_epw_takes_all_from_a_code_up_as_gaps(write):
    rows = [[2001, 1, 1, hour, 0, "?9", *[hour] * 29] for hour in range(1, 5)]
    rows[0][16], rows[1][16], rows[2][19] = 999_900, 999_999, 99_990
    lines = "".join(",".join(map(str, row)) + "\n" for row in rows)
    table = read(write("LOCATION,Town\nCOMMENTS 1,\nDATA PERIODS,1\n" + lines))
    np.testing.assert_array_equal(
        table.values[[16, 19]], [[np.nan, np.nan, 3, 4], [1, 2, np.nan, 4]]
    )


def test_arff_has_comments_after_values_and_patterns_of_dates(write):
    text = (
        "@relation r\n@attribute day date \"dd/MM/yyyy 'at' HH:mm\" % local\n@attribute share {'5 %',50%}\n"
        "@attribute v numeric\n@data\n'01/02/2020 at 06:30','5 %',1 % it's the first\n'03/02/2020 at 00:00',50%,2%second\n"
    )
    table = read(write(text))
    assert table.values[0, 0] == dt.datetime(2020, 2, 1, 6, 30, tzinfo=dt.UTC).timestamp()
    assert table.values[1:].tolist() == [[0.05, 0.5], [1, 2]]


def test_matrix_market_of_unsigned_integers(write):
    matrix = np.array([[0, 3], [4, 0], [0, 9]], np.uint32)
    scipy.io.mmwrite(file := io.BytesIO(), scipy.sparse.coo_array(matrix))
    assert b"unsigned-integer" in file.getvalue()
    assert read(write(file.getvalue())).values.T.tolist() == matrix.tolist()


def test_what_spss_declares_nominal_is_a_category(tmp_path):
    values = pd.DataFrame(
        {"region": [1.0, 2, 7] * 20, "age": np.arange(60) * 1.5, "weight": np.arange(60) ** 0.5}
    )
    measures = {"region": "nominal", "age": "scale", "weight": "nominal"}
    labels = {"region": {1.0: "north", 2.0: "south"}}
    pyreadstat.write_sav(
        values, path := tmp_path / "t.sav", variable_measure=measures, variable_value_labels=labels
    )
    region, age, weight = read(path).columns
    assert (region.kind, region.levels) == ("category", ("north", "south", "7"))
    assert (age.kind, weight.kind) == ("number", "number")
    assert "declared nominal" in region.remarks[0]
    assert "declared nominal" in weight.remarks[0]
