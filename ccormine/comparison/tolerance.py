"""The size from which a difference is large."""

from collections.abc import Collection, Sequence

from ccormine.option_checks import parse_tolerance
from ccormine.tables.table import matching

# A relation's size is a change of ρ, and any other a share of the rows.
DEFAULT_LIMITS = {"relation": 0.2, "column": 0.1, "rule": 0.01, "rows": 0.1}


class Tolerances:
    """Of two that apply to one column, the later holds. One for a column beats one for all."""

    def __init__(self, texts: Sequence[str], names: list[str]) -> None:
        self.for_all: float | None = None
        self.by_column: dict[str, float] = {}
        for pattern, size in map(parse_tolerance, texts):
            if pattern is None:
                self.for_all = size
            else:
                self.by_column |= dict.fromkeys(matching([pattern], names, "tolerance"), size)

    def limit(self, kind: str, columns: Collection[str | None]) -> float:
        """A pair has the larger of its columns' limits."""
        general = DEFAULT_LIMITS[kind] if self.for_all is None else self.for_all
        return max(
            (self.by_column[name] for name in columns if name in self.by_column), default=general
        )
