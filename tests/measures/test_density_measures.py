"""ccor_multi, and the three divergences."""

import numpy as np
import pytest
from scipy import stats
from scoring import messy_table, scan, scores

from benchmarks.studies import accuracy, copulas
from benchmarks.studies.samples import CIRCLE, LINE, PARABOLA
from ccormine import CcormineError
from ccormine.measures import copula_distances, divergences, mi
from ccormine.measures.ccor import windows


@pytest.mark.parametrize(("n", "width"), [(10, 3), (57, 11), (200, 20), (301, 49)])
def test_a_windows_estimate_equals_em_on_counts_taken_one_by_one(n, width, rng):
    y_rank, window = rng.permutation(n), windows.window_of(n, width)
    starts = np.arange(0, n, window.stride)[:, None]
    counts = (((np.arange(n) - starts) % n < width) * 1) @ ((y_rank - starts) % n < width).T
    last = len(window.chances) // windows.PARTS - 1
    laws = [stats.nchypergeom_fisher(n, width, width, max(odds, 1e-30)) for odds in windows.ODDS]
    chances = np.array(
        [[*law.pmf(range(last)), law.pmf(range(last, width + 1)).sum()] for law in laws]
    )
    likelihood, shares = chances[:, counts.ravel().clip(max=last)], np.full(16, 1 / 16)
    for _ in range(windows.STEPS):
        shares *= (likelihood / (shares @ likelihood)).mean(axis=1)
    expected = shares @ [max(1 - law.mean() * n / width**2, 0) for law in laws]
    found = windows.by_window(y_rank.astype(np.uint32)[None])[windows.widths_for(n).index(width)]
    assert found.item() == pytest.approx(expected, abs=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("n", "runs", "limits"), [(200, 40, (0.05, 0.18, 0.07)), (2000, 6, (0.03, 0.07, 0.03))]
)
def test_ccor_multi_is_near_the_truth(n, runs, limits):
    cases = [copulas.NOISE, copulas.gaussian(0.5), copulas.blocks(4)]
    cases += copulas.each(copulas.hidden, (LINE, PARABOLA, CIRCLE), (1 / 3, 1))
    found = accuracy.errors(n, runs, cases, 1, ("ccor_multi",))["ccor_multi"]
    assert np.less_equal(found, limits).all()


def test_ccor_multi_of_a_category_with_its_copy_is_that_of_their_table(rng):
    kinds = rng.choice(list("abcd"), 3000)
    found = scores(kinds, kinds, measures="ccor_multi", categories=True)["ccor_multi"]
    assert found == pytest.approx(3 / 4, abs=0.05)


@pytest.fixture(scope="module")
def divergence_errors():
    return dict(accuracy.divergence_errors(20_000, 1))


@pytest.mark.parametrize(
    ("case", "allowed"),
    [
        *((f"Gaussian, ρ = {rho}", 0.03) for rho in (0, 0.5, 0.8)),
        pytest.param(
            "Gaussian, ρ = 0.95",
            0.03,
            marks=pytest.mark.xfail(strict=True, reason="renyi is 0.03 too high on average"),
        ),
        *((f"a line in {share}% of the rows, tsallis", 0.1) for share in (33, 67)),
    ],
)
def test_the_divergences_meet_their_closed_forms(case, allowed, divergence_errors):
    assert divergence_errors[case] <= allowed


def test_alpha_moves_tsallis_and_renyi_towards_mutual_information(rng):
    x, y = copulas.gaussian(0.7).draw(rng, (1, 20_000))
    found = scores(x[0], y[0], measures="tsallis,renyi", alpha=0.99)
    assert [found["tsallis"], found["renyi"]] == pytest.approx([-np.log(0.51) / 2] * 2, abs=0.03)
    with pytest.raises(CcormineError, match="between 0 and 1"):
        scores(x[0], y[0], alpha=1)


@pytest.mark.parametrize(
    ("module", "names"),
    [
        (copula_distances, "sigma,phi2,kappa"),
        (mi, "mi,micor"),
        (divergences, "hellinger,tsallis,renyi"),
    ],
)
def test_measures_that_share_a_computation_do_it_once(module, names, rng, monkeypatch):
    calls, real = [], module.scores
    monkeypatch.setattr(module, "scores", lambda *args: calls.append(1) or real(*args))
    scan(messy_table(rng, columns=2), measures=names)
    assert calls == [1]
