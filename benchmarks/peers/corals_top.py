"""CorALS' approximate search for the 1,000 highest Spearman correlations, on so many cores."""

import sys

from corals.threads import set_threads_for_external_libraries

set_threads_for_external_libraries(n_threads=1)  # as its manual asks, before numpy is imported

import numpy as np  # noqa: E402
from corals.correlation.topk.default import cor_topk  # noqa: E402

values = np.load(sys.argv[1])
# It counts the diagonal, and each pair both ways round.
count = values.shape[1] + 2 * 1000
print(len(cor_topk(values, k=count, correlation_type="spearman", n_jobs=int(sys.argv[2]))[0]))
