"""Distance correlation of the values themselves."""

from ccormine.arrays import Floats
from ccormine.kernels.compiler import kernel
from ccormine.measures.dcor import Memory, distance_correlation, memory_for
from ccormine.measures.registry import Settings
from ccormine.pairs.batch import Batch, blank_scores
from ccormine.pairs.values import standardise


def score(batch: Batch, settings: Settings) -> Floats:
    out = blank_scores(batch)
    correlate_values(batch, memory_for(batch), out)
    return out


@kernel
def correlate_values(batch: Batch, memory: Memory, out: Floats) -> None:
    for pair in range(len(out)):
        start, stop = batch.starts[pair], batch.starts[pair + 1]
        standardise(batch.values[batch.x[pair]], batch.rows[start:stop], memory.x)
        standardise(batch.values[batch.y[pair]], batch.rows[start:stop], memory.y)
        out[pair] = distance_correlation(batch.y_mid[start:stop], memory)
