"""Rows of counts that differ in depth: what --depth takes out, and what is said without it."""

import numpy as np

from ccormine.arrays import Floats
from ccormine.errors import CcormineError
from ccormine.messages.spelling import COL, option
from ccormine.options import ScoreOptions
from ccormine.pairs.sorted_columns import sort_columns
from ccormine.tables.depth import are_log_ratios, depths_of, has_uneven_depth, sides_of
from ccormine.tables.table import Table

REASON = "rows differ in depth"  # Parts store this.
STANDS_IN = 0.8  # |ρ| with depth, from which a --given column already takes it out


def warning() -> str:
    return (
        f"{REASON}, so p and q are too small: the columns look like counts, raw or scaled, and "
        f"all go with their row's total. Give {option('depth', True)}. "
        f"{option('depth', False)} overrules this."
    )


def log_ratio_warnings(table: Table, options: ScoreOptions) -> dict[str, str]:
    """Depth cannot be taken out of log ratios, so the counts are needed."""
    if options.depth is not None or not any(are_log_ratios(table, s) for s in sides_of(table)):
        return {}
    return {
        REASON: f"{REASON}, so p and q are too small: the columns look like log ratios of sparse "
        f"counts, whose zeros all move with the row. Scan the counts themselves, with "
        f"{option('depth', True)}. {option('depth', False)} overrules this."
    }


def applied() -> str:
    return (
        f"Taken as counts, less what each row's depth explains ({option('depth', True)}). "
        f"{option('depth', False)} overrules this."
    )


def is_overlooked(table: Table, options: ScoreOptions) -> bool:
    if options.depth is not None:
        return False
    sides = [side for side in sides_of(table) if has_uneven_depth(table, side)]
    if not (sides and options.given):
        return bool(sides)
    given = [table.values[table.find(name)] for name in options.given]
    depths = (depth for side in sides for depth in depths_of(table, side))
    return not all(any(stands_in(one, depth) for one in given) for depth in depths)


def stands_in(given: Floats, depths: Floats) -> bool:
    both = np.array([given, depths])
    ranks = sort_columns(both[:, ~np.isnan(both).any(axis=0)]).mid
    varies = ranks.size and np.ptp(ranks, axis=1).all()
    return bool(varies and np.abs(np.corrcoef(ranks)).min() >= STANDS_IN)


def depths_to_take_out(table: Table) -> list[Floats]:
    """One for each table of counts. Beside such a table, another must look like counts too."""
    sides = sides_of(table)
    sides = [side for side in sides if sides[1:] and has_uneven_depth(table, side)] or sides
    found = [depth for side in sides for depth in depths_of(table, side)]
    if not found:
        raise CcormineError(
            f"{option('depth', True)} needs columns of counts, raw, scaled or logged, and "
            f"{table.name} has too few that are never negative. Drop it, or name a column of "
            f"depths with {option('given', COL)}."
        )
    return found
