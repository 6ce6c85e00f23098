"""The two tests on other people's cases: hyppo's simulations, and Spellman's yeast genes."""

import numpy as np

import ccormine
from benchmarks.harness import output_of, peer
from benchmarks.markdown import print_table
from benchmarks.studies.samples import scores
from benchmarks.tables import WHO, scratch

TESTS, DRAWS = ("ccor", "broad"), 1000
SPELLMAN = WHO.with_name("spellman.csv")


def run() -> None:
    output_of(peer("hyppo_samples.py", path := scratch("hyppo.npz"), DRAWS))
    samples, rows = np.load(path), []
    for test in TESTS:
        power: dict[int, list[float]] = {50: [], 100: []}
        for name in samples.files:
            if "independence" not in name:
                x, y = samples[name]
                power[x.shape[1]].append(np.mean(scores(x, y, ["p"], test=test)["p"] <= 0.05))
        rows.append([test, *(f"{np.mean(found):.3f}" for found in power.values())])
    print_table(f"Mean power on {len(power[50])} simulations", ["", "n = 50", "n = 100"], rows)
    if SPELLMAN.exists():
        options = {"target": "time", "min_n": 20, "fdr": 0.05, "independent": True}
        rows = [[test, ccormine.scan(SPELLMAN, test=test, **options).height] for test in TESTS]
        print_table("Genes that go with time, at a false discovery rate of 5%", ["", "genes"], rows)
