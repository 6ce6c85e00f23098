import itertools

import naive
import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from polars.testing import assert_frame_equal
from program import SHAPES, frame, on_terminal, run, without_escapes
from scipy import stats
from scoring import messy_table, scan

from ccormine.evidence import fdr, significance
from ccormine.evidence.null.theory import exact_mean
from ccormine.measures.ccor import estimate as ccor
from ccormine.mining.scored import row_type
from ccormine.mining.shortlist import in_rank_order, shortlist
from ccormine.options import Filters

PUBLISHED = {
    23: (0.2512, 0.0688, 0.37),
    50: (0.2479, 0.0386, 0.34),
    200: (0.1573, 0.0172, 0.25),
    1000: (0.1262, 0.0069, 0.15),
}


@pytest.mark.simulation
@pytest.mark.parametrize("n", PUBLISHED)
def test_stored_moments_match_an_independent_simulation(n):
    mean, sd, skew = significance.noise(n, 0.25)
    assert (mean, sd) == pytest.approx(PUBLISHED[n][:2], abs=3e-4)
    assert skew == pytest.approx(PUBLISHED[n][2], abs=0.03)


@pytest.mark.parametrize("bandwidth", [0.1, 0.25, 1.0])
def test_exact_mean_is_the_mean_over_all_permutations(bandwidth):
    every = [
        naive.ccor_integral(list(order), bandwidth) for order in itertools.permutations(range(6))
    ]
    assert exact_mean(6, bandwidth) == pytest.approx(np.mean(every), abs=1e-11)


@pytest.mark.parametrize("n", [23, 200, 20_000])
def test_p_is_the_tail_of_the_shifted_gamma(n):
    mean, sd, skew = significance.noise(n, 0.25)
    ccors = mean + sd * np.array([-3, -1, -1e-5, 0, 1e-3, 1, 3, 6, 10, 30])
    expected = stats.pearson3.sf(ccors[:-2], skew, mean, sd).tolist()
    shape = 4 / skew**2
    expected += stats.gamma.sf(shape + (ccors[-2:] - mean) / sd * shape**0.5, shape).tolist()
    found = significance.p_values(ccors, np.full(len(ccors), n), 0.25)
    assert found == pytest.approx(expected, rel=0.01, abs=0)


KINDS = {
    "continuous": lambda rng, shape: rng.random(shape),
    "coins": lambda rng, shape: rng.random(shape).round(),
    "zeros": lambda rng, shape: rng.random(shape) * (rng.random(shape) < 0.1),
    "gaps": lambda rng, shape: np.where(rng.random(shape) < 0.1, np.nan, rng.random(shape)),
}


@pytest.mark.simulation
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("n", [23, 200])
def test_p_is_uniform_for_independent_columns(n, kind, rng):
    # Pairs with the same table of counts share a draw, and small tied tables are few.
    seeds, width = (1500, 10) if n == 23 and kind in ("coins", "zeros") else (100, 40)
    runs = (
        scan(KINDS[kind](rng, (n, width)), measures="ccor", seed=s, independent=True, threads=1)
        for s in range(seeds)
    )
    p = pl.concat(runs)["p"]
    assert 0.04 < (p <= 0.05).mean() < 0.06
    assert 0.0005 < (p <= 0.001).mean() < 0.002


@pytest.mark.simulation
@pytest.mark.parametrize(("n", "bandwidth"), [(300, 0.1), (60, 0.6), (3000, 0.25), (3000, 0.15)])
def test_p_is_uniform_at_other_sizes_and_bandwidths(n, bandwidth, rng):
    p = scan(rng.random((n, 140)), measures="ccor", bandwidth=bandwidth)["p"]
    assert 0.04 < (p <= 0.05).mean() < 0.06


def test_a_bandwidth_that_cannot_tell_a_line_from_noise_gives_no_score():
    assert np.isnan(ccor.rescale(np.array([0.5]), 20, 0.01)).all()


@given(st.lists(st.floats(1e-300, 1) | st.floats(1e-4, 0.1), min_size=1, max_size=300))
def test_q_is_never_below_the_exact_value_and_at_most_1_percent_above(p):
    bins = fdr.bins_of(np.array(p))
    q = fdr.q_by_bin(np.bincount(bins, minlength=fdr.BINS))[bins]
    exact = stats.false_discovery_control(p)
    assert (exact <= q).all()
    assert (q <= exact * 1.01).all()


def test_q_counts_the_pairs_that_are_not_shown():
    full = scan(SHAPES)
    assert full["q"].to_numpy() == pytest.approx(
        stats.false_discovery_control(full["p"]), rel=0.01, abs=0
    )
    assert_frame_equal(scan(SHAPES, top=3, min_score=0.2), full.head(3), check_exact=True)


@pytest.mark.parametrize("top", [1, 5, 40])
@pytest.mark.parametrize("level", [1e-12, 1e-3, 0.3])
def test_fdr_filters_before_top_cuts(top, level, rng):
    table = messy_table(rng, 150, 40)
    expected = scan(table, measures="dcor").filter(pl.col("q") <= level).head(top)
    assert expected.height
    assert_frame_equal(scan(table, measures="dcor", fdr=level, top=top), expected, check_exact=True)


def test_the_shortlist_for_fdr_is_short_and_right_at_every_threshold(rng):
    rows = np.zeros(200_000, row_type([]))
    rows["score"], rows["p"] = rng.random((2, len(rows)))
    everything, kept = in_rank_order(rows), shortlist(rows, Filters(top=10, fdr=1.0))
    assert len(kept) < 300
    for threshold in fdr.bins_of(np.geomspace(1e-5, 1, 20)):
        best = [part[fdr.bins_of(part["p"]) <= threshold][:10] for part in (everything, kept)]
        np.testing.assert_array_equal(*best)


@pytest.mark.slow
def test_noise_is_marked_without_colour_and_the_summary_is_plain(rng, tmp_path):
    pl.DataFrame(rng.random((60, 5))).write_csv(tmp_path / "noise.csv")
    done = run("scan", tmp_path / "noise.csv", "--format", "table")
    assert "Nothing stands out" in done.errors
    assert sum(line.endswith("?") for line in done.stdout.decode().splitlines()) == 10
    screen = without_escapes(on_terminal("scan", SHAPES, "--fdr", 0.01, "--test", "ccor"))
    assert "7 pairs stand out" in screen
    assert "?" not in screen


@pytest.mark.slow
@pytest.mark.parametrize("measure", ["p", "q"])
def test_a_matrix_of_p_or_q_has_the_scans(measure):
    square, pairs = frame("matrix", SHAPES, "--measure", measure), frame("scan", SHAPES)
    place = {name: i for i, name in enumerate(square[:, 0])}
    for x, y, expected in pairs.select("x", "y", measure).rows():
        assert square[y][place[x]] == square[x][place[y]] == pytest.approx(expected, rel=1e-9)
