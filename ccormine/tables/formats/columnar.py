"""Parquet and Arrow, whose columns come typed."""

import contextlib
import io
from collections.abc import Iterator
from pathlib import Path
from urllib.parse import unquote

import polars as pl

from ccormine.errors import CcormineError
from ccormine.tables.limits import check_shape
from ccormine.tables.raw import RawTable

PARQUET = b"PAR1"
ARROW_FILE, ARROW_STREAM = b"ARROW1\0\0", b"\xff\xff\xff\xff"


def is_columnar(data: bytes) -> bool:
    # A CSV file may start with the gene PAR1, but no printable character follows it here.
    return data.startswith((ARROW_FILE, ARROW_STREAM)) or (
        data.startswith(PARQUET) and (data[4:5] == b"\x15" or data.endswith(b"\0" + PARQUET))
    )


def read_columnar(data: bytes, raw: RawTable) -> None:
    form = "Parquet" if data.startswith(PARQUET) else "Arrow"
    with explained(f"{raw.name} is a truncated or damaged {form} file of {len(data):,} bytes"):
        if data.startswith(ARROW_STREAM):
            raw.take(pl.read_ipc_stream(data))
        else:
            scan = pl.scan_parquet if form == "Parquet" else pl.scan_ipc
            raw.take(collect(scan(io.BytesIO(data)), raw.name))
    raw.detected.append(form)


def read_folder(folder: Path, raw: RawTable) -> None:
    """The parts in the order of their names. Folders named key=value add a column."""
    parts = [
        path
        for path in sorted(folder.rglob("*"))
        if path.is_file()
        and not any(part.startswith((".", "_")) for part in path.relative_to(folder).parts)
    ]
    if not parts:
        raise CcormineError(f"{raw.name} is a folder without Parquet parts. Name a file.")
    scans, expected = [], set[str]()
    for path in parts:
        with explained(f"{path} is no Parquet part, or is truncated", "Name one file, or mend it."):
            scan = pl.scan_parquet(path.absolute(), glob=False, hive_partitioning=False)
            names = scan.collect_schema().names()
        expected = expected or set(names)
        if set(names) != expected:
            raise CcormineError(f"{path} has other columns than {parts[0]}. Name one file.")
        keys = [part.split("=", 1) for part in path.relative_to(folder).parts[:-1] if "=" in part]
        added = {key: partition_value(value) for key, value in keys if key not in names}
        scans.append(scan.with_columns(**added))
    with explained(f"the parts of {raw.name} do not fit together", "Name one file."):
        raw.take(collect(pl.concat(scans, how="diagonal_relaxed"), raw.name))
    raw.detected.append(f"Parquet in {len(parts):,} parts")


def partition_value(text: str) -> pl.Expr:
    return pl.lit(None if text == "__HIVE_DEFAULT_PARTITION__" else unquote(text), pl.String)


def collect(scan: pl.LazyFrame, name: str) -> pl.DataFrame:
    check_shape(name, scan.select(pl.len()).collect().item(), len(scan.collect_schema()))
    return scan.collect()


@contextlib.contextmanager
def explained(problem: str, remedy: str = "Copy or download it again.") -> Iterator[None]:
    try:
        yield
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError) as error:
        reason = (str(error).splitlines() or [""])[0][:120]
        raise CcormineError(f"{problem} ({reason}). {remedy}") from None
