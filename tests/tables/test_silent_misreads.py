"""Input that was once read wrongly with no word said."""

import datetime as dt
import decimal
import gzip
import re
import shlex
import unicodedata
import warnings
from pathlib import Path

import anndata
import fastexcel
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pyreadstat
import pytest
from program import frame, run
from read_tables import column_of, read, scanned

import ccormine
from ccormine.output.axes import number_ticks
from ccormine.tables.depth import has_uneven_depth

CASES = Path(__file__).with_name("cases")


def first_pair(source, **options):
    return ccormine.scan(source, quiet=True, independent=True, **options).row(0, named=True)


@pytest.mark.parametrize("has_header", [True, False])
@pytest.mark.parametrize("width", [2, 4, 6])
def test_a_time_before_text_is_not_split_at_its_space(width, has_header, write):
    lines = (CASES / "runs_export.csv").read_text().splitlines()
    kept = [",".join(line.split(",")[:width]) for line in lines[not has_header :]]
    table = read(write("\n".join(kept)))
    assert (table.height, len(table.columns)) == (len(lines) - 1, width)
    assert table.columns[0].kind == "datetime"


@pytest.mark.slow
def test_each_type_of_feature_has_its_own_depth():
    found = ccormine.scan(CASES / "antibodies", depth=True, quiet=True)
    assert found.height == 70 * 69 // 2
    assert found["q"].min() > 0.05
    assert (found["p"] <= 0.05).mean() < 0.08


def test_a_gene_and_an_antibody_of_one_name_keep_their_names():
    usual, named = (read(CASES / "antibodies_same_name", needed=n) for n in ((), ("CD4",)))
    assert "CD4" not in usual.names  # the gene is rare
    gene, antibody = (named.values[named.find(name)] for name in ("CD4", "CD4_2"))
    assert np.mean(gene > 0) < 0.01
    np.testing.assert_array_equal(usual.values[usual.find("CD4_2")], antibody)


@pytest.mark.parametrize("genes", [99, 40])
def test_uneven_depth_is_noticed_among_few_genes(genes):
    with pytest.warns(ccormine.CcormineWarning, match="differ in depth"):
        ccormine.scan(pl.read_csv(CASES / "few_genes.csv")[:, :genes], top=1, quiet=True)


def test_uneven_depth_is_noticed_in_a_small_10x_folder():
    with pytest.warns(ccormine.CcormineWarning, match="differ in depth"):
        ccormine.scan(CASES / "antibodies", top=1, quiet=True)


def test_areas_that_are_often_zero_are_no_counts(rng):
    sizes = rng.lognormal(5, 0.5, (300, 1)) * rng.lognormal(0, 0.3, (300, 35))
    table = read((sizes * (rng.random(sizes.shape) > 0.3)).round())
    assert not has_uneven_depth(table, range(35))


def test_durations_in_spss_pass_24_hours():
    assert first_pair(CASES / "durations.sav")["spearman"] == pytest.approx(0.9995, abs=1e-4)


@pytest.mark.parametrize("writer", [pyreadstat.write_xport, pyreadstat.write_sav])
def test_times_are_durations_whatever_their_cells(writer, tmp_path):
    data = pd.DataFrame({"long": [60.0, 90_000.0, np.nan], "clock": [0.0, 60.0, 86_399.0]})
    writer(data, tmp_path / "times", variable_format={"long": "TIME8", "clock": "TIME8"})
    table = read(tmp_path / "times")
    assert [column.kind for column in table.columns] == ["duration", "duration"]
    np.testing.assert_array_equal(table.values, data.to_numpy().T)


def test_an_ipac_table_is_cut_at_its_bars():
    table = read(CASES / "blank_column.tbl")
    assert [column.kind for column in table.columns] == ["text", *["number"] * 3, "empty"]
    assert table.values[1:4, 0].tolist() == [146.3377, 75.9112, 8.067]


