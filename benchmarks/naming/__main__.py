"""Write the weights that name shapes: python -m benchmarks.naming"""

from concurrent.futures import ProcessPoolExecutor

import numpy as np
from sklearn.neural_network import MLPClassifier

from benchmarks.naming.examples import draw_example
from ccormine.arrays import Floats, Ints
from ccormine.findings.outline import mirror_signs, outline
from ccormine.findings.shapes import NAMES, WEIGHTS, mirrored

BLOCKS, EXAMPLES_IN_A_BLOCK = 16, 10_000
RATES = (*[1e-3] * 14, *[3e-4] * 6, *[6e-5] * 4)  # of learning, in each epoch


def examples(seed: int) -> tuple[Floats, Ints]:
    rng, outlines, names = np.random.default_rng(seed), [], []
    for _ in range(EXAMPLES_IN_A_BLOCK):
        x, y, name, *_ = draw_example(rng)
        ranks = [np.lexsort((rng.random(len(z)), z)).argsort() + 1 for z in (x, y)]
        outlines.append(outline(np.array([x, y, *np.divide(ranks, len(x) + 1)])))
        names.append(NAMES.index(name))
    return np.array(outlines, np.float32), np.array(names)


def train(outlines: Floats, names: Ints) -> MLPClassifier:
    """Each epoch sees each example in one of its mirror images."""
    network = MLPClassifier((160, 64), alpha=3e-3, batch_size=256, random_state=0)
    rng, signs = np.random.default_rng(0), mirror_signs(outlines.shape[1]).astype(np.float32)
    images = np.array(
        [[[NAMES.index(mirrored(n, x, y)) for n in NAMES] for y in (0, 1)] for x in (0, 1)]
    )
    for epoch, rate in enumerate(RATES):
        if epoch:
            network._optimizer.learning_rate_init = rate
        x, y = rng.integers(0, 2, (2, len(names)))
        network.partial_fit(outlines * signs[x, y], images[x, y, names], classes=range(len(NAMES)))
    print(f"Loss {network.loss_:.3f}")
    return network


if __name__ == "__main__":
    with ProcessPoolExecutor() as pool:
        blocks = list(pool.map(examples, range(BLOCKS)))
    network = train(*map(np.concatenate, zip(*blocks, strict=True)))
    layers = zip(network.coefs_, network.intercepts_, strict=True)
    np.savez_compressed(WEIGHTS, *(array.astype(np.float16) for pair in layers for array in pair))
