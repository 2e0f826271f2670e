"""Kernels that pool ruptures of nearly equal motion, before any level is evaluated.

P[exceedance] in integral.py is smooth in distance and depth, or in the median and sigma. So each
rupture's rate is shared linearly among the rows of a lattice around it, and

    rate[site, level] = sum over rows of weight[row, site] * P[exceedance of the level | row]

Each kernel adds ruptures from `first` on until the store's slots run out. It returns the next
rupture and the number of slots used.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hazatlas.core.arrays import Floats, Ints, Singles
from hazatlas.core.jit import kernel
from hazatlas.hazard.faults.distances import LEAN

f32, index = np.float32, np.uint64  # unsigned indices spare the test for negative ones
CORNERS = 4  # the most rows that one rupture can open
CACHE_LINE = 16  # weights


class Store(NamedTuple):
    """The rows met so far. A row gets a *slot* when it is first met."""

    slot_of: NDArray[np.int16]  # [row]: its slot plus one, or 0
    rows: Ints  # [slot]
    weights: Singles  # [slot, site]


class ByDistance(NamedTuple):
    """Ruptures on a lattice whose rows are (kind, distance)."""

    sites: Ints  # [rupture], as are the next four
    events: Ints
    rates: Singles
    distances: Singles  # in steps of the lattice, as are the depths
    depths: Singles
    kind_of: Ints  # [event, depth]
    n_distances: int


class MotionBins(NamedTuple):
    """A lattice whose rows are (sigma, ln median)."""

    least_median: float
    median_step: float
    sigma_step: float
    n_medians: int


class ByMotion(NamedTuple):
    """Ruptures on such a lattice."""

    sites: Ints  # [rupture], as are the next three
    rates: Singles
    ln_median: Floats
    sigma: Floats
    bins: MotionBins


@kernel(**LEAN)
def _open(store: Store, row: int, used: int) -> int:
    for each in range(row, row + 2):
        if store.slot_of[each] == 0:
            store.slot_of[each], store.rows[used] = used + 1, each
            for site in range(store.weights.shape[1]):
                store.weights[used, site] = 0
            used += 1
    return used


@kernel(forceinline=True, **LEAN)
def _share(store: Store, used: int, row: int, site: Any, rate: Any, onwards: Any) -> int:
    """Add a rate to a row, but its share `onwards` to the next. Return the slots used."""
    slot_of = store.slot_of
    if slot_of[index(row)] == 0 or slot_of[index(row + 1)] == 0:
        used = _open(store, row, used)
    store.weights[index(slot_of[index(row)] - 1), site] += rate * (f32(1) - onwards)
    store.weights[index(slot_of[index(row + 1)] - 1), site] += rate * onwards
    return used


@kernel(**LEAN)
def spread_by_distance(pairs: ByDistance, store: Store, first: int, used: int) -> tuple[int, int]:
    """Linear in distance, and in depth where the models tell two depths apart."""
    kind_of, last_depth = pairs.kind_of, pairs.kind_of.shape[1] - 1
    for k in range(index(first), index(pairs.sites.size)):
        if used + CORNERS > store.rows.size:
            return int(k), used
        if pairs.rates[k] == 0:
            continue
        node, level = int(pairs.distances[k]), min(int(pairs.depths[k]), last_depth)
        if node + 1 >= pairs.n_distances:
            raise AssertionError("A rupture lies beyond the lattice.")
        event, site = index(pairs.events[k]), index(pairs.sites[k])
        upper, lower = kind_of[event, level], kind_of[event, min(level + 1, last_depth)]
        farther = pairs.distances[k] - f32(node)
        deeper = f32(0) if upper == lower else pairs.depths[k] - f32(level)
        for side in range(1 if upper == lower else 2):
            rate = pairs.rates[k] * (deeper if side else f32(1) - deeper)
            row = (lower if side else upper) * pairs.n_distances + node
            used = _share(store, used, row, site, rate, farther)
    return pairs.sites.size, used


@kernel(**LEAN)
def spread_by_motion(pairs: ByMotion, store: Store, first: int, used: int) -> tuple[int, int]:
    """Linear in the ln median and in sigma."""
    bins = pairs.bins
    per_median, per_sigma = 1 / bins.median_step, 1 / bins.sigma_step
    for k in range(index(first), index(pairs.sites.size)):
        if used + CORNERS > store.rows.size:
            return int(k), used
        # The bins end where a median exceeds every level, or none.
        place = (pairs.ln_median[k] - bins.least_median) * per_median
        place, width = min(max(place, 0.0), bins.n_medians - 2.0), pairs.sigma[k] * per_sigma
        node, level, site = int(place), int(width), index(pairs.sites[k])
        if level < 0 or (level + 2) * bins.n_medians > store.slot_of.size:
            raise ValueError("A ground-motion model gives a sigma that is negative or above 2.5.")
        higher, wider = f32(place - node), f32(width - level)
        for side in range(2):
            rate = pairs.rates[k] * (wider if side else f32(1) - wider)
            used = _share(store, used, (level + side) * bins.n_medians + node, site, rate, higher)
    return pairs.sites.size, used


class RowWeights:
    """The annual rate on each lattice row at each site, for the rows met so far."""

    def __init__(
        self, n_rows: int, n_sites: int, most_slots: int, emit: Callable[[Ints, Singles], None]
    ) -> None:
        """`emit` is given the rows and their weights [row, site] when the slots run out."""
        slots = min(n_rows + CORNERS, most_slots)
        # An odd number of cache lines to a row, or all the rows would compete for the same few.
        stride = CACHE_LINE * ((n_sites // CACHE_LINE + 1) | 1)
        self._store = Store(
            np.zeros(n_rows, dtype=np.int16),
            np.empty(slots, dtype=np.int64),
            np.empty((slots, stride), dtype=np.float32),
        )
        self._used, self._n_sites, self._emit = 0, n_sites, emit

    def add(self, spread: Callable[..., tuple[int, int]], pairs: ByDistance | ByMotion) -> None:
        """Take in ruptures through one of the kernels above."""
        done = 0
        while True:
            done, self._used = spread(pairs, self._store, done, self._used)
            if done == pairs.sites.size:
                return
            self.flush()

    def flush(self) -> None:
        """Emit what is held, and start again."""
        (slot_of, rows, weights), used = self._store, self._used
        if used:
            self._emit(rows[:used], weights[:used, : self._n_sites])
        slot_of[rows[:used]], self._used = 0, 0
