"""Formats that are not read, each with the way to a table."""
# ruff: noqa: E501  (a format on each line reads best)

import re

from ccormine.errors import CcormineError

SQL = 'Export a table: {} FILE "SELECT * FROM name" > table.csv'
REFUSED = (
    ("a tar archive", rb"(?s:.{257})ustar[\0 ]", "Unpack it first, with tar -xf."),
    ("a netCDF file", rb"CDF[\x01\x02\x05]", "Export a table with xarray's to_dataframe().to_parquet()."),
    ("one of R's own files", rb"RD[AXB][23]\n|X\n\0\0\0[\x02\x03]", 'In R, load it and write.csv(table, "table.csv").'),
    ("an SQLite database", rb"SQLite format 3\0", SQL.format("sqlite3 -header -csv")),
    ("a DuckDB database", rb"(?s:.{8})DUCK(?s:.)\0\0\0", SQL.format("duckdb -csv")),
    ("an Access database", rb"\0\x01\0\0Standard (?:Jet|ACE) DB", "Export a table with mdb-export."),
    ("a MATLAB file", rb"MATLAB \d\.\d MAT-file", "In MATLAB, export it with writetable."),
    ("a NumPy array", rb"\x93NUMPY", "Pass numpy.load(FILE) to ccormine in Python."),
    ("a Python pickle", rb"\x80[\x02-\x05][\x95c}\]]", "Load it in Python, and save it with to_parquet()."),
    ("a PDF", rb"%PDF-\d", "Look for the table as CSV or a workbook."),
    ("a 7z or RAR archive", rb"7z\xbc\xaf|Rar!\x1a", "Unpack it first."),
    ("XML or a web page", rb"(?:\xef\xbb\xbf)?\s*+(?i:<\?xml|<!doctype|<html)", "Export the table as CSV."),
)  # fmt: skip


def refuse_known(data: bytes, name: str) -> None:
    for what, start, remedy in REFUSED:
        if re.match(start, data):
            raise CcormineError(f"{name} is {what}, which ccormine does not read. {remedy}")
