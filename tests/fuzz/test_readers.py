"""Whatever the bytes, our own readers give a table or a CcormineError.

This is a quick seeded share. `make fuzz` runs each test for FUZZ_SECONDS, on new inputs.
"""

import contextlib
import gzip
import io
import json
import lzma
import os
import shutil
import time
import warnings
import zipfile

import anndata
import h5py
import numpy as np
import pandas as pd
import pytest
import scipy.sparse
from hypothesis import given, settings
from hypothesis import strategies as st
from program import ROOT, SHAPES, run
from scoring import scan

import ccormine
from ccormine.jobs.shards import merge_parts, read_parts, restore_pictures
from ccormine.messages.observer import Observer
from ccormine.mining.spill import Spill
from ccormine.output.summary import summary

SECONDS = float(os.environ.get("FUZZ_SECONDS", 0))
CASES = {path.name: path.read_bytes() for path in sorted((ROOT / "tests/tables/cases").glob("*.*"))}
SELF_DESCRIBING = ("arff", "epw", "featurecounts", "gct", "geo", "matrix", "rows")
TEXTS = [
    data
    for name, data in CASES.items()
    if not name.startswith(SELF_DESCRIBING) and not name.endswith(("parquet", "dta", "xlsx"))
]
TOKENS = [
    *(bytes([byte]) for byte in b",;\t|\"'\\\r\n #%{}[]:?<>-+.eE0\0\xff"),
    *b"NA nan inf 1e999 -1 99999999999999999999 4000000000 2020-02-30 12:61 null true".split(),
    *b"@data @attribute 2020Q5 \xef\xbb\xbf \xff\xfe \\ud800 \xc2\xb2 \xd9\xa3".split(),
    b"\n\n",
    b"[" * 3000,
]
OPTIONS = [{}] * 4 + [
    {"transpose": True},
    {"header": False},
    {"header": True},
    {"skip_rows": 2},
    {"decimal": ","},
    {"delimiter": "space"},
    {"categories": True, "drop_duplicates": True},
]
PLACES = st.integers(0, 1 << 16)
EDITS = st.lists(
    st.tuples(
        PLACES,
        st.sampled_from([0, 0, 1, 1, 3, 20, 1 << 16]),
        st.sampled_from(TOKENS) | st.binary(max_size=3) | st.tuples(PLACES, st.integers(1, 80)),
    ),
    min_size=1,
    max_size=6,
)
VALUES = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=3),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=2), inner),
    max_leaves=4,
)
ARRAY_CHANGES = [
    lambda array: array[:0],
    lambda array: array[1:],
    lambda array: array.T,
    lambda array: array[None],
    lambda array: np.zeros(array.shape),
    lambda array: np.frombuffer(array.tobytes()[::-1], array.dtype).reshape(array.shape),
]


def fuzz(check, examples, *strategies):
    test = given(st.tuples(*strategies))(lambda case: refused_or_done(check, *case))
    test = settings(max_examples=examples, derandomize=not SECONDS)(test)
    rounds, deadline = 0, time.monotonic() + SECONDS
    while not rounds or time.monotonic() < deadline:
        test()
        rounds += 1
    print(f"\n{rounds * examples:,} inputs")


def refused_or_done(check, *case):
    with warnings.catch_warnings(action="ignore"), contextlib.suppress(ccormine.CcormineError):
        check(*case)


