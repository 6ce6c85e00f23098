"""Files as people save them give the numbers of their clean twins."""

import bz2
import codecs
import csv
import gzip
import importlib
import io
import lzma
import zipfile

import numpy as np
import polars as pl
import pytest
import xlsxwriter
from hypothesis import given, settings
from hypothesis import strategies as st

from ccormine import CcormineError
from ccormine.options import Reading
from ccormine.system import machine
from ccormine.tables.formats import streams
from ccormine.tables.reading import read_table

NAMES = ["größe", "b", "c"]
VALUES = np.array([[1.5, 2.25, 3.0, 4.5], [10, 30, 20, 40], [0.1, np.nan, -0.3, 0.4]])
HEADER, BODY = "größe,b,c\n", "1.5,10,0.1\n2.25,30,\n3,20,-0.3\n4.5,40,0.4\n"
CLEAN = HEADER + BODY
FRAME = pl.DataFrame(VALUES.T, NAMES, nan_to_null=True)
zstd = importlib.import_module(streams.ZSTD)


def read(path, **options):
    return read_table(path, Reading(**options))


def assert_clean(table, names=NAMES):
    scanned = [i for i, column in enumerate(table.columns) if not column.skipped]
    assert [table.names[i] for i in scanned] == names
    np.testing.assert_array_equal(table.values[scanned], VALUES)


def zipped(**members):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return out.getvalue()


def written(method):
    getattr(FRAME, method)(out := io.BytesIO())
    return out.getvalue()


def workbook(**sheets):
    with xlsxwriter.Workbook(out := io.BytesIO()) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for i, row in enumerate(rows):
                sheet.write_row(i, 0, row)
    return out.getvalue()


def each_row(template):
    return "".join(template.format(row=row, i=i) + "\n" for i, row in enumerate(BODY.split()))


