"""--depth: counts whose rows were counted to different depths."""

import warnings

import numpy as np
import polars as pl
import pytest
from program import frame, run
from scoring import scan

import ccormine
from benchmarks.calibration.depth import independent_genes

FORMS = ["raw", "logged", "scaled", "scaled and logged"]


@pytest.fixture
def genes(rng):
    return independent_genes(rng, rng.lognormal(7.7, 0.5, 400), 100)


def warns_of_depth(table, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        ccormine.scan(table, measures="ccor", top=1, **options)
    return any("depth=True" in str(warning.message) for warning in caught)


@pytest.mark.slow
@pytest.mark.parametrize("form", FORMS)
def test_independent_genes_are_unrelated_once_depth_is_out(form, genes):
    assert warns_of_depth(genes[form])
    without, with_depth = (
        (scan(genes[form], measures="ccor", test="broad", depth=depth)["p"] <= 0.05).mean()
        for depth in (False, True)
    )
    assert without > 0.15
    assert with_depth <= 0.07


def test_a_relation_beyond_depth_is_kept_and_stray_columns_do_no_harm(genes, rng):
    table = genes["scaled"].copy()
    table[:, 0], table[:, 1] = table[:, table.mean(axis=0).argmax()], rng.uniform(0, 0.05, 400)
    found = scan(table, measures="ccor", test="broad", depth=True, rank_by="ccor")
    assert found["x"][0] == "column_1"
    assert found["q"][0] < 1e-20
    assert (found["p"] <= 0.05).mean() <= 0.07


def test_other_whole_numbers_are_not_taken_for_counts(rng):
    keen = rng.normal(size=(300, 1))
    ratings = (keen + rng.normal(size=(300, 120))).round().clip(0, 4)
    runs = rng.poisson(np.exp(0.3 * keen) * rng.uniform(5, 900, 40))
    assert not any(
        map(warns_of_depth, (ratings, ratings > 0, runs, rng.random((300, 120)).round(2)))
    )


def test_a_given_column_of_depths_ends_the_warning(genes):
    table = pl.DataFrame(genes["raw"]).with_columns(total=genes["raw"].sum(axis=1))
    assert not warns_of_depth(table, given="total")
    assert warns_of_depth(table.with_columns(batch=pl.int_range(400) % 2), given="batch")


def test_explore_takes_it_out_and_says_so(genes, tmp_path):
    pl.DataFrame(genes["scaled and logged"][:, :40]).write_csv(path := tmp_path / "genes.csv")
    assert "(--depth)" in run("explore", path).errors
    assert frame("explore", path).is_empty()
    assert "depth" not in run("explore", path, "--no-depth", "--top", 1).errors.replace(
        str(path), ""
    )


@pytest.mark.slow
def test_shards_merge_and_refuse_a_mix(genes, tmp_path):
    pl.DataFrame(genes["raw"][:, :30]).write_csv(path := tmp_path / "genes.csv")
    command = "scan", path, "--measures", "ccor"
    for name, shard, more in (("a", "1/2", "--depth"), ("b", "2/2", "--depth"), ("c", "2/2", "-q")):
        run(*command, more, "--shard", shard, "-o", tmp_path / name)
    assert run("merge", "a", "b", cwd=tmp_path).stdout == run(*command, "--depth").stdout
    assert "--depth" in run("merge", "a", "c", cwd=tmp_path, status=1).errors


def test_columns_that_cannot_be_counts_are_refused(rng):
    with pytest.raises(ccormine.CcormineError, match="needs columns of counts"):
        scan(rng.normal(size=(60, 30)), depth=True)


@pytest.mark.slow
def test_blood_cells_are_told_by_their_type(shared):
    found = ccormine.explore(shared / "data/real/pbmc_scaled.csv.gz", top=10, quiet=True)
    by_type = found.filter(pl.col("rank") <= 5, x="cell_type")
    assert by_type["text"][0].startswith("The mean of CD79A is")  # the marker of B cells
    assert 'where cell_type is "CD19+ B"' in by_type["text"][0]
    assert not {"fork", "cross", "wave"} & set(found["shape"])
