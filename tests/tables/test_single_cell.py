"""10x folders and .h5ad files."""

import gzip
import io

import anndata
import numpy as np
import pandas as pd
import polars as pl
import pytest
import scipy.io
import scipy.sparse
from scoring import scan

import ccormine
from ccormine import CcormineError
from ccormine.options import Reading
from ccormine.tables.depth import depths_of, sides_of
from ccormine.tables.reading import read_table

CELLS, GENES, RARE = 300, [f"G{i}" for i in range(9)], ["G7", "G8"]
BARCODES = [f"AAC{i}-1" for i in range(CELLS)]


@pytest.fixture
def counts(rng):
    counts = rng.poisson(np.outer(rng.lognormal(0, 0.5, CELLS), rng.uniform(0.3, 5, 9)))
    counts[2:, 7:], counts[:2, 7] = 0, 40
    return counts


def ten_x(folder, counts, pack=bytes, features="features", prefix=""):
    scipy.io.mmwrite(matrix := io.BytesIO(), scipy.sparse.coo_array(counts.T))
    texts = {
        "matrix.mtx": matrix.getvalue(),
        f"{features}.tsv": "".join(f"ENSG{i}\t{name}\n" for i, name in enumerate(GENES)).encode(),
        "barcodes.tsv": "\n".join(BARCODES).encode(),
    }
    folder.mkdir(exist_ok=True)
    for name, text in texts.items():
        (folder / (prefix + name + ".gz" * (pack is not bytes))).write_bytes(pack(text))
    return folder


def h5ad(path, matrix, **more):
    obs = pd.DataFrame({"cluster": pd.Categorical(["0", "1", "2"] * 100)}, BARCODES)
    anndata.AnnData(matrix, obs, pd.DataFrame(index=GENES), **more).write_h5ad(path)
    return path


WRITERS = {
    "10x": lambda to, counts: ten_x(to, counts),
    "10x packed, from GEO": lambda to, counts: ten_x(to, counts, gzip.compress, prefix="GSM1_"),
    "10x by genome": lambda to, counts: ten_x(to / "hg19", counts, features="genes").parent,
    "dense": lambda to, counts: h5ad(to / "a.h5ad", counts.astype(np.float32)),
    "by row": lambda to, counts: h5ad(to / "a.h5ad", scipy.sparse.csr_matrix(counts)),
    "by column": lambda to, counts: h5ad(to / "a.h5ad", scipy.sparse.csc_matrix(counts)),
}


@pytest.mark.parametrize("kind", WRITERS)
def test_the_scores_are_those_of_the_same_table_as_a_frame(kind, counts, tmp_path):
    path, table = WRITERS[kind](tmp_path, counts), pl.DataFrame(counts, GENES)
    assert scan(path).equals(scan(table, exclude=RARE))
    with pytest.warns(ccormine.CcormineWarning, match="left out 2 of 9 columns"):
        ccormine.columns(path)


def test_depth_counts_the_genes_that_are_left_out(counts, tmp_path):
    table = read_table(ten_x(tmp_path, counts), Reading())
    assert depths_of(table, *sides_of(table))[0].tolist() == counts.sum(axis=1).tolist()


def test_a_rare_gene_that_is_named_is_kept(counts, tmp_path):
    assert set(scan(ten_x(tmp_path, counts), target="G7")["x"]) == {"G7"}


def test_barcodes_match_a_sample_sheet_and_obs_is_one(counts, tmp_path):
    sheet = pl.DataFrame({"barcode": BARCODES, "cluster": [0, 1, 2] * 100}).reverse()
    expected = scan(pl.DataFrame(counts[1::3], GENES), exclude=RARE)["ccor"]
    for found in (
        scan(ten_x(tmp_path, counts), samples=sheet, by="cluster"),
        scan(h5ad(tmp_path / "a.h5ad", counts), by="cluster"),
    ):
        assert found.filter(group="1")["ccor"].equals(expected)


def test_a_layer_is_chosen_as_a_sheet_is(counts, tmp_path, write):
    centred = counts - counts.mean(axis=0)
    path = h5ad(tmp_path / "a.h5ad", centred, layers={"counts": scipy.sparse.csr_matrix(counts)})
    packed = write(gzip.compress(path.read_bytes()))
    assert scan(packed, sheet="counts").equals(scan(pl.DataFrame(counts, GENES), exclude=RARE))
    with pytest.raises(CcormineError, match=r'no layer "other"\. It has "X", "counts"'):
        scan(path, sheet="other")


def test_a_folder_that_lacks_a_part_or_does_not_fit_together(counts, tmp_path):
    (ten_x(tmp_path, counts) / "barcodes.tsv").write_text("AAC-1\n")
    with pytest.raises(CcormineError, match="300 columns, but there are 9 features and 1 barcodes"):
        scan(tmp_path)
    (tmp_path / "barcodes.tsv").unlink()
    with pytest.raises(CcormineError, match=r"no barcodes\.tsv"):
        scan(tmp_path)


def test_a_table_that_will_not_fit_is_refused_with_the_figures(counts, tmp_path, monkeypatch):
    monkeypatch.setattr("ccormine.tables.limits.ALWAYS_FITS", 0)
    monkeypatch.setattr("ccormine.tables.limits.usable_memory", lambda: 20_000)
    with pytest.raises(CcormineError, match="at 300 rows by 7 columns, needs about"):
        scan(ten_x(tmp_path, np.minimum(counts, 1) * (np.arange(CELLS) % 9 == 0)[:, None]))