TWINS = {
    "bom": codecs.BOM_UTF8 + CLEAN.encode(),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "cp1252": CLEAN.encode("cp1252"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.strip(),
    "tabs": CLEAN.replace(",", "\t"),
    "pipes": CLEAN.replace(",", " | "),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "runs of spaces": " " + CLEAN.replace(",\n", ",NA\n").replace(",", "   "),
    "sep line": "sep=;\n" + CLEAN.replace(",", ";"),
    "titles": "Survey, 2024\n# exported by the lab's \"tool\n\n" + CLEAN,
    "padded titles": "Survey,,\nRows:,4,\n,,\n" + CLEAN,
    "long preamble": "# a remark\n" * 500 + CLEAN,
    "numpy's header": "# " + CLEAN,
    "units": HEADER + "m,kg,s\n" + BODY,
    "blank rows": CLEAN.replace("\n", "\n\n") + " \n",
    "comment among rows": CLEAN.replace("3,20", "# recalibrated\n3,20"),
    "notes below": CLEAN + "\nSource: a survey\nSee also, page two\n",
    "padded notes below": CLEAN + ",,\nSource: a survey,,\n",
    "total": CLEAN + "Total,100,0.2\n",
    "trailing separators": CLEAN.replace("\n", ",\n"),
    "trailing separators in rows": HEADER + BODY.replace("\n", ",\n"),
    "R": HEADER + each_row('"r{i}",{row}'),
    "R with spaces": (HEADER + each_row('"r {i}",{row}')).replace(",\n", ",NA\n").replace(",", " "),
    "pandas": "," + HEADER + each_row("{i},{row}"),
    "stray quotes": "t," + HEADER + each_row('{i}" pipe x,{row}'),
    "padded quotes": "t," + HEADER + each_row(' "a, b" ,{row}'),
    "line breaks in cells": "t," + HEADER + each_row('"a\n\nb",{row}'),
    "gzip": gzip.compress(CLEAN.encode("utf-16")),
    "zstd": zstd.compress(CLEAN.encode()),
    "bz2": bz2.compress(CLEAN.encode()),
    "xz": lzma.compress(CLEAN.encode()),
    "zip": zipped(**{"t.csv": CLEAN, "__MACOSX/._t.csv": "junk"}),
    "parquet": written("write_parquet"),
    "arrow": written("write_ipc"),
    "arrow stream": written("write_ipc_stream"),
    "workbook": workbook(one=[["Survey"], [], NAMES, *FRAME.rows(), [], ["Source: a survey"]]),
}


@pytest.mark.parametrize("form", TWINS)
def test_an_ordinary_file_reads_as_its_clean_twin(form, write):
    assert_clean(read(write(TWINS[form], "[any] name*.dat")))


@pytest.mark.parametrize("form", ["titles", "units", "notes below", "total", "R", "cp1252"])
def test_what_was_passed_over_or_guessed_is_said(form, write):
    table = read(write(TWINS[form]))
    assert table.notes + table.warnings


@pytest.mark.parametrize(
    ("name", "encoding"), [("температура", "cp1251"), ("気温の平均", "cp932"), ("coût €", "cp1252")]
)
def test_code_pages(name, encoding, write):
    assert_clean(read(write(f"{name},b,c\n{BODY}".encode(encoding))), [name, "b", "c"])


def test_no_header_is_noticed(write):
    table = read(write(BODY))
    assert_clean(table, ["column_1", "column_2", "column_3"])
    assert "header=True" in table.warnings[0]


@pytest.mark.parametrize("names", [["1990", "2000", "2005"], ["0", "1", "2"]])
def test_names_may_be_numbers(names, write):
    assert_clean(read(write(",".join(names) + "\n" + BODY)), names)


def test_duplicate_and_empty_names(write):
    table = read(write("a,a,,a_2\n1,2,3,4\n5,6,7,8\n"))
    assert table.names == ["a", "a_3", "column_3", "a_2"]
    assert "duplicate" in table.warnings[0]


def test_overrides(write):
    text = "x~y~z\n1~2~3\n0.5~1~2\n" + BODY.replace(",\n", ",-999.0\n").replace(",", "~")
    options = {"delimiter": "~", "skip_rows": 2, "header": True, "na": ("-999",)}
    assert_clean(read(write(text), **options), ["0.5", "1", "2"])
    assert read(write(CLEAN), header=False).height == 5
    assert read(write("ř,b\n1,2\n".encode("cp1250")), encoding="cp1250").names == ["ř", "b"]


def test_transpose(write):
    rows = "größe\tsize\t1.5\t2.25\t3\t4.5\nb\tbees\t10\t30\t20\t40\nc\tseas\t0.1\tNA\t-0.3\t0.4\n"
    table = read(write("gene\tdescription\ts1\ts2\ts3\ts4\n" + rows), transpose=True)
    assert_clean(table)
    assert table.row_names.to_list() == ["s1", "s2", "s3", "s4"]
    assert_clean(read(FRAME.to_pandas().T, transpose=True))


def test_sheets(write):
    path = write(workbook(cover=[["Hello"]], data=[NAMES, *FRAME.rows()]))
    assert_clean(read(path, sheet="data"))
    assert_clean(read(path, sheet=2))
    with pytest.raises(CcormineError, match='Did you mean "data"'):
        read(path, sheet="date")


def test_a_sheet_keeps_every_digit_beside_text(write):
    small = [1.234567890123e-12, 2e-13, 0.1234567890123]
    path = write(workbook(one=[["a", "b"], ["n/a", 1], *([value, 2] for value in small)]))
    assert read(path).values[0, 1:].tolist() == small


def test_a_folder_of_parts_is_one_table(tmp_path):
    for part, rows in (("site=a", FRAME[:1]), ("site=b", FRAME[1:].select(reversed(NAMES)))):
        (tmp_path / part).mkdir()
        rows.write_parquet(tmp_path / part / "0.parquet")
    (tmp_path / "_SUCCESS").touch()
    assert_clean(read(tmp_path))
    assert read(tmp_path).names[-1] == "site"
    FRAME.drop("b").write_parquet(tmp_path / "z.parquet")
    with pytest.raises(CcormineError, match=r"z\.parquet has other columns"):
        read(tmp_path)


LONG = CLEAN + BODY * 100
BROKEN = {
    "line 406: 4 cells": LONG + "1,2,3,4\n" + BODY,
    "line 2: 6 cells": HEADER + "1,5,2,5,3,5\n" * 9,
    "line 406: a quote is not closed": LONG + '1,"2,3\n' + BODY,
    "line 3: a quote is not closed": HEADER + '1,2,3\n"4"x,5,6\n' + BODY,
    "ends in line 406": LONG + "1,2",
    "damaged gzip file: it fails by byte": gzip.compress(LONG.encode())[:-9],
    "damaged zstd": zstd.compress(LONG.encode())[:-9],
    "damaged bz2": bz2.compress(LONG.encode())[:-9],
    "damaged xz": lzma.compress(LONG.encode())[:-9],
    "damaged zip": TWINS["workbook"][:-99],
    "damaged Parquet": TWINS["parquet"][:-9],
    "damaged Arrow": TWINS["arrow"][:-9],
    "holds 2 files": zipped(a=CLEAN, b=CLEAN),
    "not valid utf-16": CLEAN.encode("utf-16")[:-1],
    r"binary \(byte 8 is 0x00": b"\x89PNG\r\n\x1a\n" + bytes(range(256)) * 9,
    "is JSON, but no list of records": '{"a": [1, 2], "b": [2, 3]}',
    "the limit is 1,000,000": "a," * 1_000_001 + "\n" + "1," * 1_000_001,
}


@pytest.mark.parametrize("message", BROKEN)
def test_a_broken_file_gets_an_error_that_says_where(message, write):
    with pytest.raises(CcormineError, match=message):
        read(write(BROKEN[message]))


@pytest.mark.parametrize("first", ["1", '"1"', '"1,000"'])
def test_short_rows_are_reported(first, write):
    table = read(write(LONG + f"{first},2\n" + BODY))
    assert "1 row too short, the first on line 406" in table.warnings[0]
    assert table.height == 409


def test_an_archive_larger_than_memory_is_refused(write, tmp_path, monkeypatch):
    (tmp_path / "membership").write_text("0::/")
    (tmp_path / "memory.max").write_text(str(200 * 10**6))
    monkeypatch.setattr(machine, "CGROUPS", tmp_path)
    monkeypatch.setattr(machine, "MEMBERSHIP", tmp_path / "membership")
    bomb = gzip.compress(b"1,2\n" * (1 << 22)) * 7  # 117 MB
    with pytest.raises(CcormineError, match=r"unpacked, at .* and 0.20 GB are free"):
        read(write(bomb))


@st.composite
def dialects(draw):
    delimiter = draw(st.sampled_from(",;\t| "))
    return {
        "delimiter": delimiter,
        "decimal": draw(st.sampled_from(".,")),
        "grouped": draw(st.booleans()),
        "missing": draw(
            st.sampled_from(["NA", "n/a", ".", "-", "#N/A", "MM", ":"] + [""] * (delimiter != " "))
        ),
        "line_end": draw(st.sampled_from(["\n", "\r\n", "\r"])),
        "quoting": draw(st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])),
        "encoding": draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"])),
        "title": draw(
            st.sampled_from(["", "Results\n\n", "# made by hand, twice\n", "LAT:{0}52.3\n\n"])
        ),
        "tail": draw(st.sampled_from(["", "{0}\n" * 70, "\nAnnual\nyear{0}total\n2020{0}5\n"])),
        "first_name": draw(st.sampled_from(["größe 0", "x^2"])),
        "streams": draw(st.integers(1, 2)),
        "pack": draw(st.sampled_from([bytes, gzip.compress, bz2.compress, lzma.compress])),
    }


