"""How near do the estimates come to the true Ccor, and the divergences to theirs?"""

import numpy as np

from benchmarks.markdown import print_table
from benchmarks.studies import bandwidth, equitability
from benchmarks.studies.copulas import NOISE, Copula, blocks, blurred, each, gaussian, hidden
from benchmarks.studies.samples import LINE, scores

RUNS = {200: 100, 2000: 20, 20_000: 4}
MEASURES = ("ccor", "ccor_knn", "ccor_multi")


def copulas() -> list[Copula]:
    return [
        NOISE,
        *each(hidden, equitability.SHAPES, (1 / 3, 2 / 3, 1)),
        *each(blurred, bandwidth.SHAPES, (0.03, 0.1, 0.4)),
        *map(gaussian, (0.1, 0.3, 0.5, 0.7, 0.9, 0.97)),
        *each(blocks, (2, 4, 8), (0.5, 1)),
    ]


def errors(n: int, runs: int, cases: list[Copula], seed: int, measures: tuple = MEASURES) -> dict:
    """For each measure: the mean for noise, the worst mean error, and the root mean square."""
    rng, out = np.random.default_rng(seed), {}
    found = [scores(*case.draw(rng, (runs, n)), measures) for case in cases]
    for name in measures:
        off = np.array([some[name] - case.ccor for some, case in zip(found, cases, strict=True)])
        out[name] = off[0].mean(), np.abs(off.mean(axis=1)).max(), np.sqrt(np.mean(off**2))
    return out


def divergence_errors(n: int, seed: int) -> list[tuple[str, float]]:
    """The largest, at α = ½, against the closed forms."""
    rng, names, rows = np.random.default_rng(seed), ("hellinger", "tsallis", "renyi"), []
    for rho in (0, 0.5, 0.8, 0.95):
        root = (1 - rho**2) ** 0.25 / np.sqrt(1 - rho**2 / 4)
        found = np.array(list(scores(*gaussian(rho).draw(rng, (3, n)), names).values()))
        truth = np.array([[1 - root], [2 * (1 - root)], [-2 * np.log(root)]])
        rows.append((f"Gaussian, ρ = {rho}", float(np.abs(found - truth).max())))
    for share in (1 / 3, 2 / 3):
        found = scores(*hidden(LINE, share).draw(rng, (3, n)), names)["tsallis"]
        off = found - 2 * (1 - np.sqrt(1 - share))
        rows.append((f"a line in {share:.0%} of the rows, tsallis", float(np.abs(off).max())))
    return rows


def run() -> None:
    cases = copulas()
    rows = (
        [f"{n:,}", f"`{name}`", *(f"{figure:.3f}" for figure in figures)]
        for n, runs in RUNS.items()
        for name, figures in errors(n, runs, cases, 5).items()
    )
    header = ["n", "", "mean for noise", "worst mean error", "root mean square error"]
    print_table(f"Accuracy over {len(cases)} copulas", header, rows)
    rows = ((case, f"{error:.3f}") for case, error in divergence_errors(20_000, 6))
    print_table("Divergences at n = 20,000", ["", "largest error"], rows)
