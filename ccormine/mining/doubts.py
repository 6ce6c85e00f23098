"""Signs that rows are not independent, which would make p and q far too small."""

from collections.abc import Sequence

from ccormine.evidence.dependent.neighbours import resemble_neighbours
from ccormine.pairs.sorted_columns import SortedColumns
from ccormine.phrases import counted
from ccormine.tables.reshaping.duplicates import repeated_rows
from ccormine.tables.table import Table

MOST_GROUPS = 8
NEIGHBOURS = "rows resemble their neighbours"
DUPLICATES = "rows repeat"


def doubts_about(table: Table, groups: Sequence[SortedColumns]) -> dict[str, str]:
    """For each sign that is there, a warning with the remedy."""
    doubts = {}
    if any(resemble_neighbours(group.mid) for group in groups[:MOST_GROUPS]):
        doubts[NEIGHBOURS] = (
            f"{NEIGHBOURS}, so p and q are too small. For a time series give --series or "
            "--time COL, and for repeated measurements --unit COL. --independent overrules this."
        )
    if repeats := repeated_rows(table):
        doubts[DUPLICATES] = (
            f"{counted(repeats, 'row')} repeat the numbers of another, more than chance explains, "
            "so p and q are too small. Give --drop-duplicates, or --unit COL if a column names "
            "what is repeated. --independent overrules this."
        )
    return doubts
