"""The kernel of disaggregation: the tail of the residual, from a table, summed into bins."""

from typing import NamedTuple

import numpy as np

from hazatlas.core.arrays import Floats, Ints, Singles
from hazatlas.core.jit import FAST_MATH, kernel


class NodeRuptures(NamedTuple):
    """Ruptures in the order of the nodes that they lie on."""

    starts: Ints  # [node + 1]
    rates: Floats  # [rupture, imt], for a unit of the node's weight
    cells: Ints  # [rupture], flat index of the magnitude-distance bin
    magnitudes: Floats
    distances: Floats
    ln_medians: Floats  # [rupture, imt]
    sigmas: Floats


class Tails(NamedTuple):
    """Integrals over the residuals above evenly spaced epsilons."""

    first: float  # epsilon
    step: float
    values: Floats  # [epsilon + 1, (probability, epsilon times probability)]


@kernel(fastmath=FAST_MATH)
def add_exceedances(
    sites: Ints,
    weights: Singles,
    ruptures: NodeRuptures,
    tails: Tails,
    ln_levels: Floats,
    by_bin: Floats,
    moments: Floats,
) -> None:
    """Add the rates at which some `sites` exceed their levels. `Sums` gives the shapes."""
    starts, rates, cells, magnitudes, distances, ln_medians, sigmas = ruptures
    first, step, table = tails
    last = table.shape[0] - 2.0
    scales = 1.0 / (sigmas * step)
    offsets = ln_medians * scales + first / step
    for row_of_site, site in enumerate(sites):
        for node in range(weights.shape[1]):
            weight = weights[row_of_site, node]
            if not weight > 0:
                continue
            begin, end = np.uint64(starts[node]), np.uint64(starts[node + 1])
            for imt in range(ln_levels.shape[1]):
                for level in range(ln_levels.shape[2]):
                    ln_level, magnitude, distance = ln_levels[site, imt, level], 0.0, 0.0
                    for rupture in range(begin, end):
                        position = ln_level * scales[rupture, imt] - offsets[rupture, imt]
                        if not position < last:  # past the tail, or no level
                            continue
                        position = max(position, 0.0)
                        whole = int(position)
                        # Unsigned indices spare the test for negative ones.
                        row, above = np.uint64(whole), np.uint64(whole + 1)
                        after = weight * rates[rupture, imt] * (position - whole)
                        before = weight * rates[rupture, imt] - after
                        exceeding = before * table[row, 0] + after * table[above, 0]
                        epsilon = before * table[row, 1] + after * table[above, 1]
                        cell = np.uint64(cells[rupture])
                        by_bin[site, cell, imt, level, 0] += exceeding
                        by_bin[site, cell, imt, level, 1] += epsilon
                        magnitude += exceeding * magnitudes[rupture]
                        distance += exceeding * distances[rupture]
                    moments[site, imt, level, 0] += magnitude
                    moments[site, imt, level, 1] += distance
