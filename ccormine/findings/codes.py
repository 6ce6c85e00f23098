"""Whole numbers whose order means nothing."""

import re

import numpy as np

from ccormine.arrays import Floats, Ints
from ccormine.findings.scatter import one_hot
from ccormine.findings.thresholds import (
    ALIKE,
    FAINT,
    FEWEST_IN_A_GROUP,
    FEWEST_ROWS,
    MOST_BINS,
    NEAR_COPY,
    ROUGH,
)
from ccormine.findings.variables import Variable
from ccormine.tables.cells.time_names import name_words

# Things that are numbered, and not measured.
LABEL_WORDS = re.compile(
    "id|code|subj|subject|patient|participant|site|plot|block|batch|cluster|cent(er|re)|hospital|"
    "clinic|district|county|state|country|.?region|zip|zipcode|isbn|fips|race|occupation|industry"
)


def is_code(variable: Variable, rows: Ints, ranks: Floats) -> bool:
    """`ranks` has other columns on these rows, from 0 to 1 and with 0 for a gap."""
    count, word = len(variable.distinct), (name_words(variable.name) or [""])[-1]
    if variable.scale.kind != "number" or variable.is_time or count < 3:
        return False
    if LABEL_WORDS.fullmatch(word) and (variable.is_whole or count <= FEWEST_IN_A_GROUP):
        return True
    if not variable.is_whole or count > ALIKE * variable.counts.sum():
        return False
    values = variable.values[variable.present]
    is_numbering = (
        variable.distinct[0] in (0, 1)
        and NEAR_COPY * variable.distinct[-1] <= count > 2 * MOST_BINS
    )
    if is_numbering and not variable.is_clock and np.count_nonzero(np.diff(values)) < count:
        return True  # of units, each with its rows together
    return (
        count <= FEWEST_IN_A_GROUP
        and float(np.ptp(variable.distinct)) < 2 * MOST_BINS
        and roughness(variable, rows, ranks) >= ROUGH
    )


def roughness(variable: Variable, rows: Ints, ranks: Floats) -> float:
    """How far the other columns' means move from each level to the next, against all levels."""
    members = one_hot(variable.distinct.searchsorted(variable.values[rows]))[
        : len(variable.distinct)
    ]
    members = members[members.sum(axis=1) >= max(FEWEST_ROWS, FAINT**2 / 2 * len(rows))].T
    if (levels := members.shape[1]) < 3:
        return 0.0
    counts = (ranks > 0) @ members
    means = ranks @ members / counts.clip(1)
    noise = (1 / (12 * counts.clip(1))).mean(axis=1)
    spread = means.var(axis=1, ddof=1)
    telling = (spread > np.maximum(5 * noise, FAINT**2 / 8)) & (counts.min(axis=1) >= 3)
    if telling.sum() < 2:
        return 0.0
    steps = (np.diff(means) ** 2).mean(axis=1) / 2
    # The ratio of a straight line is taken off, since with few levels it is far from 0.
    straight = 6 / (levels * (levels + 1))
    ratio = (steps - noise)[telling].sum() / (spread - noise)[telling].sum()
    return float((ratio - straight) / (1 - straight))
