"""Which pairs come first in a scan, and what is said where the score buries the strongest."""

import numpy as np
import polars as pl
import pytest
from program import frame, run
from scoring import scan


def test_the_scan_of_a_target_names_the_strongest_pair(rng, tmp_path):
    table = pl.DataFrame(rng.normal(size=(2000, 5)), ["weak", "strong", "a", "b", "c"])
    table = table.with_columns(y=2 * pl.col("strong") + pl.col("weak") + rng.normal(size=2000))
    table.write_csv(path := tmp_path / "t.csv")
    assert "strong" in frame("scan", path, "--target", "y").row(-1)
    for more in ([], ["--top", 1]):
        said = " ".join(run("scan", path, "--target", "y", *more).errors.split())
        assert "The strongest is y ~ strong" in said
        assert f"ccormine explore {path} --target y" in said
    assert "strongest" not in run("scan", path, "--target", "y", "--rank-by", "ccor").errors


@pytest.fixture
def with_text(rng):
    x = rng.normal(size=300)
    kind = np.array(["low", "mid", "high"])[np.digitize(x, [-0.5, 0.5])]
    return pl.DataFrame({"kind": kind, "x": x, "y": x + rng.normal(size=300), "z": rng.random(300)})


@pytest.mark.slow
@pytest.mark.parametrize("measure", ["ccor_multi", "mi", "spearman", "dcor"])
def test_text_is_ranked_by_what_was_asked_for_or_comes_last(measure, with_text, tmp_path):
    with_text.write_csv(path := tmp_path / "t.csv")
    options = "scan", path, "--categories", "--rank-by", measure
    pairs = frame(*options)
    assert pairs.height == 6
    assert pairs["score"].equals(pairs[measure].abs() if measure == "spearman" else pairs[measure])
    assert pairs["score"].equals(pairs["score"].sort(descending=True, nulls_last=True))
    assert ("come last" in run(*options).errors) == pairs["score"].has_nulls()
    parts = [tmp_path / f"{i}.part" for i in (1, 2)]
    for i, part in enumerate(parts, 1):
        run(*options, "--shard", f"{i}/2", "-o", part)
    assert frame("merge", *parts).equals(pairs)
    for format in ("table", "html", "jsonl"):
        assert b"inf" not in run(*options, "--format", format).stdout.replace(b"info", b"")


def test_ties_shrink_rho_given_a_confounder(rng):
    """As the manual says."""
    z, x, noise = rng.normal(size=(3, 4000))
    table = pl.DataFrame({"z": z, "x": x + z, "y": x + z + 2 * noise})
    rare = table.with_columns(y=pl.col("y") > pl.col("y").quantile(0.92))
    ranks = rare.select(pl.all().rank()).to_numpy()
    precision = np.linalg.inv(np.corrcoef(ranks.T))
    partial = -precision[1, 2] / np.sqrt(precision[1, 1] * precision[2, 2])
    assert 0 < scan(rare, given="z")["spearman"].item() < 0.7 * partial
