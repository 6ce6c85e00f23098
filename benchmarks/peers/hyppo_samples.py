"""Draw from hyppo's simulations: hyppo_samples.py OUT.npz DRAWS"""

import inspect
import sys

import numpy as np
from hyppo.tools import SIMULATIONS

np.random.seed(0)
samples = {}
for name, simulate in SIMULATIONS.items():
    options = {"noise": True} if "noise" in inspect.signature(simulate).parameters else {}
    for n in (50, 100):
        draws = [np.hstack(simulate(n, 1, **options)) for _ in range(int(sys.argv[2]))]
        samples[f"{name} {n}"] = np.moveaxis(draws, 2, 0)
np.savez(sys.argv[1], **samples)