@pytest.mark.parametrize("named", ["", "year=2020"])
def test_a_delta_table_is_refused(named, tmp_path):
    (tmp_path / "_delta_log").mkdir()
    (tmp_path / "year=2020").mkdir()
    pl.DataFrame({"a": [1.0], "b": [2.0]}).write_parquet(tmp_path / "year=2020" / "part.parquet")
    with pytest.raises(ccormine.CcormineError, match=r"Delta Lake.*deleted rows.*read_delta"):
        read(tmp_path / named)


def test_an_index_with_repeats_is_no_variable():
    assert scanned(read(CASES / "repeated_index.parquet")) == ["a", "b", "c"]


@pytest.mark.parametrize("index", [None, "__null_dask_index__", "visit"])
@pytest.mark.parametrize("form", ["file", "folder", "arrow"])
def test_a_stored_index_is_a_label(index, form, tmp_path, rng):
    data = pd.DataFrame(rng.random((60, 2)), pd.Index([0, 1, 5] * 20, name=index), ["a", "b"])
    path = tmp_path / "part"
    data.to_feather(path) if form == "arrow" else data.to_parquet(path)
    assert scanned(read(tmp_path if form == "folder" else path)) == ["a", "b"]


def test_an_index_that_is_named_takes_part(tmp_path):
    days = pd.date_range("2020-01-01", periods=60, name="day")
    pd.DataFrame({"a": np.arange(60.0) ** 2}, days).to_parquet(tmp_path / "part")
    assert first_pair(tmp_path / "part", target="day")["spearman"] == pytest.approx(1)


def test_what_arff_declares_nominal_is_a_category():
    region = read(CASES / "nominal_codes.arff").columns[0]
    assert (region.kind, region.levels) == ("category", tuple("1234567"))


def advice_of(errors):
    return [shlex.split(words) for words in re.findall(r"give (--na.*?)\. If not", errors)]


def test_netcdfs_fill_value_is_named_and_the_advice_removes_it():
    errors = run("scan", CASES / "fill_value.csv").errors
    assert '9.96921e+36 in "temp", "pressure", "noise" looks like a code for a missing' in errors
    assert (
        frame("scan", CASES / "fill_value.csv", *advice_of(errors)[0])["n"].to_list() == [255] * 3
    )


@pytest.mark.parametrize("fill", [1e20, -1e30, float(np.finfo(np.float32).max)])
def test_other_fill_values_are_codes_and_large_measurements_are_not(fill, rng):
    values = rng.normal(size=100)
    assert column_of([*values, fill])[0].codes == [fill]
    assert column_of([*values * fill / 3, fill])[0].codes == []


def test_a_few_cells_of_several_codes_are_noticed():
    assert [c.codes for c in read(CASES / "rare_codes.csv").columns] == [[99, 77], [999, 777]]


