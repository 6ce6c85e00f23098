"""Signs that rows are not independent, which would make p and q far too small."""

from collections.abc import Sequence

from ccormine.evidence.dependent.neighbours import resemble_neighbours
from ccormine.messages.phrases import counted
from ccormine.messages.spelling import COL, option
from ccormine.pairs.sorted_columns import SortedColumns
from ccormine.tables.reshaping.duplicates import repeated_rows
from ccormine.tables.table import Table

MOST_GROUPS = 8
NEIGHBOURS = "rows resemble their neighbours"
DUPLICATES = "rows repeat"


def dependent_row_warnings(table: Table, groups: Sequence[SortedColumns]) -> dict[str, str]:
    """For each sign that is there, a warning with the remedy."""
    row_warnings = {}
    if any(resemble_neighbours(group.mid) for group in groups[:MOST_GROUPS]):
        row_warnings[NEIGHBOURS] = (
            f"{NEIGHBOURS}, so p and q are too small. For a time series give "
            f"{option('series', True)} or {option('time', COL)}, and for repeated measurements "
            f"{option('unit', COL)}. {option('independent', True)} overrules this."
        )
    if repeats := repeated_rows(table):
        row_warnings[DUPLICATES] = (
            f"{counted(repeats, 'row')} repeat the numbers of another, more than chance explains, "
            f"so p and q are too small. Give {option('drop_duplicates', True)}, or "
            f"{option('unit', COL)} if a column names what is repeated. "
            f"{option('independent', True)} overrules this."
        )
    return row_warnings
