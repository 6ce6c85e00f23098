"""Parquet and Arrow, whose columns come typed."""

import contextlib
import importlib.util
import io
import json
import os
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import IO, Any
from urllib.parse import unquote

import polars as pl

from ccormine.errors import CcormineError
from ccormine.messages.phrases import install_line, quoted
from ccormine.options import Reading
from ccormine.tables.batches import LARGE_TABLE, ROWS_PROBED, Batches
from ccormine.tables.limits import check_shape, is_prose
from ccormine.tables.raw import RawTable

PARQUET = b"PAR1"
UNSUPPORTED = re.compile("not (?:yet )?(?:supported|implemented)|precision must be", re.IGNORECASE)
ARROW_FILE, ARROW_STREAM = b"ARROW1\0\0", b"\xff\xff\xff\xff"
LONGEST_SCHEMA = 1 << 20
CELLS_AT_A_TIME = 1 << 22
# Folders with one of these keep the files of rows that were deleted or replaced.
TABLE_LOGS = {
    "_delta_log": ("a Delta Lake", "read_delta(FOLDER).write_parquet(FILE)"),
    ".hoodie": ("a Hudi", ""),
    "metadata/*.metadata.json*": ("an Iceberg", "scan_iceberg(METADATA).sink_parquet(FILE)"),
}


def is_columnar(data: bytes) -> bool:
    # A CSV file may start with the gene PAR1, but no printable character follows it here.
    return data.startswith((ARROW_FILE, ARROW_STREAM)) or (
        data.startswith(PARQUET) and (data[4:5] == b"\x15" or data.endswith(b"\0" + PARQUET))
    )


def can_be_scanned(start: bytes) -> bool:
    """Whether a file that starts so can be read in place, some rows and columns at a time."""
    return start.startswith((ARROW_FILE, PARQUET + b"\x15"))


@dataclass
class Part:
    """One file, on disk or in memory."""

    source: Path | bytes
    added: dict[str, pl.Expr] = field(default_factory=dict)  # by the names of its folders
    unread: set[str] = field(default_factory=set)  # columns that come out empty

    @cached_property
    def start(self) -> bytes:
        with self.opened() as file:
            return file.read(len(ARROW_FILE))

    @cached_property
    def scan(self) -> pl.LazyFrame:
        source = self.source
        if self.start.startswith(ARROW_STREAM) and isinstance(source, bytes):
            return pl.read_ipc_stream(source).lazy()
        scan = pl.scan_ipc if self.start.startswith(ARROW_FILE) else pl.scan_parquet
        if isinstance(source, bytes):
            return scan(io.BytesIO(source))
        return scan(source.absolute(), glob=False, hive_partitioning=False)

    @cached_property
    def types(self) -> pl.Schema:
        return self.scan.collect_schema()

    @cached_property
    def names(self) -> list[str]:
        return self.types.names()

    @cached_property
    def height(self) -> int:
        return self.scan.select(pl.len()).collect().item()

    def opened(self) -> IO[bytes]:
        return io.BytesIO(self.source) if isinstance(self.source, bytes) else self.source.open("rb")

    def pandas_metadata(self) -> str:
        with self.opened() as file:
            if self.start.startswith(PARQUET):
                return pl.read_parquet_metadata(file).get("pandas", "")
            # polars gives no metadata of Arrow, whose schema comes first.
            return file.read(LONGEST_SCHEMA).decode(errors="replace")

    def with_pyarrow(self, names: list[str]) -> Any:
        from pyarrow import ipc, parquet

        with self.opened() as file:
            if self.start.startswith(PARQUET):
                return parquet.ParquetFile(file).read(names).select(names)
            is_stream = self.start.startswith(ARROW_STREAM)
            return (ipc.open_stream if is_stream else ipc.open_file)(file).read_all().select(names)

    def long_texts(self, names: list[str], height: int) -> list[str]:
        """The columns whose first cells are so long that all would be out of proportion."""
        types = self.types
        texts = [name for name in names if isinstance(types.get(name), pl.String | pl.Binary)]
        if height <= ROWS_PROBED or len(texts) in (0, len(types)):
            return []
        first = next(self.batches(texts, ROWS_PROBED))
        return [name for name, cells in zip(texts, first, strict=True) if is_prose(cells, height)]

    def batches(self, names: list[str], rows: int) -> Iterator[pl.DataFrame]:
        """These columns, so many rows at a time."""
        read_names = set(self.names) - self.unread
        stored = [name for name in names if name in read_names] or self.names[:1]
        added = {
            name: self.added.get(name, pl.lit(None)) for name in names if name not in read_names
        }
        scan = self.scan if stored == self.names else self.scan.select(map(exactly, stored))
        for start in range(0, max(self.height, 1), rows):
            try:
                frame = scan.slice(start, rows).collect()
            except pl.exceptions.PolarsError as error:
                if not UNSUPPORTED.search(str(error)) or not importlib.util.find_spec("pyarrow"):
                    raise
                scan = pl.DataFrame(without_wide_decimals(self.with_pyarrow(stored))).lazy()
                frame = scan.slice(start, rows).collect()
            yield (
                frame
                if stored == names
                else frame.with_columns(**added).select(map(exactly, names))
            )


def exactly(name: str) -> pl.Expr:
    """A column, even if polars would take its name for a pattern."""
    is_pattern = name == "*" or (name.startswith("^") and name.endswith("$"))
    return pl.col(f"^{pl.escape_regex(name)}$" if is_pattern else name)


def without_wide_decimals(table: Any) -> Any:
    """One of pyarrow's tables, with floats for decimals of 256 bits, which polars lacks."""
    import pyarrow

    for place, arrow_field in enumerate(table.schema):
        if pyarrow.types.is_decimal256(arrow_field.type):
            table = table.set_column(place, arrow_field.name, table[place].cast(pyarrow.float64()))
    return table


