"""Kernels that share each rupture's rate among the lattice rows around it.

A *store* is (slot_of, rows, weights). A row gets a slot of `weights` [slot, site] when it is first
met; `rows` names each slot's row, and `slot_of` holds each row's slot plus one, or 0. Each kernel
adds ruptures from `first` on until the slots run out, and returns the next one and the slots used.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from hazatlas.core.arrays import Floats, Ints, Singles
from hazatlas.core.jit import kernel
from hazatlas.hazard.faults.distances import LEAN

Store = tuple[NDArray[np.int16], Ints, Singles]
f32, index = np.float32, np.uint64  # unsigned indices spare the test for negative ones


@kernel(**LEAN)
def _open(slot_of: NDArray[np.int16], rows: Ints, weights: Singles, row: int, used: int) -> int:
    for each in range(row, row + 2):
        if slot_of[each] == 0:
            slot_of[each], rows[used] = used + 1, each
            for site in range(weights.shape[1]):
                weights[used, site] = 0
            used += 1
    return used


@kernel(**LEAN)
def spread_by_distance(
    sites: Ints,
    events: Ints,
    rates: Singles,
    places: Singles,
    depths: Singles,
    kind_of: Ints,
    n_distances: int,
    store: Store,
    first: int,
    used: int,
) -> tuple[int, int]:
    """Rows are (kind, distance). `places` and `depths` are in steps of the lattice."""
    slot_of, rows, weights = store
    last_depth = kind_of.shape[1] - 1
    for k in range(index(first), index(sites.size)):
        if used + 4 > rows.size:
            return int(k), used
        if rates[k] == 0:
            continue
        node, level = int(places[k]), min(int(depths[k]), last_depth)
        if node + 1 >= n_distances:
            raise AssertionError("A rupture lies beyond the lattice.")
        event, site, farther = index(events[k]), index(sites[k]), places[k] - f32(node)
        upper, lower = kind_of[event, level], kind_of[event, min(level + 1, last_depth)]
        deeper = f32(0) if upper == lower else depths[k] - f32(level)
        for side in range(1 if upper == lower else 2):
            rate = rates[k] * (deeper if side else f32(1) - deeper)
            row = (lower if side else upper) * n_distances + node
            if slot_of[index(row)] == 0 or slot_of[index(row + 1)] == 0:
                used = _open(slot_of, rows, weights, row, used)
            weights[index(slot_of[index(row)] - 1), site] += rate * (f32(1) - farther)
            weights[index(slot_of[index(row + 1)] - 1), site] += rate * farther
    return sites.size, used


@kernel(**LEAN)
def spread_by_motion(
    sites: Ints,
    rates: Singles,
    ln_median: Floats,
    sigma: Floats,
    grid: tuple[float, float, float, int],
    store: Store,
    first: int,
    used: int,
) -> tuple[int, int]:
    """Rows are (sigma, median). `grid` is the least ln median, the two steps, and the medians."""
    slot_of, rows, weights = store
    least, per_median, per_sigma, n_medians = grid[0], 1 / grid[1], 1 / grid[2], grid[3]
    for k in range(index(first), index(sites.size)):
        if used + 4 > rows.size:
            return int(k), used
        # The grid ends where a median exceeds every level, or none.
        place = min(max((ln_median[k] - least) * per_median, 0.0), n_medians - 2.0)
        width = sigma[k] * per_sigma
        node, level, site = int(place), int(width), index(sites[k])
        if level < 0 or (level + 2) * n_medians > slot_of.size:
            raise ValueError("A ground-motion model gives a sigma that is negative or above 2.5.")
        higher, wider = f32(place - node), f32(width - level)
        for side in range(2):
            rate = rates[k] * (wider if side else f32(1) - wider)
            row = (level + side) * n_medians + node
            if slot_of[index(row)] == 0 or slot_of[index(row + 1)] == 0:
                used = _open(slot_of, rows, weights, row, used)
            weights[index(slot_of[index(row)] - 1), site] += rate * (f32(1) - higher)
            weights[index(slot_of[index(row + 1)] - 1), site] += rate * higher
    return sites.size, used


class RowWeights:
    """The annual rate on each lattice row at each site, for the rows met so far."""

    def __init__(
        self, n_rows: int, n_sites: int, most_slots: int, emit: Callable[[Ints, Singles], None]
    ) -> None:
        """`emit` is given the rows and their weights [row, site] when the slots run out."""
        slots = min(n_rows + 4, most_slots)
        # An odd number of cache lines to a row, or all the rows would compete for the same few.
        stride = 16 * ((n_sites // 16 + 1) | 1)
        self._store: Store = (
            np.zeros(n_rows, dtype=np.int16),
            np.empty(slots, dtype=np.int64),
            np.empty((slots, stride), dtype=np.float32),
        )
        self._used, self._n_sites, self._emit = 0, n_sites, emit

    def add(self, spread: Callable[..., tuple[int, int]], sites: Ints, *arguments: object) -> None:
        """Take in ruptures through one of the kernels above."""
        done = 0
        while True:
            done, self._used = spread(sites, *arguments, self._store, done, self._used)
            if done == sites.size:
                return
            self.flush()

    def flush(self) -> None:
        """Emit what is held, and start again."""
        (slot_of, rows, weights), used = self._store, self._used
        if used:
            self._emit(rows[:used], weights[:used, : self._n_sites])
        slot_of[rows[:used]], self._used = 0, 0
