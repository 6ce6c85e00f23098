"""Levels that differ only in spelling, as Adelie, ADELIE and "Adelie." do."""

import re
import unicodedata
from collections import defaultdict

from ccormine.messages.phrases import counted, listed, quoted
from ccormine.tables.table import Column

MOST_SPELLINGS = 1000  # with more, a column is free text or names
# A spelling is a slip if the usual one is so many times as common. The first is for a single cell.
TIMES_ONE_SLIP, TIMES_SLIPS = 5, 50
# A terminal's colour codes, the NUL of fixed-width exports, and characters of no width.
UNSEEN = re.compile(r"\x1b\[[\d;]*m|[\x00\xad\u200b-\u200f\ufeff]")
SHORTEST_WORD = 3  # in anything shorter, case may be the meaning: the genotypes AA, Aa and aa


def folded(level: str) -> str:
    """The level without case, full-width letters, unseen characters or a final full stop."""
    plain = unicodedata.normalize("NFKC", UNSEEN.sub("", level)).casefold()
    return " ".join(plain.split()).rstrip(".") or level


def merge_spellings(column: Column) -> list[str]:
    """Respell the rare spellings of each level, and warn of common ones. Returns what was done."""
    if column.cells is None or column.cells.head(10 * MOST_SPELLINGS).n_unique() > MOST_SPELLINGS:
        return []
    counted_levels = column.cells.drop_nulls().alias("level").value_counts()
    if counted_levels.height > min(MOST_SPELLINGS, column.n / 2):
        return []
    counts = dict(counted_levels.iter_rows())
    spellings = defaultdict(list)
    for level in sorted(counts, key=lambda level: (-counts[level], level)):
        spellings[folded(level)].append(level)
    slips = {}
    for key, (usual, *others) in spellings.items():
        is_word = len(key) >= SHORTEST_WORD
        for other in others:
            is_lone = counts[other] == 1 and counts[usual] >= TIMES_ONE_SLIP
            if is_lone or (is_word and counts[usual] >= TIMES_SLIPS * counts[other]):
                slips[other] = usual
        common = [other for other in others if other not in slips]
        if common and is_word and not column.warnings:
            column.warnings.append(
                f"{listed([usual, *common])} differ only in spelling, and are separate levels. "
                "If they are one, spell them alike."
            )
    if not slips:
        return []
    column.cells = column.cells.replace(slips)
    slip, usual = next(iter(slips.items()))
    more = f", and {counted(len(slips) - 1, 'more rare spelling')} likewise" * (len(slips) > 1)
    return [f"in {quoted(column.name)}, read {quoted(slip)} as {quoted(usual)}{more}."]