@pytest.mark.slow
@settings(max_examples=300)
@given(dialects(), st.integers(0, 2**32), st.integers(2, 6), st.integers(10, 260))
def test_random_tables_in_random_dialects_read_back(tmp_path_factory, dialect, seed, width, rows):
    rng = np.random.default_rng(seed)
    decimals = rng.choice([1, 2, 4], width)
    values = rng.normal(size=(width, rows)) * 10.0 ** rng.integers(0, 7, (width, 1))
    values = np.array([column.round(d) for column, d in zip(values, decimals, strict=True)])
    values[1:][rng.random((width - 1, rows)) < 0.1] = np.nan
    names = [dialect["first_name"], *(f"größe {i}" for i in range(1, width))]

    def spell(value, places):
        text = f"{value:{',' * dialect['grouped']}.{places}f}"
        text = text.translate(str.maketrans(".,", ",.")) if dialect["decimal"] == "," else text
        return dialect["missing"] if np.isnan(value) else text

    out = io.StringIO()
    out.write(dialect["title"].format(dialect["delimiter"]))
    writer = csv.writer(
        out,
        delimiter=dialect["delimiter"],
        quoting=dialect["quoting"],
        lineterminator=dialect["line_end"],
    )
    writer.writerows([names, *(map(spell, row, decimals) for row in values.T)])
    path = tmp_path_factory.getbasetemp() / "dialect"
    text = out.getvalue() + dialect["tail"].format(dialect["delimiter"]).replace(
        "\n", dialect["line_end"]
    )
    data = text.encode(dialect["encoding"])
    cut = len(data) // dialect["streams"]
    path.write_bytes(dialect["pack"](data[:cut]) + dialect["pack"](data[cut:]))
    table = read(path)
    assert table.names == names
    np.testing.assert_array_equal(table.values, values)