@pytest.mark.parametrize("names", ["q1 q2 q3 q4 q5 q6 q7 q8 q9 q10", "ask bet ant dew e,l fir [g]"])
def test_codes_in_many_columns_get_short_advice_that_works(names, rng, tmp_path):
    data = {name: rng.choice([1, 2, 3, 4, 5, 77, 88, 98, 99], 200) for name in names.split()}
    pl.DataFrame({**data, "age": np.arange(200) // 2 + 10}).write_csv(path := tmp_path / "a.csv")
    (advice,) = advice_of(run("scan", path, "--independent").errors)
    assert advice.count("--na-in") == 4
    expected = [int((cells < 77).sum()) for cells in data.values()]
    assert frame("columns", path, *advice)["n"].to_list() == [*expected, 200]


def test_a_top_code_is_the_top_value():
    found = first_pair(CASES / "top_code.csv", include=["children", "spend"])
    assert (found["n"], round(found["spearman"], 2)) == (1200, 0.82)
    assert column_of(["0", "1", "2 or more", "2 or more"])[1].tolist() == [0, 1, 2, 2]


@pytest.mark.parametrize("cells", [["0", "1+", "2+"], ["3+", "7", "9"], ["0", "1-2", "3+"]])
def test_grades_and_intervals_are_no_top_codes(cells):
    assert column_of(cells * 10)[0].kind != "number"


def test_a_tick_box_is_yes_or_no():
    table = read(CASES / "tick_box.csv")
    ticked = pl.read_csv(CASES / "tick_box.csv")["express"].is_not_null()
    assert table.values[0].tolist() == ticked.to_list()
    assert "read as no" in run("scan", CASES / "tick_box.csv").errors
    np.testing.assert_array_equal(column_of(["x", "", "NA"])[1], [1, 0, np.nan])


@pytest.mark.parametrize(
    "slip", ["ADÉLIE", "Adélie.", "Ａｄéｌｉｅ", unicodedata.normalize("NFD", "Adélie")]
)
def test_a_rare_spelling_joins_its_level_and_a_common_one_is_named(slip):
    table = read(pl.DataFrame({"v": ["Adélie", "Gentoo"] * 20 + [slip]}))
    assert table.columns[0].cells.to_list() == ["Adélie", "Gentoo"] * 20 + ["Adélie"]
    assert slip in table.notes[0]
    common, _ = column_of(["Adélie", "Gentoo", slip] * 20)
    assert common.cells.n_unique() == 3
    assert slip in common.warnings[0]


@pytest.mark.parametrize("slip", ["Adelie\0", "\x1b[32mAdelie\x1b[0m", "\ufeffAdelie"])
def test_unseen_characters_make_no_new_level(slip):
    assert column_of(["Adelie"] * 20 + [slip])[0].cells.n_unique() == 1


def test_genotypes_are_not_spellings():
    column, _ = column_of(["AA"] * 300 + ["Aa"] * 50 + ["aa"] * 2)
    assert (column.cells.n_unique(), column.warnings) == (3, [])


def test_a_common_third_answer_is_a_level():
    columns = ccormine.columns(CASES / "churn_text.csv", categories=True)
    assert columns.filter(name="second_line").select("n", "distinct").row(0) == (4000, 3)


@pytest.mark.parametrize(("name", "rows"), [("key_above_table", 90), ("excerpt_above_table", 70)])
def test_the_largest_block_of_a_sheet_is_the_table(name, rows, write):
    table = read(CASES / f"{name}.xlsx")
    assert table.height == rows
    cells = fastexcel.read_excel(CASES / f"{name}.xlsx").load_sheet(
        0, header_row=None, dtypes="string"
    )
    as_text = read(write(cells.to_polars().write_csv(include_header=False)))
    assert (as_text.height, as_text.names) == (rows, table.names)


@pytest.mark.parametrize("sizes", [(8, 60, 20), (300, 400), (400, 300, 300), (60, 60)])
def test_the_largest_of_several_tables_is_read_and_the_first_can_be(sizes, write):
    blocks = [
        f"Table {i}\n\na{i},b{i}\n" + "".join(f"{row}.5,{i}\n" for row in range(size))
        for i, size in enumerate(sizes)
    ]
    table = read(path := write("\n".join(blocks)))
    assert (table.height, table.names[0]) == (max(sizes), f"a{sizes.index(max(sizes))}")
    assert "left out" in table.warnings[0]
    assert read(path, skip_rows=0).height == sizes[0]


def clock_of(table, row=0):
    seconds = table.values[0, row] + table.columns[0].origin
    return dt.datetime.fromtimestamp(round(seconds), dt.UTC).strftime("%H:%M")


@pytest.mark.parametrize("zone", ["+09:00", "+05:30", "-03:00"])
@pytest.mark.parametrize("form", ["text", "declared", "pandas", "parquet"])
def test_times_keep_the_files_own_clock(zone, form, write, tmp_path):
    path = write((CASES / "local_times.csv").read_text().replace("+09:00", zone))
    typed = pd.read_csv(path, parse_dates=["t"])
    typed.to_parquet(tmp_path / "typed")
    source = {"pandas": typed, "parquet": tmp_path / "typed"}.get(form, path)
    table = read(source, date_format="%Y-%m-%d %H:%M:%S%z" if form == "declared" else None)
    assert clock_of(table) == "06:00"


def test_a_change_of_offset_keeps_the_order_and_is_reported():
    cells = ["2024-10-27T02:30+02:00", "2024-10-27T02:10+01:00", "2024-10-27T03:00+01:00"]
    table = read(pl.DataFrame({"t": cells}))
    assert [clock_of(table, row) for row in range(3)] == ["01:30", "02:10", "03:00"]
    assert "UTC+01:00" in table.columns[0].remarks[0]


def test_tables_in_two_zones_are_matched_by_the_instant():
    hours = pd.date_range("2024-01-01", periods=60, freq="h", tz="UTC")
    first = pd.DataFrame({"t": hours.astype(str), "a": np.sin(np.arange(60))})
    second = pd.DataFrame({"t": hours.tz_convert("Asia/Tokyo").astype(str), "b": first["a"]})
    found = ccormine.scan(first, second, on="t", quiet=True, independent=True)
    assert found.select("n", "spearman").row(0) == (60, 1)


@pytest.mark.parametrize(("sheet", "factor"), [(None, 1), ("doubled", 2)])
@pytest.mark.parametrize("is_packed", [False, True])
def test_an_h5ad_with_layers_and_no_x(sheet, factor, is_packed, rng, tmp_path):
    counts = rng.poisson(3, (60, 4)).astype(np.float32)
    path = tmp_path / "cells.h5ad"
    anndata.AnnData(layers={"doubled": 2 * counts, "counts": counts}, shape=(60, 4)).write_h5ad(
        path
    )
    if is_packed:
        path.write_bytes(gzip.compress(path.read_bytes()))
    table = read(path, sheet=sheet)
    np.testing.assert_array_equal(table.values[:4], factor * counts.T)
    assert not table.warnings


@pytest.mark.parametrize("in_folder", [False, True])
def test_parquet_with_a_256_bit_decimal(in_folder, tmp_path):
    cells = pa.array(map(decimal.Decimal, ["1.5", "-2.25", "1e45"]), pa.decimal256(50, 2))
    pq.write_table(pa.table({"wide": cells, "b": [1, 2, 4]}), tmp_path / "part")
    table = read(tmp_path if in_folder else tmp_path / "part")
    np.testing.assert_allclose(table.values, [[1.5, -2.25, 1e45], [1, 2, 4]])


@pytest.fixture
def huge(rng, tmp_path):
    x = rng.uniform(-1, 1, 200)
    data = pl.DataFrame({"x": x * 1.7e308, "y": (x**2 + rng.random(200) / 20) * 1.6e308})
    data.write_csv(tmp_path / "huge.csv")
    return tmp_path / "huge.csv"


def test_values_near_the_largest_float_are_read_without_a_warning(huge):
    with warnings.catch_warnings(action="error"):
        assert scanned(read(huge)) == ["x", "y"]
        assert column_of([-1.7e308, 1.7e308, *range(20), -99.0, -99.0])[0].n == 24


@pytest.mark.parametrize("output", [[], ["--format", "table"], ["-o", "pair.png"]])
def test_a_pair_of_values_near_the_largest_float(output, rng, tmp_path):
    pl.DataFrame(rng.uniform(-1, 1, (200, 2)) * 1.7e308, ["x", "y"]).write_csv(tmp_path / "a.csv")
    assert "Warning" not in run("pair", "a.csv", "x", "y", *output, cwd=tmp_path).errors


def test_ticks_reach_values_near_the_largest_float():
    assert [text for _, text in number_ticks(-1.7e308, 1.7e308, 4)] == ["−1e308", "0", "1e308"]


def test_each_row_keeps_its_own_clock_beside_a_missing_time(write):
    rows = [
        f"2024-{month:02}-{day:02}T{day % 24:02}:00{zone},{day % 24}"
        for month, zone in ((1, "+01:00"), (7, "+02:00"))
        for day in range(1, 31)
    ]
    path = write("\n".join(["t,hour", ",5", *rows]).encode())
    found = ccormine.scan(path, pairs=[("t.hour", "hour")], independent=True, quiet=True)
    assert found.select("n", "pearson").row(0) == (60, pytest.approx(1))