def edited(data, edits):
    """Each edit replaces a stretch with some bytes, or with a copy of another stretch."""
    for place, length, new in edits:
        place %= len(data) + 1
        if isinstance(new, tuple):
            new = data[new[0] % (len(data) + 1) :][: new[1]]
        data = data[:place] + new + data[place + length :]
    return data


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["text", "self_describing"])
def test_tables(kind, write):
    seeds = [*TEXTS, gzip.compress(TEXTS[0], mtime=0), lzma.compress(TEXTS[0])]
    seeds.append(TEXTS[1].decode().encode("utf-16"))
    if kind == "self_describing":
        seeds = [data for name, data in CASES.items() if name.startswith(SELF_DESCRIBING)]
        seeds.append(b'[{"a": 1, "b": {"c": "x"}}, {"a": 2.5, "b": null, "d": [1]}]')
        seeds.append(b"\\a = 1\n| a | b |\n|int|int|\n|   |   |\n| - | - |\n  1   2\n      4\n")
        seeds.append(b"@relation r\n@attribute d date 'dd/MM/yy'\n@data\n01/02/03 % note\n")
        seeds.append(b"%%MatrixMarket matrix array real symmetric\n2 2\n1\n2\n3\n")

    def check(seed, edits, options):
        assert ccormine.columns(write(edited(seeds[seed], edits)), **options).height > 0

    fuzz(check, 250, st.integers(0, len(seeds) - 1), EDITS, st.sampled_from(OPTIONS))


@pytest.mark.slow
def test_single_cells_and_sample_sheets(tmp_path, write):
    sound = {
        "matrix.mtx": b"%%MatrixMarket matrix coordinate integer general\n"
        b"2 3 3\n1 1 4\n2 2 1\n1 3 2\n",
        "features.tsv": b"E1\tA\tGene Expression\nE2\tB\tGene Expression\n",
        "barcodes.tsv": b"c1\nc2\nc3\n",
        "sheet.csv": b"cell,kind,age\nc1,T,3\nc3,B,5\nc2,T,8\n",
    }

    def check(name, edits):
        for own, data in sound.items():
            write(edited(data, edits) if own == name else data, own)
        assert ccormine.columns(tmp_path, samples=tmp_path / "sheet.csv").height > 0

    fuzz(check, 150, st.sampled_from(list(sound)), EDITS)


def test_anndata(tmp_path):
    """The arrays are damaged and not the container, whose bytes are HDF5's to check."""
    obs = pd.DataFrame({"kind": pd.Categorical(["T", "B", "T"])}, ["c1", "c2", "c3"])
    cells = anndata.AnnData(scipy.sparse.csr_matrix([[1.0, 0], [0, 2], [3, 4]]), obs)
    members = ["X/data", "X/indices", "X/indptr", "obs/_index", "obs/kind/codes", "var/_index"]

    def check(member, values):
        cells.write_h5ad(path := tmp_path / "cells.h5ad")
        with h5py.File(path, "r+") as file:
            attributes = dict(file.pop(member).attrs)
            file.create_dataset(member, data=values).attrs.update(attributes)
        assert ccormine.columns(path).height > 0

    numbers = st.integers(-2, 5) | st.sampled_from([2**40, 0.5, np.nan, np.inf])
    fuzz(check, 40, st.sampled_from(members), st.lists(numbers, max_size=5))


def with_value(tree, path, value):
    if not path or not tree or not isinstance(tree, dict | list):
        return value
    key = (list(tree) if isinstance(tree, dict) else range(len(tree)))[path[0] % len(tree)]
    tree[key] = with_value(tree[key], path[1:], value)
    return tree


def tampered(data, member, change):
    """With sound checksums, or nothing past the zip library would be tried."""
    if member is None:
        return edited(data, change) if isinstance(change, list) else data[:-9]
    out = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(out, "w") as new:
        members = {name: old.read(name) for name in old.namelist()}
        name = list(members)[member % len(members)]
        if isinstance(change, tuple):
            members["header.json"] = json.dumps(
                with_value(json.loads(members["header.json"]), *change)
            )
        elif isinstance(change, list) or name == "header.json":
            members[name] = edited(members[name], change if isinstance(change, list) else [])
        else:
            np.save(
                array := io.BytesIO(), ARRAY_CHANGES[change](np.load(io.BytesIO(members[name])))
            )
            members[name] = array.getvalue()
        for name, content in members.items():
            new.writestr(name, content)
    return out.getvalue()


NEW_VALUE = st.tuples(st.lists(st.integers(0, 30), min_size=1, max_size=4), VALUES)
TAMPERING = (
    st.sampled_from([0, 1, 2, 3, 3, 4, None]),
    NEW_VALUE | EDITS | st.integers(0, len(ARRAY_CHANGES) - 1),
)


