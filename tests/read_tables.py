"""What the reader makes of a table."""

import polars as pl

from ccormine.options import Reading
from ccormine.tables.reading import read_table


def read(source, **options):
    return read_table(source, Reading(**options))


def scanned(table):
    return [c.name for c in table.columns if not c.skipped and c.role == "measurement"]


def column_of(cells):
    table = read(pl.DataFrame({"v": cells}))
    return table.columns[0], table.values[0]
