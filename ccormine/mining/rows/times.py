"""Which columns may be a time."""

import re

from ccormine.tables.table import Column

TIME_WORDS = re.compile(
    "year|yr|quarter|qtr|month|mnth|week|wk|day|w(?:eek)?day|date|datetime|hour|hr|minute|time|timestamp|period|wave|visit|step|t|jahr|monat|datum|zeit|jaar|ann[eé]e|mois|jour|a[nñ]o|anno|mes|fecha"
)
WORD = re.compile(r"[A-Z]?[^\W\dA-Z_]+|[A-Z]+(?![a-z])")
MOST_WORDS = 3  # a longer name, such as "cases per year of life", is of something else


def is_date(column: Column) -> bool:
    return column.kind in ("date", "datetime")


def name_words(name: str) -> list[str]:
    """In lower case, but for abbreviations: "HR" is a heart rate, and "T" a temperature."""
    return [word if word in ("HR", "T") else word.casefold() for word in WORD.findall(name)]


def may_be_time(column: Column) -> bool:
    """Whether it holds dates, or has a word for a time in its name."""
    words = name_words(column.name)
    return is_date(column) or (len(words) <= MOST_WORDS and any(map(TIME_WORDS.fullmatch, words)))


def is_only_time(name: str, kind: str) -> bool:
    """Whether it is a date, or named as nothing but a time, like "day_of_week" or "yearID"."""
    words = [word for word in name_words(name) if word not in ("of", "id")]
    is_named = bool(words) and all(map(TIME_WORDS.fullmatch, words))
    return kind in ("date", "datetime") or is_named
