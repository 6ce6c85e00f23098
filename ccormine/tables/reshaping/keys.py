"""The keys by which rows are matched, to those of a second table or of a sample sheet."""

from collections.abc import Sequence

import polars as pl

from ccormine.errors import CcormineError
from ccormine.messages.phrases import quoted


def is_default_index(names: pl.Series) -> bool:
    """Whether the names of the rows are only 0, 1, 2 and so on."""
    return names.dtype.is_integer() and names.equals(pl.int_range(len(names), eager=True))


def joined_key(parts: Sequence[pl.Series]) -> pl.Series:
    """One key that tells apart every combination of these columns."""
    if len(parts) == 1:
        return parts[0]
    escaped = (part.cast(pl.String).str.replace_all(r"[,\\]", r"\${0}") for part in parts)
    return pl.select(pl.concat_str(escaped, separator=", ")).to_series()


def require_unique(keys: pl.Series, whose: str, remedy: str) -> None:
    """`whose` starts the error's sentence, as in "the sheet has"."""
    if len(repeated := keys.filter(keys.is_duplicated()).drop_nulls()):
        raise CcormineError(f"{whose} {quoted(str(repeated[0]))} more than once. {remedy}")


def places_of(wanted: pl.Series, keys: pl.Series) -> pl.Series:
    """The place of each wanted key among `keys`, or null. A missing value matches nothing."""
    known = pl.DataFrame({"key": keys}).with_row_index()
    return pl.DataFrame({"key": wanted}).join(known, "key", "left", maintain_order="left")["index"]


def unmatched(keys: pl.Series, others: pl.Series) -> list[str]:
    """The keys that are not among the others, as text."""
    alone = keys.filter(~keys.is_in(others.implode()).fill_null(False))
    return ["" if key is None else str(key) for key in alone]
