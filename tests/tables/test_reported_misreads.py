"""Kinds of file that were misread, each in several forms."""

import datetime as dt
import gzip
import json
import re
import resource
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pyreadstat
import pytest
import xlsxwriter
from program import COMMAND, frame, run
from read_tables import read

import ccormine

CASES = Path(__file__).with_name("cases")
pytestmark = pytest.mark.filterwarnings("ignore::ccormine.CcormineWarning")


def saved(table, path):
    {".csv": table.write_csv, ".parquet": table.write_parquet, ".xlsx": table.write_excel}[
        path.suffix
    ](path)
    return path


def sheet_of(rows, path, **cells):
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)
        for place, text in cells.items():
            sheet.write(place, text)
    return path


def sentences(source, **options):
    return " ".join(ccormine.explore(source, quiet=True, **options)["text"])


def test_versions_are_three_groups():
    found = ccormine.scan(CASES / "versions.csv", by="version")
    assert dict(zip(found["group"], found["n"], strict=True)) == dict.fromkeys(
        ("3.1", "3.10", "3.2"), 100
    )


@pytest.mark.parametrize("suffix", [".csv", ".parquet", ".xlsx"])
@pytest.mark.parametrize("labels", [("3.1", "3.10", "3.2"), ("1", "01", "001")])
def test_a_label_keeps_its_spelling(labels, suffix, rng, tmp_path):
    x, y = rng.normal(size=(2, 60))
    table = pl.DataFrame({"x": np.tile(x, 3), "y": np.tile(y, 3), "v": np.repeat(labels, 60)})
    path = saved(table, tmp_path / f"t{suffix}")
    assert set(ccormine.scan(path, by="v", drop_duplicates=True)["group"]) == set(labels)
    assert set(read(path, as_category=("v*",)).columns[2].levels) == set(labels)
    with pytest.raises(ccormine.CcormineError, match="has 3 units"):
        ccormine.scan(path, unit="v")


def test_compare_tells_two_spellings_apart(rng, write):
    rows = "".join(f"{v},{rng.normal() + 3 * (v == '3.1')}\n" for v in ["3.1", "3.10"] * 60)
    assert "3.10" in ccormine.compare(write(f"v,x\n{rows}"), by="v", quiet=True)["text"][0]


def test_a_time_is_a_number_however_it_is_spelled(rng, write):
    rows = [
        f"{u},{t + 0.5:.{1 + u % 2}f},{rng.normal()},{rng.normal()}"
        for u in range(12)
        for t in range(6)
    ]
    assert ccormine.scan(write("u,t,x,y\n" + "\n".join(rows)), unit="u", time="t")["n"][0] == 72


def test_a_row_of_codes_is_no_data():
    table = read(CASES / "codes_row.csv")
    assert (table.height, "Transform:" in table.notes[0]) == (240, True)
    assert np.corrcoef(table.values[1:3])[0, 1] == pytest.approx(-0.03, abs=0.005)


@pytest.mark.parametrize("date_place", [0, 2])
@pytest.mark.parametrize("as_sheet", [False, True])
def test_two_rows_of_codes_in_any_form(date_place, as_sheet, rng, write, tmp_path):
    rows = [["when", "a", "b", "c"], ["factors", 1, 0, 1], ["tcode", 5, 2, 5]]
    rows += [[f"{1950 + i}-01-01", *rng.normal(40, 3, 3).round(2).tolist()] for i in range(60)]
    rows = [[*row[1 : date_place + 1], row[0], *row[date_place + 1 :]] for row in rows]
    text = "\n".join(",".join(map(str, row)) for row in rows)
    assert read(sheet_of(rows, tmp_path / "t.xlsx") if as_sheet else write(text)).height == 60


def test_a_first_row_with_an_unknown_date_is_data(write):
    rows = "".join(f"{1950 + i}-01-01,{i % 7}.5,{i % 5}.25,{i % 3}.1\n" for i in range(60))
    assert read(write(f"when,a,b,c\nunknown,3.5,2.25,1.1\n{rows}")).height == 61


