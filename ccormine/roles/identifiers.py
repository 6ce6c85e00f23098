"""Whole numbers that are names: of the rows, or of a few categories."""

import re

import numpy as np

from ccormine.roles.columns import ColumnSample
from ccormine.roles.times import is_only_time
from ccormine.tables.cells.conversion import ID_NAME
from ccormine.tables.cells.time_names import name_words

# Not any word that ends so, or "paid" and "lipid" would be identifiers.
RUN_ON_ID = "(?:[cpsu]|hh|pat|patient|person|subj|child|student|school|class|firm|store|user)id"
IDENTIFIER_NAME = re.compile(
    r"[A-Z]{1,3}ID|(?i:(?:.*[\W_])?(?:ids?|key|serial|seqn|obs|case|subject|rownames?|num|number))"
    rf"|(?i:unnamed.*|{RUN_ON_ID})"
)
CODE_WORDS = re.compile(
    "id|code|type|kind|category|cat|class|group|region|sector|industry|district|zone|continent"
    "|country|state|county|site|cent(?:er|re)|race|ethnicity|religion|occupation|status|marital"
    "|married|method|mode|brand|colou?r|species|party|reason|cause|origin|source"
    f"|store|location|station|{RUN_ON_ID}"
)
NEARLY_ALL = 0.9
MOST_CODES = 60
# Von Neumann's ratio is about 1 for names, and under 0.2 for most quantities.
LEAST_ROUGHNESS = 0.4
# The |ρ| with another column from which an unnamed count of the rows is taken as a quantity.
STRONG_RELATION = 0.4


def has_identifier_name(name: str) -> bool:
    return bool(ID_NAME.fullmatch(name) or IDENTIFIER_NAME.fullmatch(name))


def has_code_name(name: str) -> bool:
    words = name_words(name)
    return bool(words) and bool(CODE_WORDS.fullmatch(words[-1])) and "per" not in words


def is_identifier(sample: ColumnSample, place: int) -> bool:
    """Whether a column of whole numbers names the rows, by its name or by counting them."""
    name, counts = sample.name(place), sample.counts(place)
    if is_only_time(name, "number") or len(counts) < NEARLY_ALL * counts.sum():
        # Most rows have their own value, but an identifier may repeat.
        is_named = name_words(name)[-1:] == ["id"] or re.fullmatch(RUN_ON_ID, name.lower())
        return bool(is_named) and len(counts) > MOST_CODES
    if has_identifier_name(name) or (has_code_name(name) and len(counts) == counts.sum()):
        return True
    counts_rows = (np.diff(sample.values(place) / 2) == 0.5).all()  # halves cannot overflow
    return bool(counts_rows) and not has_strong_relation(sample, place)


def has_strong_relation(sample: ColumnSample, place: int) -> bool:
    """By the correlation ratio of any other column, over ten stretches of this one."""
    stretches = sample.levels(place) * 10 // len(sample.counts(place))
    sizes = np.bincount(stretches).clip(1)
    others = (
        row for other, row in zip(sample.compared, sample.ranks, strict=True) if other != place
    )
    explained = (np.bincount(stretches, row) ** 2 @ (1 / sizes) for row in others)
    return max(explained, default=0) - len(sizes) > STRONG_RELATION**2 * sample.height


def is_code(sample: ColumnSample, place: int) -> bool:
    """Whether its name says that it holds codes, and other columns jump about along it.

    Neither can tell a code from a count by itself.
    """
    is_named = has_code_name(sample.name(place))
    has_few_values = 3 <= len(sample.counts(place)) <= min(MOST_CODES, sample.height / 5)
    return is_named and has_few_values and sample.roughness(place) >= LEAST_ROUGHNESS
