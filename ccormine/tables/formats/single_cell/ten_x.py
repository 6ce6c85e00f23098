"""A folder from 10x Genomics' Cell Ranger: a matrix, its features and its barcodes."""

from pathlib import Path

import numpy as np
import polars as pl

from ccormine.errors import CcormineError, OptionError
from ccormine.messages.phrases import listed
from ccormine.messages.spelling import option
from ccormine.options import Reading
from ccormine.tables.formats.source import read_source
from ccormine.tables.raw import RawTable

MATRIX = "matrix.mtx"


def matrix_in(folder: Path) -> Path | None:
    """Its name may have a sample's before it, as on GEO. Early releases add a folder by genome."""
    found = files_in(folder, f"*{MATRIX}*") or files_in(folder, f"*/{MATRIX}*")
    distinct = {str(path.relative_to(folder)).partition(MATRIX)[0] for path in found}
    if len(distinct) > 1:
        raise CcormineError(
            f"{folder} holds {len(distinct)} matrices "
            f"({listed([str(path.relative_to(folder)) for path in found], 3)}). Name a folder "
            "with one, beside its features and barcodes."
        )
    return found[0] if found else None


def files_in(folder: Path, pattern: str) -> list[Path]:
    return sorted(path for path in folder.glob(pattern) if not path.name.startswith("."))


def read(path: Path, raw: RawTable, reading: Reading) -> None:
    from scipy import sparse

    from ccormine.tables.formats.self_describing.matrix_market import read_entries
    from ccormine.tables.formats.single_cell.sparse import take_matrix

    if reading.transpose:
        raise OptionError(
            f"{raw.name} is read with a row for each cell. Drop {option('transpose', True)}."
        )
    features, barcodes = rows_beside(path, "features", "genes"), rows_beside(path, "barcodes")
    shape, places, values = read_entries(read_source(str(path)).data.replace(b"\r", b""), str(path))
    if shape == (len(features), len(barcodes)):
        places = places[::-1]
    elif shape != (len(barcodes), len(features)):
        raise CcormineError(
            f"{path} has {shape[0]:,} rows and {shape[1]:,} columns, but there are "
            f"{len(features):,} features and {len(barcodes):,} barcodes. Download all three again."
        )
    if np.array_equal(values, values.astype(np.float32)):  # as counts are, in half the memory
        values = values.astype(np.float32)
    matrix = sparse.coo_array((values, places), (len(barcodes), len(features)))
    # A feature has an ID, and most have a symbol and a type after it.
    names = [row[1] if row[1:] and row[1] else row[0] for row in features]
    take_matrix(matrix, names, raw, reading, [row[2] if row[2:] else "" for row in features])
    names_of_rows = pl.Series([row[0] for row in barcodes])
    raw.row_names = names_of_rows if raw.source_rows is None else names_of_rows[raw.source_rows]
    raw.detected.append("10x folder")


def rows_beside(matrix: Path, *kinds: str) -> list[list[str]]:
    starts = tuple(f"{matrix.name.partition(MATRIX)[0]}{kind}.tsv" for kind in kinds)
    found = [path for path in files_in(matrix.parent, "*") if path.name.startswith(starts)]
    if not found:
        raise CcormineError(
            f"{matrix.parent} has {matrix.name}, but no {starts[0]}. Put it there, or name the "
            "matrix alone."
        )
    lines = read_source(str(found[0])).data.decode("utf-8-sig", "replace").splitlines()
    return [[cell.strip() for cell in line.split("\t")] for line in lines if line.strip()]