def test_what_describes_a_peak_is_no_sample(write):
    assert read(CASES / "peaks.csv", transpose=True).height == 60
    renamed = (CASES / "peaks.csv").read_text().replace("row m/z,row retention time", "weight,when")
    (warning,) = read(write(renamed), transpose=True).warnings
    assert '"weight", "when"' in warning


@pytest.mark.parametrize("is_htseq", [False, True])
def test_an_aligners_totals_are_no_genes(is_htseq, write):
    header, *rows = (CASES / "summary_rows.tsv").read_text().splitlines()
    if is_htseq:
        names = "__no_feature", "__ambiguous", "__too_low_aQual", "__not_aligned"
        rows = rows[4:] + [re.sub(r"^\w+", n, row) for n, row in zip(names, rows, strict=False)]
    done = run("scan", write("\n".join([header, *rows])), "--transpose", "--top", 1)
    assert "60 columns scanned" in done.errors
    assert "an aligner's totals" in done.errors


def codes(table):
    return {column.name: column.codes for column in table.columns if column.codes}


def test_a_code_in_one_column_is_sought_in_all():
    path = CASES / "gapcode.csv"
    assert codes(read(path)) == {name: [-99.99] for name in ("beta", "gamma", "delta")}
    assert set(codes(read(path, na_in=(("beta", "-99.99"),)))) == {"gamma", "delta"}
    assert not codes(read(path, na=("-99.99",)))


def test_an_age_of_99_is_no_code_for_being_one_elsewhere():
    table = {"answer": [1, 2, 3, 4, 99] * 20, "age": [*range(20, 100), *range(40, 60)]}
    assert codes(read(table)) == {"answer": [99]}


@pytest.mark.parametrize(
    "source",
    [
        CASES / "grid.csv",
        CASES / "short_years.csv",
        {"dose": [11, 33, 99] * 30},
        {"offset": [-9, 0, 9, 18] * 30},
    ],
)
def test_a_value_that_continues_the_spacing_is_no_code(source):
    assert not codes(read(source))


def test_a_value_on_the_trend_is_no_code(rng):
    x = np.array([1, 2, 3, 4, 9] * 40)
    noise = rng.normal(size=200)
    assert not codes(read({"x": x, "y": 2 * x + noise}))
    assert codes(read({"x": x, "y": 2 * np.where(x == 9, 2.5, x) + noise})) == {"x": [9]}


def test_minus_99_hundredths_among_positive_values_is_a_code(rng):
    a, b = rng.gamma(2, 0.1, (2, 200)).round(3) + 0.001
    a[:4], a[4:7], a[7:9], b[:3] = -0.99, -9.99, -99, -0.99
    found = codes(read({"a": a, "b": b, "r": rng.uniform(-1, 1, 200).round(2).clip(-0.99)}))
    assert {name: sorted(own) for name, own in found.items()} == {
        "a": [-99, -9.99, -0.99],
        "b": [-0.99],
    }


def within_limits(*args, status=0):
    """Run the program with 1 GB of memory for data, beyond what its libraries map."""

    def limit():
        resource.setrlimit(resource.RLIMIT_AS, (1_500_000_000,) * 2)

    done = subprocess.run(
        [*COMMAND, *map(str, args)], capture_output=True, text=True, preexec_fn=limit
    )
    assert done.returncode == status, done.stderr
    return done.stderr


@pytest.mark.slow
@pytest.mark.parametrize("corner", [None, "XFD5000", "XFD1048576", "B2000", "F140"])
def test_a_far_note_is_passed_over(corner, tmp_path):
    rows = [["a", "b", "c"], *([i, i % 7, i % 5] for i in range(100))]
    path = sheet_of(rows, tmp_path / "t.xlsx", **{corner: "note"}) if corner else None
    said = within_limits("columns", path or CASES / "far_note.xlsx")
    assert re.search(r"100 rows, [23] columns", said)
    assert "passed over" in said


