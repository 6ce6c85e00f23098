"""Rows that memory cannot hold, on disk until polars' streaming engine sorts them."""

import os
import tempfile
from collections.abc import Iterator
from pathlib import Path

import polars as pl

from ccormine.errors import CcormineError
from ccormine.messages.spelling import option
from ccormine.system import atomic

SORT_MEGABYTES = 600


def batches_of(frame: pl.LazyFrame, rows: int) -> Iterator[pl.DataFrame]:
    """The frame in pieces. Where polars lacks its unstable call for that, it is held whole."""
    try:
        return iter(frame.collect_batches(chunk_size=rows))
    except (AttributeError, TypeError):
        return frame.collect().iter_slices(rows)


class Spill:
    """Files of rows. It sets polars' environment variables, so only the command line uses it."""

    def __init__(self, parent: Path | None = None) -> None:
        self.parent = parent
        self.folder: Path | None = None
        self.files: list[Path] = []

    def write(self, frame: pl.DataFrame) -> None:
        try:
            self.folder = self.folder or self.make_folder()
            self.files.append(self.folder / f"{len(self.files)}.arrow")
            frame.write_ipc(self.files[-1], compression="lz4")
        except (OSError, pl.exceptions.PolarsError) as error:
            raise CcormineError(
                f"cannot keep the ranking in {self.parent or tempfile.gettempdir()} ({error}). "
                "Make room there, set TMPDIR to a larger disk, or ask for fewer pairs with "
                f"{option('top')}."
            ) from None

    def make_folder(self) -> Path:
        folder = Path(tempfile.mkdtemp(atomic.UNFINISHED, "ccormine-sort-", self.parent))
        atomic.leftovers.add(folder)
        os.environ.setdefault("POLARS_OOC_MEMORY_BUDGET_MB", str(SORT_MEGABYTES))
        os.environ.setdefault("POLARS_OOC_SPILL_DIR", str(folder))
        if hasattr(pl.Config, "reload_env_vars"):  # otherwise polars sorts in memory
            pl.Config.reload_env_vars()
        return folder

    def frames(self) -> Iterator[pl.DataFrame]:
        return (pl.read_ipc(path.read_bytes()) for path in self.files)

    def scan(self) -> pl.LazyFrame:
        return pl.scan_ipc(self.files, glob=False)
