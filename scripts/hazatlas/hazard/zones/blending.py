"""The kernel that carries table rows from one polar grid to a finer one."""

import numpy as np

from hazatlas.core.arrays import Floats, Ints, Singles
from hazatlas.core.jit import FAST_MATH, kernel


@kernel(fastmath=FAST_MATH)
def add_interpolated(coarse: Singles, before: Ints, share: Floats, out: Singles) -> None:
    """Add to each row of `out` a blend of the rows `before` and `before + 1` of `coarse`."""
    for row in range(before.size):
        after = np.float32(share[row])
        first, second = coarse[before[row]], coarse[before[row] + (after > 0)]
        target = out[row]
        for column in range(target.size):
            target[column] += (np.float32(1) - after) * first[column] + after * second[column]
