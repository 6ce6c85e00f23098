"""What columns' names suggest. That breaks ties and orders the list, and never hides a relation."""

import functools
import itertools
import re

from ccormine.tables.cells.time_names import TIME_WORDS, name_words

OUTCOME_WORDS = re.compile(
    "l?(?:price|wages?|fare|rent|sales|cost|charges?|salary|earnings|income|revenue|profit|value"
    "|yield|demand|usage|strength|quality|mpg|output|outcome|target|response|class|label|churn"
    "|survived|died|deaths?|mortality|default|rating|score|y)"
)
SHORTEST_STEM = 3


def is_outcome(name: str) -> bool:
    """Whether people would expect it as y."""
    return any(map(OUTCOME_WORDS.fullmatch, name_words(name)[-1:]))


@functools.lru_cache(4096)
def long_words(name: str) -> frozenset[str]:
    return frozenset(word for word in name_words(name) if len(word) >= SHORTEST_STEM)


def is_time_like(name: str, date: str) -> bool:
    """Whether it names a time that belongs with this date, as "dep_time" does with "dep_date"."""
    return any(map(TIME_WORDS.fullmatch, name_words(name))) and name_one_thing(name, date)


def name_one_thing(a: str, b: str) -> bool:
    """As "garage_area" and "garage_cars" do, or "BPSys1" and "BPSys2", or two times of day."""
    ours, theirs = long_words(a), long_words(b)
    if re.sub(r"\d+", "#", a) == re.sub(r"\d+", "#", b):  # such as two of a row of sensors
        return True
    if not ours or not theirs:
        return False
    letters = zip(a.casefold(), b.casefold(), strict=False)
    stem = len(list(itertools.takewhile(lambda both: both[0] == both[1], letters)))
    are_times = all(any(map(TIME_WORDS.fullmatch, words)) for words in (ours, theirs))
    share_words = 3 * len(ours & theirs) >= min(len(ours), len(theirs)) and not ours.isdisjoint(
        theirs
    )
    return share_words or are_times or stem >= max(SHORTEST_STEM, min(len(a), len(b)) / 2)
