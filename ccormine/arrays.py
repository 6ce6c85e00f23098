"""Names for the array types that kernels take. Another dtype would be another compilation."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
# Unsigned, so that numba emits no check for a negative index.
Ranks = NDArray[np.uint32]
Flags = NDArray[np.bool_]
Singles = NDArray[np.float32]
