"""What each option means: one text for `--help` and for the functions' docstrings.

A name in braces is another option, which is spelled for the reader.
"""

from collections.abc import Callable

from ccormine.measures.registry import MEASURES
from ccormine.options import DELIMITERS

HELP = {
    "min_n": "Fewest rows on which the columns all have a value. At least 10.",
    "top": "Only the first N results; 0 for all.",
    "min_score": "Only pairs that score at least S.",
    "fdr": "Only pairs with q at most Q. Applied before {top}.",
    "target": "Only pairs with this column.",
    "on": "Match the rows of two tables, or of {samples}, by this column.",
    "by": "Scan within each group, into one ranking.",
    "include": "Only these columns: an exact name, or else a glob.",
    "exclude": "Not these columns.",
    "categories": "Score text columns that have few levels.",
    "given": "Score what is left among rows that are alike in this column. Up to twelve.",
    "depth": "Each row is a sample of counts, raw or scaled: take out its depth, as {given} would.",
    "series": "The rows are in order of time. p allows for that.",
    "time": "The rows are a series, once sorted by this column.",
    "unit": "Rows with one value of this column are repeated measurements.",
    "lags": "Look up to K steps of a series each way, and score each pair at its best lag.",
    "independent": "The rows are independent, however they look.",
    "measures": "Any of {all_measures}. Ccor, the ρ in use and what is ranked by are added.",
    "measure": "Any one of scan's measures, or p or q.",
    "rank_by": "M or M-rho, for any measure M. Signed measures count by size.",
    "rho": "The correlation that is subtracted: spearman or pearson.",
    "test": "What p tests: ccor, or broad, which sees fainter relations and rare values.",
    "bandwidth": "Ccor's window reaches B·n^(−1/4) each way. From 0.01 to 1.",
    "mic_budget": "The most cells in a grid of MIC; 0 for no cap.",
    "neighbors": "How many nearest neighbours mi and micor use.",
    "alpha": "The order of tsallis and renyi. Between 0 and 1.",
    "seed": "Seeds all that is random, such as how ties are broken.",
    "split_by": "Colour the points by this column.",
    "versus": "A column of the second set.",
    "permutations": "For p, which is at least 1/(N + 1). With 0, p is left empty.",
    "screen": "Score only the pairs that a quick look finds promising. It can miss some.",
    "threads": "How many threads. By default, the cores that this process may use.",
    "checkpoint": "Save progress in this folder, and go on from it.",
    "scheduler": "Score on the workers of the Dask scheduler at this address.",
    "quiet": "No summary or progress; only warnings.",
    "transpose": "Variables are in rows, and samples in columns.",
    "samples": "A table of what is known of each row. Its columns are paired only as {target}.",
    "delimiter": "A character, or {all_delimiters}. Detected by default.",
    "encoding": "The text's encoding, such as cp1250. Detected by default.",
    "decimal": "The decimal mark. Detected by default.",
    "skip_rows": "Lines above the header. Detected by default.",
    "header": "Whether the first row holds names. Detected by default.",
    "na": "One more mark of a missing value.",
    "na_in": "A mark of a missing value in one column, or in a glob.",
    "not_na": "A usual mark of a missing value that is a value here.",
    "order": "Scan a text column's levels in this order.",
    "pivot": "Of a long table: a row for each ID (or A,B), and a column of VALUE for each NAME.",
    "date_format": "How dates are written, such as '%d/%m/%Y'.",
    "sheet": "A workbook's sheet, by name or from 1. Of an .h5ad, a layer or raw.",
    "drop_duplicates": "Keep one of each set of equal rows.",
}


def help_of(keyword: str, spell: Callable[[str], str] = str) -> str:
    names = {name: spell(name) for name in HELP}
    lists = {"all_measures": ", ".join(MEASURES), "all_delimiters": ", ".join(DELIMITERS)}
    return HELP[keyword].format(**names, **lists)
