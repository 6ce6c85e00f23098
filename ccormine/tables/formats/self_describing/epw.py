"""EnergyPlus weather files, whose columns and codes for a missing value are fixed by the format."""

from collections.abc import Collection

import polars as pl

from ccormine.errors import CcormineError
from ccormine.messages.phrases import counted
from ccormine.options import Reading
from ccormine.tables.formats.delimited.dialect import sample_rows
from ccormine.tables.formats.delimited.reader import read_body
from ccormine.tables.formats.layout.header import Head
from ccormine.tables.formats.layout.rows import Row, usual_width
from ccormine.tables.raw import RawTable

# Each with the least value that means a missing value.
FIELDS = {
    **dict.fromkeys(("year", "month", "day", "hour", "minute", "source_flags")),
    "dry_bulb_temperature": 99.9,
    "dew_point_temperature": 99.9,
    "relative_humidity": 999,
    "station_pressure": 999_999,
    "extraterrestrial_horizontal_radiation": 9999,
    "extraterrestrial_direct_normal_radiation": 9999,
    "horizontal_infrared_radiation": 9999,
    "global_horizontal_radiation": 9999,
    "direct_normal_radiation": 9999,
    "diffuse_horizontal_radiation": 9999,
    "global_horizontal_illuminance": 999_900,
    "direct_normal_illuminance": 999_900,
    "diffuse_horizontal_illuminance": 999_900,
    "zenith_luminance": 9999,
    "wind_direction": 999,
    "wind_speed": 999,
    "total_sky_cover": 99,
    "opaque_sky_cover": 99,
    "visibility": 9999,
    "ceiling_height": 99_999,
    "weather_observation": None,
    "weather_codes": None,
    "precipitable_water": 999,
    "aerosol_optical_depth": 0.999,
    "snow_depth": 999,
    "days_since_snowfall": 99,
    "albedo": 999,
    "precipitation_depth": 999,
    "precipitation_quantity": 99,
}
FEWEST_FIELDS = 32  # the last three came later


def read(data: bytes, raw: RawTable, reading: Reading, labels: Collection[str]) -> None:
    lines = data.count(b"\n", 0, data.index(b"\nDATA PERIODS,")) + 2
    sample, names = sample_rows(data, raw.name, ",", lines), Row()
    if not sample.rows:
        raise CcormineError(f"{raw.name} has no rows of weather. Download it again.")
    raw.notes.append(f"passed over {counted(lines, 'line')} of metadata.")
    if FEWEST_FIELDS <= (width := usual_width(sample.rows)) <= len(FIELDS):
        names = list(FIELDS)[:width]
    read_body(data, sample, Head(names or None, 0, 0, len(sample.rows), []), raw, reading, labels)
    raw.frame = raw.frame.with_columns(
        without_codes(pl.nth(place), code)
        for place, code in enumerate(map(FIELDS.get, names))
        if code
    )


def without_codes(cells: pl.Expr, code: float) -> pl.Expr:
    value = cells.cast(pl.String).str.strip_chars().cast(pl.Float64, strict=False)
    is_gap = value >= code if code > 1 else value == code  # thick haze has a depth above 0.999
    return pl.when(is_gap).then(None).otherwise(cells).name.keep()
