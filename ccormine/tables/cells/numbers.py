"""Numbers as people write them: 1.234,5 and $1,234.50 and (12) and 1.5D+03."""

import polars as pl

from ccormine.tables.cells.spelling import CURRENCY

CELL = pl.col("cell")
LOOKALIKES = dict(zip("−–－．，０１２３４５６７８９", "---.,0123456789", strict=True))
MAY_BE_NUMBER = rf"^(?:[\d\s.,'’()%+\-−–－．，∞eEdD]|{CURRENCY}|(?i:inf|infinity))+$"


def without_dressing(cell: pl.Expr) -> pl.Expr:
    """Leave the sign, the digits with their marks, and the exponent."""
    return (
        cell.str.replace_many(LOOKALIKES)
        .str.replace(rf"^([(+-]?)\s*{CURRENCY}\s*", "${1}")
        .str.replace(rf"\s*(?:{CURRENCY}|%)\s*(\)?)$", "${1}")
        .str.replace(r"^\(\s*([\d.,][^()]*?)\s*\)$", "-${1}")
        .str.replace(r"^([\d.,][^-]*)-$", "-${1}")
        .str.replace(r"^([+-])\s+", "${1}")
        .str.replace(r"([\d.])[dD]([+-]?\d+)$", "${1}e${2}")
        .str.replace(r"^([+-]?\d?\.\d+)([+-]\d{3})$", "${1}e${2}")  # Fortran drops the E at 100
        .str.replace("∞", "inf")
    )


def in_convention(bare: pl.Expr, decimal: str) -> pl.Expr:
    """The number in plain digits if it is well formed with this decimal mark, and else null."""
    thousands = rf"[{',' if decimal == '.' else '.'}\s'’]"
    grouped = rf"[1-9]\d{{0,2}}(?:{thousands}\d{{3}})+|[1-9]\d?(?:,\d\d)+,\d{{3}}"
    if decimal == ",":
        grouped = grouped.split("|")[0]
    digits = rf"(?:\d+|{grouped})(?:[{decimal}]\d*)?|[{decimal}]\d+"
    well_formed = rf"^[+-]?(?:(?:{digits})(?:[eE][+-]?\d+)?|(?i:inf|infinity))$"
    plain = bare.str.replace_all(thousands, "").str.replace(",", ".", literal=True)
    return pl.when(bare.str.contains(well_formed)).then(plain)


def both_readings(cells: pl.Series) -> pl.DataFrame:
    """Each cell's value with a decimal `point` and with a decimal `comma`, or null."""
    scale = pl.when(CELL.str.contains("%", literal=True)).then(100.0).otherwise(1.0)
    return (
        pl.LazyFrame({"cell": cells})
        .with_columns(bare=without_dressing(CELL))
        .select(
            point=in_convention(pl.col("bare"), ".").cast(pl.Float64, strict=False) / scale,
            comma=in_convention(pl.col("bare"), ",").cast(pl.Float64, strict=False) / scale,
        )
        .collect()
    )


def whole_numbers(cells: pl.Series, decimal: str) -> pl.Series:
    """Exactly, or null."""
    plain = in_convention(without_dressing(CELL), decimal).str.replace(r"\.0*$", "")
    return pl.DataFrame({"cell": cells}).select(plain.cast(pl.Int128, strict=False)).to_series()


def dressings(cells: pl.Series) -> list[str]:
    """The currency and percent signs in use. A bare number counts as one more kind beside %."""
    signs = cells.drop_nulls().str.extract(f"({CURRENCY}|%)").fill_null("no sign").unique()
    return sorted(sign for sign in signs if sign != "no sign" or "%" in signs)