def read_columnar(source: Path | bytes, raw: RawTable, reading: Reading) -> None:
    part = Part(source)
    form = "Parquet" if part.start.startswith(PARQUET) else "Arrow"
    size = len(source) if isinstance(source, bytes) else source.stat().st_size
    with explained(f"{raw.name} is a truncated or damaged {form} file of {size:,} bytes"):
        read_parts([part], raw, reading)
    raw.detected.append(form)


def read_parts(parts: list[Part], raw: RawTable, reading: Reading) -> None:
    names = list(dict.fromkeys(name for part in parts for name in (*part.names, *part.added)))
    raw.names, height = names, sum(part.height for part in parts)
    if not names:
        return
    take_index(parts[0].pandas_metadata(), raw)
    fullest = max(parts, key=lambda part: part.height)
    batches = Batches(
        raw,
        reading,
        lambda: next(fullest.batches(names, ROWS_PROBED)),
        height * len(names) > LARGE_TABLE,
    )
    names = [names[place] for place in batches.places]
    check_shape(raw.name, min(height, reading.max_rows or height), len(names))
    for name in fullest.long_texts(names, height):
        raw.notes.append(f"left {quoted(name)} unread, as its text is very long.")
        for part in parts:
            part.unread.add(name)
    rows = max(CELLS_AT_A_TIME // len(names) if reading.max_rows else height, 1)
    for part in parts:
        for frame in part.batches(names, rows):
            batches.add(frame)
    batches.finish()

    def as_arrow(name: str) -> Any:
        from pyarrow import concat_tables

        return concat_tables([p.with_pyarrow([name]) for p in parts], promote_options="permissive")[
            0
        ]

    raw.frame = with_declared_orders(raw.frame, names, as_arrow, raw)


def take_index(metadata: str, raw: RawTable) -> None:
    """Make labels of the columns that pandas' metadata declares to be the index."""
    if found := re.search(r'"index_columns": ?(?=\[)', metadata):
        with contextlib.suppress(ValueError):
            names, _ = json.JSONDecoder().raw_decode(metadata, found.end())
            raw.index = raw.annotations = [name for name in names if name in raw.names]


def with_declared_orders(
    frame: pl.DataFrame, names: list[str], as_arrow: Callable[[str], Any], raw: RawTable
) -> pl.DataFrame:
    """The frame with its ordered factors, which polars reads as plain categories, in order.

    `as_arrow` gives the column of one of the `names` as pyarrow reads it.
    """
    places = [place for place, dtype in enumerate(frame.dtypes) if dtype == pl.Categorical]
    if places and not importlib.util.find_spec("pyarrow"):
        raw.warnings.append(f"any order of its categories was not read. {install_line('formats')}")
        return frame
    for place in places:
        column = as_arrow(names[place])
        if getattr(column.type, "ordered", False) and column.num_chunks:
            levels = column.unify_dictionaries().chunk(0).dictionary.drop_null().to_pylist()
            ordered = frame.to_series(place).cast(pl.String).cast(pl.Enum(list(map(str, levels))))
            frame = frame.clone().replace_column(place, ordered)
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
    root = (
        root.parent if root.name == "data" and any(root.parent.glob("metadata/*.json*")) else root
    )
    for log, (kind, call) in TABLE_LOGS.items():
        if any(folder.glob(log)) or any(root.glob(log)):
            raise CcormineError(
                f"{folder} is {kind} table, whose files hold deleted rows too. Export its "
                "current rows to one Parquet file with a reader of that format, such as "
                + (f"polars' {call} or Spark." if call else "Spark.")
            )


def read_folder(folder: Path, raw: RawTable, reading: Reading) -> None:
    """Read the parts in the order of their names. Folders named key=value add a column."""
    with explained(f"cannot list {raw.name}", "Check its permissions."):
        paths = list(parts_in(folder))
    if not paths:
        raise CcormineError(f"{raw.name} is a folder without Parquet parts. Name a file.")
    parts = list(map(Part, paths))
    for path, part in zip(paths, parts, strict=True):
        with explained(f"{path} is no Parquet part, or is truncated", "Name one file, or mend it."):
            names = set(part.names)
        if names != set(parts[0].names):
            raise CcormineError(f"{path} has other columns than {paths[0]}. Name one file.")
        keys = [name.split("=", 1) for name in path.relative_to(folder).parts[:-1] if "=" in name]
        part.added = {key: partition_value(value) for key, value in keys if key not in names}
    with explained(f"the parts of {raw.name} do not fit together", "Name one file."):
        read_parts(parts, raw, reading)
    raw.detected.append(f"Parquet in {len(parts):,} parts")


def partition_value(text: str) -> pl.Expr:
    return pl.lit(None if text == "__HIVE_DEFAULT_PARTITION__" else unquote(text), pl.String)


@contextlib.contextmanager
def explained(problem: str, remedy: str = "Copy or download it again.") -> Iterator[None]:
    # Zones such as +05:30 would be refused, and are dealt with later.
    os.environ.setdefault("POLARS_IGNORE_TIMEZONE_PARSE_ERROR", "1")
    try:
        yield
    except CcormineError:
        raise
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError, ValueError) as error:
        reason = (str(error).splitlines() or [""])[0][:120]
        if UNSUPPORTED.search(reason):
            what = "a 256-bit decimal" if "precision" in reason else "an encoding"
            problem = f"{problem.split(' is ')[0]} has {what} that is not supported"
            remedy = install_line("formats")
        raise CcormineError(f"{problem} ({reason}). {remedy}") from None
