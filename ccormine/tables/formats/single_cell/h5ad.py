"""AnnData's .h5ad files, through anndata: X or a layer, with `obs` as the sample sheet."""

import contextlib
import tempfile
import warnings
from pathlib import Path
from typing import Any

import polars as pl

from ccormine.errors import CcormineError
from ccormine.messages.phrases import install_line, listed, quoted
from ccormine.messages.spelling import option
from ccormine.options import Reading
from ccormine.tables.formats.frames import to_series
from ccormine.tables.limits import check_memory
from ccormine.tables.raw import RawTable

HDF5 = b"\x89HDF\r\n"
COPIES = 3  # of the stored arrays, while they are rearranged
CELLS_AT_A_TIME = 1 << 22


def read_bytes(data: bytes, raw: RawTable, reading: Reading) -> None:
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "unpacked.h5ad")).write_bytes(data)
        read(path, raw, reading)


def read(path: Path, raw: RawTable, reading: Reading) -> None:
    from ccormine.tables.formats.single_cell.sparse import take_matrix

    try:
        import anndata
        import h5py
    except ImportError:
        raise CcormineError(
            f"{raw.name} is an HDF5 file, of which only .h5ad is read. {install_line('h5ad')}"
        ) from None
    try:
        with h5py.File(path) as file:
            check_contents(file, raw.name)
        with warnings.catch_warnings(action="ignore"):  # of older layouts, and of repeated names
            cells = anndata.read_h5ad(path, backed="r")
            with contextlib.closing(cells.file):
                has_x = "X" in cells.file
                stored, genes = chosen_layer(cells, reading.sheet, raw)
                matrix = sparse_matrix(stored)
        if matrix.indices.dtype.kind == "f":
            matrix.check_format()  # which makes them integers, but lets a NaN through
        matrix.check_format()
        # SciPy skips this where the last pointer is 0, and would then write out of bounds.
        if (matrix.indptr[1:] < matrix.indptr[:-1]).any():
            raise ValueError("its index pointers decrease")
    except (CcormineError, MemoryError):
        raise
    except Exception as error:  # damage can surface as almost anything
        raise CcormineError(
            f"{raw.name} is a damaged or unsupported HDF5 file ({error}). Download it again, or "
            "export a table with to_parquet() in Python."
        ) from None
    if matrix.data.min(initial=0) < 0 and cells.raw is not None and reading.sheet is None and has_x:
        raw.warnings.append(
            "X has been centred or regressed, which can turn its zeros into stripes that depth "
            f"no longer explains. For the values before that, give {option('sheet', 'raw')}."
        )
    rows, columns = (genes, cells.obs) if reading.transpose else (cells.obs, genes)
    names, types = (
        list(map(str, labels)) for labels in (columns.index, columns.get("feature_types", ()))
    )
    take_matrix(matrix.T if reading.transpose else matrix, names, raw, reading, types)
    rows = rows if raw.source_rows is None else rows.iloc[raw.source_rows]
    for name, column in rows.items():
        raw.append(str(name), to_series(column), "sample")
        if column.dtype == "category" and not column.cat.ordered:  # such as clusters, by number
            raw.nominal[str(name)] = {}
    raw.row_names = pl.Series(list(map(str, rows.index)))
    raw.detected.append("AnnData")
    raw.is_transposed = reading.transpose


def chosen_layer(cells: Any, wanted: str | int | None, raw: RawTable) -> tuple[Any, Any]:
    """A matrix, and the frame that describes its genes."""
    layers = {"X": (cells.X, cells.var)} if "X" in cells.file else {}
    layers |= {name: (layer, cells.var) for name, layer in cells.layers.items() if name}
    layers |= {} if cells.raw is None else {"raw": (cells.raw.X, cells.raw.var)}
    if not layers:
        raise CcormineError(f"{raw.name} has neither X nor a layer. Check the step that wrote it.")
    name = min(layers, key=lambda name: (name != "X", name != "counts"))
    if wanted is None and (others := [other for other in layers if other != name]):
        shown = name if name == "X" else quoted(name)
        raw.notes.append(f"read {shown}, and not {listed(others)}. See {option('sheet')}.")
    if (name := name if wanted is None else str(wanted)) not in layers:
        raise CcormineError(
            f"{raw.name} has no layer {quoted(name)}. It has {listed(list(layers))}."
        )
    return layers[name]


def check_contents(file: Any, name: str) -> None:
    if not {"obs", "var"} <= set(file):
        raise CcormineError(
            f"{name} is an HDF5 file (such as .h5 or .nc) but no .h5ad, which ccormine "
            "does not read. Export a table with to_parquet() in Python."
        )
    sizes: list[int] = []
    file.visititems(lambda _, item: sizes.append(getattr(item, "nbytes", 0)))
    check_memory(f"{name}, with {sum(sizes) / 1e9:,.1f} GB of arrays,", COPIES * sum(sizes))


def sparse_matrix(stored: Any) -> Any:
    from scipy import sparse

    if sparse.issparse(stored := stored.to_memory() if hasattr(stored, "to_memory") else stored):
        return stored
    stride = max(CELLS_AT_A_TIME // max(stored.shape[1], 1), 1)
    blocks = (stored[start : start + stride] for start in range(0, stored.shape[0], stride))
    exact = "float64" if stored.dtype.itemsize > 2 and stored.dtype != "float32" else "float32"
    return sparse.vstack([sparse.csr_array(block.astype(exact)) for block in blocks], "csr")
