# ruff: noqa: E501  (a case on each line reads best)
"""Files as people download them."""

import bz2
import datetime as dt
import importlib
import io
import lzma
import shlex
import sqlite3
import warnings
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyreadstat
import pytest
import scipy.io
import scipy.sparse
import xlsxwriter
from program import ROOT, frame, run
from pyarrow import parquet
from scoring import scan

import ccormine
from ccormine import CcormineError
from ccormine.api.keywords import request_of
from ccormine.tables.formats.streams import ZSTD
from ccormine.tables.reading import read_table

CASES = Path(__file__).with_name("cases")
CSV = b"a,b\n1,2\n3,5\n"


def read(data, **options):
    return read_table(data, request_of({"data": data, "reading": options}).reading)


def scanned(table):
    return [column.name for column in table.columns if not column.skipped]


def said(table):
    about = (m for c in table.columns for m in (*c.remarks, *c.warnings))
    return " ".join([*table.notes, *table.warnings, *about])


def warnings_of(data, *other, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        ccormine.scan(data, *other, min_n=10, **options)
    return " ".join(str(warning.message) for warning in caught)


@pytest.mark.parametrize(
    ("name", "transpose", "rows", "columns", "words"),
    [
        ("geo_series_matrix.txt", False, 30, "GSM1,GSM2,GSM3,GSM4", "metadata"),
        ("gct13.gct", False, 6, "s1,s2,s3,s4", "describing the samples"),
        ("gct13.gct", True, 4, "p0,p1,p2,p3,p4,p5", '"symbol"'),
        ("epw_like.csv", False, 20, "column_3,column_5,column_6", "metadata"),
        ("featurecounts.txt", True, 6, "g1,g2,g3,g4", '"Length"'),
        ("otu_taxonomy.tsv", True, 3, "o0,o1,o2,o3", '"taxonomy"'),
        ("stacked_tables.csv", False, 9, "month,a,b", "another table follows"),
        ("qualtrics_repeated_name.csv", False, 8, "Duration,Q1,Q2,Q2_2", "left out"),
        ("surveymonkey.csv", False, 8, (
"Respondent,Your age? Response,Rate each fruit Apple,Rate each fruit Pear,Rate each "
"fruit Plum,Rate each fruit Fig"
), "joined"),
        ("yfinance_three_tickers.csv", False, 8, "Date,Close AAA,Close BBB,Close CCC,Open AAA,Open BBB,Open CCC", "joined"),
        ("comment_as_header.txt", False, 8, "column_1,column_2,column_3,column_4", "looks like data"),
        ("no_header_coded.tsv", False, 5, "column_3,column_4,column_5", "looks like data"),
        ("tab_and_spaces.data", False, 8, "column_1,column_2,column_3", "looks like data"),
        ("tsv_leading_quote.tsv", False, 3, "year,mins", ""),
        ("backslash_quote.csv", False, 3, "a,b", ""),
        ("eurostat_flags.tsv", False, 12, "2019,2020,2021", "without the flag"),
        ("missing_marks.txt", False, 8, "a,b,c", '4 cells of "MM" taken as missing'),
        ("times_with_points.csv", False, 6, "Time,a,b", ""),
        ("blank_tail.csv", False, 6, "a,b", ""),
        ("year_header.csv", False, 6, "1990,1991,1992", ""),
        ("rows.jsonl", False, 3, "a,b", ""),
        ("arff_nominal.arff", False, 8, "a,b,c", ""),
        ("matrix.mtx", False, 4, "column_1,column_2,column_3", ""),
        ("tiny.dta", False, 3, "a,b", ""),
        ("byte_stream_split.parquet", False, 3, "a,b,price", ""),
    ],
)  # fmt: skip
def test_the_case(name, transpose, rows, columns, words):
    table = read(CASES / name, transpose=transpose)
    assert (table.height, scanned(table)) == (rows, columns.split(","))
    assert words in said(table)
    assert words or not said(table)


@pytest.mark.slow
def test_a_code_for_a_gap_is_a_warning_with_the_option_to_paste():
    command = "scan", CASES / "sentinel.csv", "--min-n", 10, "--quiet"
    assert '-999 in "a", "b" looks like a code' in run(*command).errors
    assert "give --na -999." in run(*command).errors
    assert not run(*command, "--not-na", "-999").errors
    described = frame("columns", CASES / "sentinel.csv", "--na-in", "[b]", "-999")
    assert described["n"].to_list() == [12, 9, 12]


@pytest.mark.parametrize(("code", "low", "high"), [(-200, -2, 45), (-200, 600, 2000), (9999, 0, 300), (-99.9, -30, 30), (-1, 0, 400)])  # fmt: skip
def test_codes_are_noticed(code, low, high, rng):
    values = np.where(rng.random(300) < 0.05, code, rng.uniform(low, high, 300).round(1))
    assert read(pl.DataFrame({"v": values})).columns[0].codes == [code]


def test_a_code_that_is_a_value_elsewhere_gets_an_option_for_its_column(rng):
    table = pl.DataFrame({"my age": [99] * 5 + [*range(5, 40)], "weight": range(80, 120)})
    assert 'na_in={"my age": 99}.' in warnings_of(table)


def test_ends_of_scales_and_zeros_are_no_codes(rng):
    z = rng.normal(size=(7, 500))
    columns = [
        (z[0] * 9).clip(0) // 1,
        z[1].round().clip(-3, 3),
        z[2].round().clip(-1, 1),
        np.sign(z[3]),
    ]
    columns += [
        (z[4] * 20 + 90).clip(0, 100),
        (z[5] * 3 + 7).round().clip(1, 9),
        (z[6] * 9 + 95).clip(0, 99),
    ]
    for table in (read(np.transpose(columns)), *map(read, (ROOT / "sample_data").glob("*.csv"))):
        assert [column.name for column in table.columns if column.codes] == []


def test_numeric_gene_ids_and_an_index_name_the_variables(tmp_path, rng):
    genes = pd.DataFrame(rng.integers(0, 999, (3, 5)), columns=[f"s{i}" for i in range(5)])
    with_ids = genes.assign(gene=[7157, 672, 1956])[["gene", *genes]]
    with_ids.to_csv(tmp_path / "csv", index=False)
    with_ids.to_parquet(tmp_path / "column")
    with_ids.set_index("gene").to_parquet(tmp_path / "index")
    for data in (with_ids, pl.from_pandas(with_ids), *tmp_path.iterdir()):
        table = read(data, transpose=True)
        assert (table.names, table.values.tolist()) == (
            ["7157", "672", "1956"],
            genes.values.tolist(),
        )


def test_text_that_starts_like_a_zlib_stream(write):
    assert read(write("x^2,b\n1,2\n4,3\n")).names == ["x^2", "b"]
    assert read(write("f,b\nx^2,2\n\nx^3,3\n")).values[1].tolist() == [2, 3]


def test_values_beyond_a_limit_are_tied_beyond_the_rest(write):
    table = read(write("i,v\n1,<0.25\n2,0.25\n3,>100\n4,7\n5,<0.2\n6,100\n7,> 100\n8,3\n"))
    assert np.unique(table.values[1], return_inverse=True)[1].tolist() == [0, 1, 5, 3, 0, 4, 5, 2]
    assert "tied below" in said(table)


@pytest.mark.parametrize("levels", ["None,Mild,Bad", "NA,EU,AS", "Na,K", "-,+"])
def test_levels_that_look_like_gaps_are_kept(levels, write):
    cells = levels.split(",") * 6
    table = read(
        write("v,i\n" + "".join(f"{cell},1\n" for cell in cells[:-1]) + f"{cells[-1]},NA\n")
    )
    assert table.columns[0].cells.to_list() == cells


@pytest.mark.parametrize(
    "levels", ["Yes,No," * 7 + "Maybe", "NA,Europe,Asia,Asia", "?,low,high,low"]
)
def test_a_lost_level_is_reported_and_can_be_kept(levels, rng):
    table = pl.DataFrame({"v": levels.split(",") * 4}).with_row_index()
    option = shlex.split(warnings_of(table, categories=True).split("not_na=")[1])[0].rstrip(".")
    assert scan(table, categories=True, not_na=option)["n"].item() == table.height
    declared = table.with_columns(pl.col("v").cast(pl.Categorical))
    assert scan(declared, categories=True)["n"].item() == table.height


def test_a_declared_order_is_kept(tmp_path):
    levels = ["None", "Mild", "Bad", "Awful"]
    pandas = pd.DataFrame({"v": pd.Categorical(levels[::-1], levels, ordered=True)})
    pandas.to_parquet(tmp_path / "parquet")
    pandas.to_feather(tmp_path / "arrow")
    polars = pl.DataFrame({"v": pl.Series(levels[::-1], dtype=pl.Enum(levels))})
    for data in (pandas, polars, pa.table(pandas), *tmp_path.iterdir()):
        assert read(data).values.tolist() == [[3, 2, 1, 0]]
    text = polars.cast(pl.String)
    assert read(text, order={"v": levels}).values.tolist() == [[3, 2, 1, 0]]
    with pytest.raises(CcormineError, match='lacks "Awful"'):
        read(text, order={"v": "None,Mild,Bad"})


@pytest.mark.parametrize(
    "rising",
    [
        ["(-inf, 5]", "(5, 10]", "(10, 100]"],
        ["<5", "5-9", "10-19", "20+"],
        ["Q4 2019", "Q1 2020", "Q3 2020"],
        ["2019-W52", "2020-W9", "2020-W10"],
        pd.period_range("2019Q3", periods=3, freq="Q"),
        pd.period_range("2019-12-20", periods=3, freq="W"),
        pd.interval_range(8, 11),
        pd.cut([1, 7, 50], [0, 5, 10, 100]),
    ],
)
def test_intervals_and_periods_are_in_order(rising, tmp_path):
    table = pd.DataFrame({"v": rising, "w": 1})
    table.to_csv(tmp_path / "csv", index=False)
    if not isinstance(table["v"].dtype, pd.CategoricalDtype):
        table.to_parquet(tmp_path / "parquet")
    for data in (table, *tmp_path.iterdir()):
        found = read(data)
        assert not found.columns[0].skipped
        assert (np.diff(found.values[0]) > 0).all()


def test_a_week_starts_on_its_monday():
    monday = dt.datetime.fromisocalendar(2021, 5, 1).replace(tzinfo=dt.UTC)
    table = read(pl.DataFrame({"v": ["2021-W05"]}))
    assert table.values.item() + table.columns[0].origin == monday.timestamp()


def test_a_long_table_gets_a_hint_and_pivots(write):
    hint = run("scan", CASES / "long.csv", status=1).errors
    assert "--pivot country indicator value" in hint
    options = {"pivot": ["country", "indicator", "value"]}
    table = read(CASES / "long.csv", **options)
    assert table.names == ["country", "health", "income"]
    assert table.values[1:, :2].tolist() == [[2.4, 2.6], [3.1, 2.2]]
    with pytest.raises(CcormineError, match=r'"C1" and indicator "income": "2.2", "9.9"'):
        read(write((CASES / "long.csv").read_text() + "C1,income,9.9\n"), **options)


def test_self_describing_formats_give_their_values(write):
    arff = (
        "@relation r\n@attribute 'a b' real\n@attribute k {None,'x, y'}\n@data\n1.5,'x, y'\n{0 ?}\n{1 "
        "'x, y'}\n"
    )
    table = read(write(arff))
    np.testing.assert_array_equal(table.values[0], [1.5, np.nan, 0])
    assert (table.names, table.columns[1].cells.to_list()) == (
        ["a b", "k"],
        ["x, y", "None", "x, y"],
    )
    table = read(write('[{"a": 1, "w": {"s": 2.5}}, {"a": 2.5, "t": [1]}]'))
    assert table.names == ["a", "w.s", "t"]
    np.testing.assert_array_equal(table.values[:2], [[1, 2.5], [2.5, np.nan]])
    rows = "".join(f"1995,1,1,{i},0,A9,{t}{',5' * 28}\n" for i, t in enumerate((3.5, 99.9, 4)))
    table = read(write(f"LOCATION,Town\nDATA PERIODS,1\n{rows}"))
    np.testing.assert_array_equal(
        table.values[table.find("dry_bulb_temperature")], [3.5, np.nan, 4]
    )


@pytest.mark.parametrize("make", [np.array, scipy.sparse.coo_array])
@pytest.mark.parametrize("sign", [0, 1, -1])
def test_matrix_market_as_scipy_writes_it(make, sign, rng, tmp_path):
    matrix = rng.integers(0, 3, (4, 4)) * 1.5
    matrix = matrix + sign * matrix.T
    scipy.io.mmwrite(tmp_path / "m.mtx", make(matrix))
    assert read(tmp_path / "m.mtx").values.T.tolist() == matrix.tolist()


@pytest.mark.parametrize("form", ["sav", "dta", "xport"])
def test_statistical_files_keep_names_and_declared_gaps(form, tmp_path):
    gaps = {"missing_ranges": {"AGE": [99]}} if form == "sav" else {}
    table = pd.DataFrame({"AGE": [30, 99 if gaps else np.nan, 40], "B": [1.5, 2, 3]})
    getattr(pyreadstat, f"write_{form}")(table, str(tmp_path / "t"), **gaps)
    found = read(tmp_path / "t")
    assert found.names == ["AGE", "B"]
    np.testing.assert_array_equal(found.values, [[30, np.nan, 40], [1.5, 2, 3]])


def test_without_the_library_the_message_says_what_to_install(write):
    folder = write("raise ImportError", "pyreadstat.py").parent
    done = run("columns", CASES / "tiny.dta", env={"PYTHONPATH": str(folder)}, status=1)
    assert "ccormine[formats]" in done.errors


def test_other_formats_are_refused_by_name(write, tmp_path):
    sqlite3.connect(tmp_path / "db").execute("create table t (a)").connection.close()
    files = {"SQLite": tmp_path / "db", "HDF5": write(b"\x89HDF\r\n\x1a\n" + bytes(99), "h")}
    files["R's own"] = write(lzma.compress(b"X\n\0\0\0\x03" + bytes(99)), "r")
    for name, path in files.items():
        with pytest.raises(CcormineError, match=f"{name}.*(?i:export|write.csv)"):
            read(path)


@pytest.mark.parametrize("pack", [lzma.compress, bz2.compress])
def test_every_stream_is_read_or_the_file_is_refused(pack, write):
    first, second = pack(CSV), pack(b"7,9\n")
    assert read(write(first + bytes(4) + second + bytes(8))).height == 3
    for damaged in (b"?" + second[1:], second[:-5], second[:12] + b"??" + second[14:]):
        with pytest.raises(CcormineError, match="damaged"):
            read(write(first + damaged))


def test_rare_packings_are_read_or_called_unsupported(write, tmp_path):
    zstd = importlib.import_module(ZSTD)
    packer = zstd.ZstdCompressor(options={zstd.CompressionParameter.window_log: 30})
    assert read(write(packer.compress(CSV) + packer.flush())).height == 2
    with zipfile.ZipFile(out := io.BytesIO(), "w") as archive:
        archive.writestr("t.csv", CSV)
        archive.infolist()[0].compress_type = 9
    with pytest.raises(CcormineError, match="not supported, such as Deflate64"):
        read(write(out.getvalue()))
    times = pa.array([1000, 2000], pa.timestamp("ms", tz="+05:30"))
    parquet.write_table(pa.table({"t": times}), tmp_path / "zone")
    assert frame("columns", tmp_path / "zone")["kind"].item() == "datetime"


def test_a_linked_partition_is_read(tmp_path):
    for folder in ("table/site=a", "elsewhere"):
        (tmp_path / folder).mkdir(parents=True)
        pl.DataFrame({"v": [1, 2]}).write_parquet(tmp_path / folder / "0.parquet")
    (tmp_path / "table/site=b").symlink_to(tmp_path / "elsewhere")
    assert read(tmp_path / "table").height == 4
    (tmp_path / "table/site=c").symlink_to(tmp_path / "gone")
    with pytest.raises(CcormineError, match="broken link"):
        read(tmp_path / "table")


def test_a_second_table_in_a_sheet_is_left_out(write):
    with xlsxwriter.Workbook(out := io.BytesIO()) as book:
        sheet = book.add_worksheet()
        for i, row in enumerate([["a", "b"], *[[1, 2]] * 6, [], ["c", "d"], [3, 4]]):
            sheet.write_row(i, 0, row)
    table = read(write(out.getvalue()))
    assert (table.names, table.height) == (["a", "b"], 6)
    assert "another table follows on line 9" in said(table)


@pytest.mark.parametrize("corner", ["", "sample"])
def test_files_with_the_same_row_names_are_matched_by_name(corner, tmp_path, rng):
    table = pd.DataFrame({"a": rng.random(30)}, index=[f"s{i}" for i in range(30)])
    table.to_csv(tmp_path / "a", index_label=corner)
    table.rename(columns={"a": "b"}).sample(frac=1, random_state=0).to_csv(
        tmp_path / "b", index_label=corner
    )
    assert scan(tmp_path / "a", tmp_path / "b")["spearman"].item() == 1


def test_by_and_on_take_several_columns(tmp_path, rng):
    table = pl.DataFrame({"a": ["p", "q"] * 24, "b": [1] * 24 + [2] * 24, "i": np.arange(48) % 24})
    table = table.with_columns(x=rng.random(48), y=rng.random(48))
    table.write_csv(tmp_path / "t")
    found = frame("scan", tmp_path / "t", "--by", "a", "--by", "b", "--min-n", 12, "--exclude", "i")
    assert sorted(found["group"]) == ["p, 1", "p, 2", "q, 1", "q, 2"]
    other = table.select("b", "i", z="x").reverse()
    assert scan(table.select("b", "i", "x"), other, on=["b", "i"])["spearman"].item() == 1