@pytest.mark.slow
@pytest.mark.parametrize(
    ("blank", "more"), [("\n", ""), ("\r\n", ""), (",\n", ""), ("\n", "Source: none\n")]
)
def test_ten_million_blank_lines_cost_nothing(blank, more, write):
    rows = "".join(f"{i},{i % 7}\n" for i in range(60))
    assert "60 rows" in within_limits("columns", write(f"a,b\n{rows}{blank * 10**7}{more}"))


@pytest.mark.slow
@pytest.mark.parametrize("first_is_short", [False, True])
def test_very_long_text_is_left_alone(first_is_short, rng, tmp_path):
    which = np.arange(100_000) % 2
    which[: 300 * first_is_short] = 2
    text = pa.DictionaryArray.from_arrays(which.astype("int32"), ["a" * 10**5, "b" * 10**5, "c"])
    table = pa.table({"x": rng.random(100_000), "text": text, "y": rng.random(100_000)})
    pq.write_table(table, path := tmp_path / "t.parquet", store_schema=False)
    assert "long" in within_limits("scan", path, "--measures", "ccor")


@pytest.mark.slow
@pytest.mark.parametrize("options", [(), ("--max-rows", 100)])
def test_an_endless_line_is_refused(options, tmp_path):
    path = tmp_path / "t.csv.gz"
    path.write_bytes(gzip.compress(b"a,b\n") + gzip.compress(b"1" * 10**7) * 1000)
    assert "line that is too long" in within_limits("scan", path, *options, status=1)


def test_a_surveys_second_header_row_names_the_choices(write):
    table = read(CASES / "two_header_rows.xlsx")
    assert table.height == 120
    assert table.names[4:7] == [
        f"Which perks do you use? {c}" for c in ("Gym", "Canteen", "Bicycle")
    ]
    rows = "".join(f"{i},{'yes' if i % 2 else 'no'},{'abc'[i % 3]}\n" for i in range(60))
    assert read(write(f"id,Happy?,Team\n,Response,Response\n{rows}")).height == 60


def test_prose_below_labelled_rows_is_a_footer(tmp_path):
    table = read(CASES / "footer.csv")
    assert (table.height, "Showing top" in table.notes[0]) == (100, True)
    rows = [["place", "a", "b"], *([f"North Place {i}", i, i % 7] for i in range(100)), []]
    notes = [[f"{i} Revised"] for i in range(1, 120)]
    assert read(sheet_of(rows + notes, tmp_path / "t.xlsx")).height == 100


@pytest.mark.parametrize("brackets", [False, True])
def test_a_web_servers_timestamp(brackets, write):
    text = (CASES / "access_log.csv").read_text()
    table = read(write(re.sub(r"(?m)^(\d.*?),", r"[\1],", text) if brackets else text))
    first = dt.datetime(2024, 5, 1, 0, 8, 49, tzinfo=dt.UTC).timestamp()
    assert table.columns[0].kind == "datetime"
    assert table.values[0, 0] + table.columns[0].origin == first


@pytest.mark.parametrize("pattern", ["%Y%m%d", "%Y%m%d%H", "%s"])
def test_a_date_written_as_a_number_is_said_as_a_date_and_scored_as_it_is(pattern, rng):
    days = [dt.datetime(2001, 1, 1, tzinfo=dt.UTC) + dt.timedelta(days=9 * i) for i in range(300)]
    numbers = [int(d.timestamp() if pattern == "%s" else d.strftime(pattern)) for d in days]
    table = pl.DataFrame({"date": numbers, "level": np.arange(300) + rng.normal(0, 10, 300)})
    found = ccormine.explore(table, independent=True, quiet=True)
    assert re.search(r"at 200\d-\d\d-\d\d or earlier", " ".join(found["text"]))
    for figure in json.loads(found.filter(pl.col("text").str.contains("earlier"))["figures"][0]):
        ends = figure["where"]["date"]
        assert table["date"].is_between(ends["from"], ends["to"]).sum() == figure["n"]
    pearson = ccormine.scan(table, independent=True)["pearson"][0]
    assert pearson == pytest.approx(np.corrcoef(table.to_numpy().T)[0, 1], abs=1e-12)


