"""What a column's name says of time."""

import re

TIME_WORDS = re.compile(
    "year|yr|quarter|qtr|month|mnth|week|wk|day|w(?:eek)?day|date|datetime|hour|hr|minute|time|timestamp|period|wave|visit|step|t|jahr|monat|datum|zeit|jaar|ann[eé]e|mois|jour|a[nñ]o|anno|mes|fecha"
)
TIMESTAMP_WORDS = re.compile("epoch|unix|unixtime|utc|ts|dt|created|updated|modified")
DURATION_WORDS = re.compile(
    "duration|dur|dauer|dur[eé]e|duraci[oó]n|elapsed|length|latency|delay|runtime|uptime|downtime"
    "|wait|waiting|lap|pace|split|spent|taken|watch|talk|handle|hold"
)
WORD = re.compile(r"[A-Z]?[^\W\dA-Z_]+|[A-Z]+(?![a-z])")


def name_words(name: str) -> list[str]:
    """In lower case, but for abbreviations: "HR" is a heart rate, and "T" a temperature."""
    return [word if word in ("HR", "T") else word.casefold() for word in WORD.findall(name)]


def is_named_as_timestamp(name: str) -> bool:
    return not is_named_as_duration(name) and any(
        TIME_WORDS.fullmatch(word) or TIMESTAMP_WORDS.fullmatch(word) for word in name_words(name)
    )


def is_named_as_duration(name: str) -> bool:
    """Whether it is a length of time, as "lap_time" is, and no moment, as "lap_start" is."""
    words = name_words(name)
    is_moment = {"start", "end", "at", "begin", "date"} & set(words)
    return not is_moment and any(map(DURATION_WORDS.fullmatch, words))
