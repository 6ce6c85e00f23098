import numpy as np
import polars as pl
import pytest
from program import SHAPES, run
from scoring import assert_same_pairs, messy_table, scan

from benchmarks.calibration import broad
from ccormine.evidence.broad.statistic import BOXES, box_sums


@pytest.mark.parametrize("n", [10, 11, 256, 257, 1001])
def test_the_sums_equal_their_definition(n, rng):
    y_rank = rng.permutation(n)
    cosines = np.sqrt(2) * np.cos(np.pi * np.outer((np.arange(n) + 0.5) / n, np.arange(1, 33)))
    squares = (cosines.T @ cosines[y_rank]) ** 2 / (n - 1)
    expected = [squares[:a, :b].sum() for a, b in BOXES]
    assert box_sums(y_rank.astype(np.uint32)[None])[0] == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize(("kind", "n"), [("continuous", 23), ("10% gaps", 70), ("90% zeros", 300)])
def test_false_alarms_keep_to_their_level(kind, n):
    p = broad.p_values(kind, n, 12, 140)
    assert 0.04 <= (p <= 0.05).mean() <= 0.06
    assert 1e-3 / 1.5 <= (p <= 1e-3).mean() <= 1.5e-3


def test_it_sees_a_fast_sine_that_ccor_does_not(rng):
    x = rng.random(320)
    table = pl.DataFrame({"x": x, "y": np.sin(16 * np.pi * x) + rng.normal(size=320)})
    assert scan(table, test="broad")["p"].item() < 1e-6 < 0.01 < scan(table)["p"].item()


def test_it_changes_only_p_and_q_and_keeps_the_promises(rng):
    table = messy_table(rng)
    pairs = scan(table, test="broad")
    assert_same_pairs(pairs, scan(table), ignore=("p", "q"))
    assert_same_pairs(pairs, scan(table.reverse().select(reversed(table.columns)), test="broad"))
    assert scan(table, test="broad", top=3).equals(pairs.head(3))


def test_it_selects_more_yeast_genes_than_xi(shared):
    options = {"target": "time", "min_n": 20, "fdr": 0.05, "measures": "ccor", "independent": True}
    assert scan(shared / "data/spellman.csv", test="broad", **options).height > 586


def test_the_output_names_it_and_what_it_cannot_do_is_refused():
    for form in ("table", "html"):
        words = run("scan", SHAPES, "--test", "broad", "--format", form).stdout.split()
        assert b"broad test" in b" ".join(words)
    assert "broad test" in run("pair", SHAPES, "ring_x", "ring_y", "--test", "broad").errors
    for option in (["--series"], ["--unit", "site"], ["--given", "site"]):
        assert "no honest p" in run("scan", SHAPES, "--test", "broad", *option, status=2).errors
