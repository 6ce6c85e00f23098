"""Text formats that say what they are, and so need no guessing."""

import importlib
import re
from collections.abc import Callable, Collection

from ccormine.options import Reading
from ccormine.tables.raw import RawTable

Reader = Callable[[bytes, RawTable, Reading, Collection[str]], None]

# The name, how the file starts, and "module.function" in this package.
FORMATS = (
    ("GEO series matrix", rb"!(?:Series|Sample)_\w+\t|!series_matrix_table_begin", "tabular.geo"),
    ("GCT", rb'"?#1\.[23]"?\s*\n\d+\s', "tabular.gct"),
    ("featureCounts", rb"(?:#.*\n)?Geneid\tChr\tStart\tEnd\tStrand\tLength\t", "tabular.counts"),
    ("EPW", rb"LOCATION,(?:.*\n){1,12}?DATA PERIODS,", "epw.read"),
    ("ARFF", rb"(?:\s*+%.*+\n)*+\s*+(?i:@relation)\s", "arff.read"),
    ("Matrix Market", rb"(?i:%%?MatrixMarket)\s", "matrix_market.read"),
    (
        "IPAC",
        rb"(?:[ \t]*+(?:\\.*+)?\n)*+(?:\|.*\|[ \t]*+\n){1,4}+\s*+[^|\n]++(?:\n|$)",
        "ipac.read",
    ),
    ("JSON", rb'\s*+(?:\[\s*+)?\{\s*+"', "json_records.read"),
)


def reader_for(data: bytes) -> tuple[str, Reader] | None:
    """The name and the reader of the format that the text starts as, if any."""
    for name, start, reader in FORMATS:
        if re.match(start, data):
            module, function = reader.split(".")
            return name, getattr(importlib.import_module(f"{__name__}.{module}"), function)
    return None
