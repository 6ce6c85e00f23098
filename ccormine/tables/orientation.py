"""Whether a table seems to have its variables in rows, as tables of genes and taxa do."""

import re

from ccormine.messages.phrases import quoted
from ccormine.messages.spelling import option
from ccormine.tables.table import Table

FEATURE_HEADER = re.compile(
    r"(?i)#?(?:gene|probe(?:set)?|feature|otu|asv|taxon|transcript|protein|peptide|metabolite|cpg)"
    r"s?(?:[\W_]?(?:id|name|symbol))?|id_ref"
)
FEATURE_NAME = r"^(?:ENS[A-Z]*[GT]\d{6}|ILMN_\d|cg\d{8}$|(?:OTU|ASV|Otu)_?\d)|\d(?:_[a-z])?_at$"
FEWEST_SAMPLES = 10
NEARLY_ALL = 0.9


def transposing_advice(table: Table) -> str:
    """A warning if the first column names genes or the like, and the rest are numbers."""
    first, others = table.columns[0], table.columns[1:]
    if table.is_transposed or table.first_table or first.kind != "text" or first.cells is None:
        return ""
    numbers = sum(column.kind == "number" for column in others)
    if numbers < max(FEWEST_SAMPLES, NEARLY_ALL * len(others)) or table.height < 2 * numbers:
        return ""
    names = first.cells.drop_nulls()
    are_features = FEATURE_HEADER.fullmatch(first.name.strip()) or 2 * names.str.contains(
        FEATURE_NAME
    ).sum() > len(names)
    if not are_features or names.n_unique() < NEARLY_ALL * table.height:
        return ""
    return (
        f"each row of {table.name} looks like a variable, such as {quoted(names[0], 30)}, and each "
        f"column like a sample. To score pairs of its rows, give {option('transpose', True)}."
    )
