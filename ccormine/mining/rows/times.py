"""Which columns may be a time."""

import re

from ccormine.tables.table import Column

TIME_WORDS = re.compile(
    "year|yr|quarter|qtr|month|mnth|week|wk|day|date|datetime|hour|hr|minute|time|timestamp"
    "|period|wave|visit|step|t|jahr|monat|datum|zeit|jaar|ann[eé]e|mois|jour|a[nñ]o|anno|mes|fecha"
)
WORD = re.compile(r"[A-Z]?[^\W\dA-Z_]+|[A-Z]+(?![a-z])")
MOST_WORDS = 3  # a longer name, such as "cases per year of life", is of something else


def is_date(column: Column) -> bool:
    return column.kind in ("date", "datetime")


def may_be_time(column: Column) -> bool:
    """Whether it holds dates, or has a word for a time in its name."""
    words = [word.casefold() for word in WORD.findall(column.name)]
    return is_date(column) or (len(words) <= MOST_WORDS and any(map(TIME_WORDS.fullmatch, words)))
