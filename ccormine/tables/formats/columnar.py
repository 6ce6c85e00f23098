"""Parquet and Arrow, whose columns come typed."""

import contextlib
import importlib.util
import io
import json
import os
import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import polars as pl

from ccormine.errors import CcormineError
from ccormine.messages.phrases import install_line
from ccormine.tables.limits import check_shape
from ccormine.tables.raw import RawTable

PARQUET = b"PAR1"
UNSUPPORTED = re.compile("not (?:yet )?(?:supported|implemented)", re.IGNORECASE)
ARROW_FILE, ARROW_STREAM = b"ARROW1\0\0", b"\xff\xff\xff\xff"
LONGEST_SCHEMA = 1 << 20
# Folders with one of these keep the files of rows that were deleted or replaced.
TABLE_LOGS = {"_delta_log": "Delta Lake", ".hoodie": "Hudi"}


def is_columnar(data: bytes) -> bool:
    # A CSV file may start with the gene PAR1, but no printable character follows it here.
    return data.startswith((ARROW_FILE, ARROW_STREAM)) or (
        data.startswith(PARQUET) and (data[4:5] == b"\x15" or data.endswith(b"\0" + PARQUET))
    )


def read_columnar(data: bytes, raw: RawTable) -> None:
    form = "Parquet" if data.startswith(PARQUET) else "Arrow"

    def with_pyarrow() -> Any:
        from pyarrow import BufferReader, ipc, parquet

        if form == "Parquet":
            return parquet.ParquetFile(BufferReader(data)).read()
        return (ipc.open_stream if data.startswith(ARROW_STREAM) else ipc.open_file)(
            data
        ).read_all()

    with explained(f"{raw.name} is a truncated or damaged {form} file of {len(data):,} bytes"):
        try:
            if data.startswith(ARROW_STREAM):
                frame = pl.read_ipc_stream(data)
            else:
                scan = pl.scan_parquet if form == "Parquet" else pl.scan_ipc
                frame = collect(scan(io.BytesIO(data)), raw.name)
        except pl.exceptions.ComputeError as error:
            if not UNSUPPORTED.search(str(error)) or not importlib.util.find_spec("pyarrow"):
                raise
            frame = pl.DataFrame(with_pyarrow())
        raw.take(with_declared_orders(frame, with_pyarrow, raw))
        if form == "Parquet":
            take_index(pl.read_parquet_metadata(io.BytesIO(data)).get("pandas", ""), raw)
        else:  # polars gives no metadata of Arrow, whose schema comes first
            take_index(data[:LONGEST_SCHEMA].decode(errors="replace"), raw)
    raw.detected.append(form)


def take_index(metadata: str, raw: RawTable) -> None:
    """Make labels of the columns that pandas' metadata declares to be the index."""
    if found := re.search(r'"index_columns": ?(?=\[)', metadata):
        with contextlib.suppress(ValueError):
            names, _ = json.JSONDecoder().raw_decode(metadata, found.end())
            raw.index = raw.annotations = [name for name in names if name in raw.names]


def with_declared_orders(
    frame: pl.DataFrame, as_arrow: Callable[[], Any], raw: RawTable
) -> pl.DataFrame:
    """polars reads an ordered factor as a plain category. Only pyarrow still knows the order."""
    if pl.Categorical not in frame.dtypes:
        return frame
    if not importlib.util.find_spec("pyarrow"):
        raw.warnings.append(f"any order of its categories was not read. {install_line('formats')}")
        return frame
    table = as_arrow()
    for name, column in zip(table.column_names, table.columns, strict=True):
        if getattr(column.type, "ordered", False) and column.num_chunks:
            levels = column.unify_dictionaries().chunk(0).dictionary.drop_null().to_pylist()
            ordered = frame[name].cast(pl.String).cast(pl.Enum(list(map(str, levels))))
            frame = frame.clone().replace_column(frame.get_column_index(name), ordered)
    return frame


def parts_in(folder: Path, above: tuple[Path, ...] = ()) -> Iterator[Path]:
    """Links are followed, unless they lead in a circle."""
    if folder.resolve() in above:
        raise CcormineError(f"{folder} links to a folder that holds it. Remove the link.")
    refuse_logged_table(folder)
    for path in sorted(folder.iterdir()):
        if path.name.startswith((".", "_")):
            continue
        if path.is_dir():
            yield from parts_in(path, (*above, folder.resolve()))
        elif path.is_file():
            yield path
        else:
            raise CcormineError(f"{path} is a broken link, or no file. Mend or remove it.")


def refuse_logged_table(folder: Path) -> None:
    """Refuse a table that only its log can tell the rows of, or a partition of one."""
    root = next(
        path for path in (folder.absolute(), *folder.absolute().parents) if "=" not in path.name
    )
    for log, kind in TABLE_LOGS.items():
        if (folder / log).is_dir() or (root / log).is_dir():
            raise CcormineError(
                f"{folder} is a {kind} table, whose files hold deleted rows too. Export its "
                "current rows to one Parquet file with a reader of that format, such as polars' "
                "read_delta(FOLDER).write_parquet(FILE) or Spark."
            )


def read_folder(folder: Path, raw: RawTable) -> None:
    """The parts in the order of their names. Folders named key=value add a column."""
    with explained(f"cannot list {raw.name}", "Check its permissions."):
        parts = list(parts_in(folder))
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

    def with_pyarrow() -> Any:
        from pyarrow import concat_tables, parquet

        tables = [parquet.ParquetFile(path).read() for path in parts]
        return concat_tables(tables, promote_options="permissive")

    with explained(f"the parts of {raw.name} do not fit together", "Name one file."):
        frame = collect(pl.concat(scans, how="diagonal_relaxed"), raw.name)
        raw.take(with_declared_orders(frame, with_pyarrow, raw))
        with parts[0].open("rb") as first:
            take_index(pl.read_parquet_metadata(first).get("pandas", ""), raw)
    raw.detected.append(f"Parquet in {len(parts):,} parts")


def partition_value(text: str) -> pl.Expr:
    return pl.lit(None if text == "__HIVE_DEFAULT_PARTITION__" else unquote(text), pl.String)


def collect(scan: pl.LazyFrame, name: str) -> pl.DataFrame:
    check_shape(name, scan.select(pl.len()).collect().item(), len(scan.collect_schema()))
    return scan.collect()


@contextlib.contextmanager
def explained(problem: str, remedy: str = "Copy or download it again.") -> Iterator[None]:
    # Zones such as +05:30 would be refused. Only the instants are used.
    os.environ.setdefault("POLARS_IGNORE_TIMEZONE_PARSE_ERROR", "1")
    try:
        yield
    except CcormineError:
        raise
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError, ValueError) as error:
        reason = (str(error).splitlines() or [""])[0][:120]
        if UNSUPPORTED.search(reason):
            problem = f"{problem.split(' is ')[0]} has an encoding that is not supported"
            remedy = install_line("formats")
        raise CcormineError(f"{problem} ({reason}). {remedy}") from None