def test_identifiers_of_eight_digits_are_no_dates(rng):
    table = read({"id": rng.integers(19_000_000, 21_000_000, 100), "n": range(200101, 200201)})
    assert [column.date_pattern for column in table.columns] == ["", ""]


def test_a_few_full_timestamps_among_dates_need_no_warning():
    dates = [f"01/{day}/1980" for day in range(10, 30)]
    column = read({"d": [*dates, "1985-04-28T02:53:41.530Z"]}).columns[0]
    assert (column.n, column.warnings) == (21, [])
    assert read({"d": ["1985-04-28T02:53Z", "1985-04-28T02:54"] * 9}).columns[0].warnings


def test_a_duration_is_said_in_its_natural_unit(rng):
    assert re.search(r"from [\d.]+ minutes at", sentences(CASES / "short_durations.csv"))
    seconds = rng.integers(3600, 30_000, 200)
    table = pl.DataFrame({"t": seconds * 1000, "y": seconds + rng.normal(0, 900, 200)})
    said = sentences(table.with_columns(pl.col("t").cast(pl.Duration("ms"))))
    assert "hours" in said
    assert not re.search(r"\d{4} s", said)
    assert read({"lap_start": ["0:03:25", "0:04:00"] * 9}).columns[0].kind == "time"


def test_nat_is_a_name_and_not_a_time_is_missing():
    assert read(CASES / "nat.csv").columns[0].n == 200
    table = read(
        {"who": ["NaT", "Ann", "NAT"] * 9, "when": ["NaT", "2020-01-01", "2020-02-01"] * 9}
    )
    assert [(c.n, c.warnings) for c in table.columns][1] == (18, [])
    assert table.columns[0].n == 27


def test_letters_among_seats_are_levels():
    seats = [*map(str, range(1, 19)), "C", "D"] * 10
    column = read({"seat": seats}).columns[0]
    assert (column.kind, column.n) == ("text", 200)
    assert len(read({"seat": seats}, as_category=("seat",)).columns[0].levels) == 20
    assert read({"seat": seats}, na=("C", "D")).columns[0].kind == "number"
    assert read({"snow": [*map(str, range(18)), "M", "T"] * 10}).columns[0].kind == "number"


@pytest.mark.parametrize("inner", ["", "data", "data/year=2024"])
def test_an_iceberg_table_is_refused(inner, tmp_path):
    (tmp_path / "metadata").mkdir()
    (tmp_path / "metadata" / "00001-a.metadata.json").write_text("{}")
    (tmp_path / "data" / "year=2024").mkdir(parents=True)
    pl.DataFrame({"a": [1, 2]}).write_parquet(tmp_path / "data" / "year=2024" / "0.parquet")
    with pytest.raises(ccormine.CcormineError, match=r"an Iceberg table.*Export"):
        read(tmp_path / inner)


@pytest.mark.parametrize("longest", [7200.0, 200_000.0])
def test_a_time_of_spss_has_one_type(longest, tmp_path):
    table = pd.DataFrame({"t": [60.0, 600.0, longest]})
    pyreadstat.write_sav(table, str(path := tmp_path / "t.sav"), variable_format={"t": "TIME8"})
    found = read(path)
    assert (found.columns[0].kind, found.values[0, 2]) == ("duration", longest)


@pytest.mark.slow
def test_a_target_of_huge_integers(rng, tmp_path):
    x = rng.integers(0, 1000, 300)
    table = pl.DataFrame(
        {"x": x, "y": 2**62 + 3 * x + rng.integers(0, 400, 300), "z": rng.random(300)}
    )
    found = frame("explore", saved(table, tmp_path / "t.parquet"), "--target", "y")
    said = found.filter(pl.col("x") == "x")["text"][0]
    low, high = (int(n.replace(",", "")) - 2**62 for n in re.findall(r"4,611[\d,]+\d", said)[:2])
    assert 0 < low < 1000
    assert 2400 < high < 3400
