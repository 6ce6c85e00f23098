"""Where a result goes, and in what format. Checked before any work is done."""

import contextlib
import importlib
import io
import os
import stat
import sys
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, BinaryIO

from ccormine.errors import CcormineError, OptionError
from ccormine.system.atomic import is_stream, replacing
from ccormine.tables.formats.streams import ZSTD

TABLE_FORMATS = ("table", "csv", "tsv", "jsonl", "parquet")
RANKING_FORMATS = (*TABLE_FORMATS, "html")
FIGURE_FORMATS = ("png", "svg", "pdf")
ALIASES = {"txt": "table", "tab": "tsv", "ndjson": "jsonl", "pq": "parquet", "htm": "html"}
BINARY_FORMATS = ("parquet", "png", "pdf", "part")
SCAN_FORMATS = (*RANKING_FORMATS, *FIGURE_FORMATS)
DEFAULT_TOP = {"table": 20, "html": 50, **dict.fromkeys(FIGURE_FORMATS, 12)}
PACKINGS = (".gz", ".zst", ".bz2", ".xz")
GZIP_LEVEL = 3  # higher levels take three times as long, and save a twentieth on digits


@dataclass(frozen=True)
class Destination:
    path: Path | None  # None is standard output
    format: str
    verbatim_names: bool = False
    describe: Callable[[], dict[str, Any] | None] = lambda: None  # the job, for Parquet's metadata

    @property
    def is_pipe(self) -> bool:
        """Whether a program reads it, which may stop before the end."""
        with contextlib.suppress(OSError, ValueError):
            mode = (self.path.stat() if self.path else os.fstat(sys.stdout.fileno())).st_mode
            return stat.S_ISFIFO(mode) or stat.S_ISSOCK(mode)
        return False

    @property
    def is_terminal(self) -> bool:
        if self.path is None:
            return sys.stdout.isatty()
        with contextlib.suppress(OSError):
            if self.path.is_char_device():
                with io.FileIO(
                    os.open(self.path, os.O_WRONLY | getattr(os, "O_NOCTTY", 0)), "w"
                ) as device:
                    return device.isatty()
        return False

    def is_for_a_person(self, test: str) -> bool:
        """A table in a file or a pipe keeps its released layout, unless the test is a later one."""
        if self.format == "table":
            return self.is_terminal or test == "score"
        return self.format == "html"

    def top(self, given: int | None) -> int:
        return DEFAULT_TOP.get(self.format, 0) if given is None else given

    @contextlib.contextmanager
    def open(self) -> Iterator[BinaryIO]:
        try:
            if self.path is None:
                yield sys.stdout.buffer
                sys.stdout.buffer.flush()
            else:
                packing = "" if self.format in BINARY_FORMATS else self.path.suffix.lower()
                with replacing(self.path) as file, compressing(file, packing) as packed:
                    yield packed
        except BrokenPipeError:
            raise
        except OSError as error:
            raise cannot_write(self.path or "standard output", error.strerror or error) from error

    def write(self, text: str) -> None:
        with self.open() as file:
            file.write(text.encode(errors="replace"))


def compressing(file: BinaryIO, suffix: str) -> contextlib.AbstractContextManager[Any]:
    """A file that compresses as its suffix says. It holds no time, so that runs are alike."""
    if suffix == ".gz":
        return importlib.import_module("gzip").GzipFile("", "wb", GZIP_LEVEL, file, mtime=0)
    if suffix not in PACKINGS:
        return contextlib.nullcontext(file)
    module = {".zst": ZSTD, ".bz2": "bz2", ".xz": "lzma"}[suffix]
    return importlib.import_module(module).open(file, "wb")


def cannot_write(where: object, why: object) -> CcormineError:
    return CcormineError(f"cannot write {where}: {why}. Choose another place with -o.")


def choose_destination(
    output: str | None,
    wanted: str | None,
    inputs: Sequence[str],
    formats: Sequence[str] = TABLE_FORMATS,
    verbatim_names: bool = False,
) -> Destination:
    path = None if output in (None, "-") else Path(str(output))
    if path is None and sys.stdout is None:
        raise cannot_write("standard output", "it is closed")
    if path is not None:
        check_writable(path)
    check_spares_inputs(path, inputs)
    destination = Destination(path, wanted or default_format(path, formats), verbatim_names)
    if destination.is_terminal and destination.format in BINARY_FORMATS:
        raise OptionError(f"{destination.format} is not for a terminal. Name a file with -o.")
    return destination


def default_format(path: Path | None, formats: Sequence[str]) -> str:
    if path is None:
        return "table" if sys.stdout.isatty() else "csv"
    is_packed = path.suffix.lower() in PACKINGS
    extension = (Path(path.stem) if is_packed else path).suffix.lower().removeprefix(".")
    name = ALIASES.get(extension, extension or "csv")
    if is_packed and name in BINARY_FORMATS:
        raise OptionError(f"{name} is compressed already. Drop {path.suffix} from {path}.")
    if name not in formats:
        raise OptionError(
            f"cannot tell a format from the name {path}. "
            f"Change its extension, or give --format {'|'.join(formats)}."
        )
    return name


def check_writable(path: Path) -> None:
    try:
        if is_stream(path):
            return
        folder = path.resolve().parent
        if path.is_dir():
            raise cannot_write(path, "it is a folder")
        if not folder.is_dir():
            raise cannot_write(path, f"there is no folder {path.parent}")
        if not os.access(folder, os.W_OK) or (path.exists() and not os.access(path, os.W_OK)):
            raise cannot_write(path, "permission denied")
    except (OSError, RuntimeError) as error:  # RuntimeError: a loop of links
        raise cannot_write(path, getattr(error, "strerror", error)) from error


def check_spares_inputs(path: Path | None, inputs: Sequence[str]) -> None:
    for name in inputs:
        source = Path("/dev/stdin" if name == "-" else name)
        with contextlib.suppress(OSError):  # a missing input is reported when it is read
            if path and source.is_dir() and source.resolve() in path.resolve().parents:
                raise cannot_write(path, f"it would become part of the input {name}")
            target = path.stat() if path else os.fstat(sys.stdout.fileno())
            if source.is_file() and os.path.samestat(source.stat(), target):
                raise cannot_write(path or "standard output", "it is the input")