@pytest.mark.slow
def test_parts(tmp_path):
    run("scan", SHAPES, "--top", 2, "--shard", "1/1", "-o", path := tmp_path / "part")
    sound = path.read_bytes()

    def check(member, change):
        path.write_bytes(tampered(sound, member, change))
        result = merge_parts(parts := read_parts([path]), 2, Spill(), Observer())
        restore_pictures(parts, result, 2)
        assert list(summary(result))
        assert result.frame().collect().height <= 2

    fuzz(check, 100, *TAMPERING)


@pytest.mark.slow
def test_checkpoints(rng, tmp_path):
    table, sound, folder = rng.random((20, 4)), tmp_path / "sound", tmp_path / "copy"
    scan(table, measures="ccor", checkpoint=sound)

    def check(member, change, in_job):
        shutil.rmtree(folder, ignore_errors=True)
        shutil.copytree(sound, folder)
        piece, job = next(folder.glob("*.piece")), folder / "job.json"
        if in_job and isinstance(change, tuple):
            job.write_text(json.dumps(with_value(json.loads(job.read_text()), *change)))
        elif in_job and isinstance(change, list):
            job.write_bytes(edited(job.read_bytes(), change))
        else:
            piece.write_bytes(tampered(piece.read_bytes(), member, change))
        assert scan(table, measures="ccor", checkpoint=folder).columns[:2] == ["x", "y"]

    fuzz(check, 60, *TAMPERING, st.booleans())


def test_an_array_that_claims_terabytes_is_damage(tmp_path):
    run("scan", SHAPES, "--top", 2, "--shard", "1/1", "-o", sound := tmp_path / "sound")
    with zipfile.ZipFile(sound) as old, zipfile.ZipFile(tmp_path / "part", "w") as new:
        for name in old.namelist():
            new.writestr(
                name, old.read(name).replace(b"(100, 100), }" + b" " * 9, b"(100, 100000000000), }")
            )
    assert "stated size" in run("merge", tmp_path / "part", status=1).errors


@pytest.mark.parametrize(
    ("member", "values"), [("X/indptr", [0, 3, 2, 0]), ("X/indices", [0, 1, np.nan])]
)
def test_indices_that_lead_out_of_a_sparse_matrix_are_damage(member, values, tmp_path):
    anndata.AnnData(scipy.sparse.csr_matrix(np.eye(3))).write_h5ad(path := tmp_path / "t.h5ad")
    with h5py.File(path, "r+") as file:
        del file[member]
        file[member] = values
    assert "damaged" in run("columns", path, status=1).errors


def test_a_sheet_may_end_in_a_nameless_column_that_no_matched_row_fills(write):
    table, sheet = (
        write(b"id,a\nr1,1\nr2,2\n", "t.csv"),
        write(b"id,b,\nr1,3,\nr2,4,\nr3,5,x\n", "s.csv"),
    )
    with pytest.warns(ccormine.CcormineWarning):
        assert ccormine.columns(table, samples=sheet)["name"].to_list() == ["id", "a", "b"]


def test_a_job_file_without_its_job_falls_back_on_the_pieces(rng, tmp_path):
    table, job = rng.random((20, 4)), tmp_path / "job.json"
    first = scan(table, measures="ccor", checkpoint=tmp_path)
    job.write_text(json.dumps({**json.loads(job.read_text()), "job": {}}))
    with pytest.raises(ccormine.CcormineError, match="other data"):
        scan(table[1:], measures="ccor", checkpoint=tmp_path)
    assert scan(table, measures="ccor", checkpoint=tmp_path).equals(first)


def test_durations_are_not_transposed():
    with pytest.raises(ccormine.CcormineError, match="cannot be transposed"):
        ccormine.columns(ROOT / "tests/tables/cases/durations.sav", transpose=True)


def test_a_table_without_names_or_values_is_not_transposed(write):
    with pytest.raises(ccormine.CcormineError, match="no values to"):
        ccormine.columns(write(b",= 1\n | b |\n|int|int|\n|   |;"), transpose=True)
