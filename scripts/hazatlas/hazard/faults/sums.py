"""Three routes from sampled ruptures to rates of exceedance [site, imt, level]."""

import math
from functools import partial

import numpy as np

from hazatlas.core.arrays import Floats, Ints, Reals, Singles
from hazatlas.core.sites import Ground, Sites, ground_arrays
from hazatlas.hazard.accuracy import Accuracy
from hazatlas.hazard.faults.lattice import Lattice
from hazatlas.hazard.faults.motion import Motion, ground_fields
from hazatlas.hazard.faults.ruptures import FaultSet, Samples
from hazatlas.hazard.faults.spreading import (
    ByDistance,
    ByMotion,
    MotionBins,
    RowWeights,
    spread_by_distance,
    spread_by_motion,
)
from hazatlas.hazard.grounds import SITES_WORTH_A_TABLE, ground_groups
from hazatlas.hazard.normal_tail import add_tails, cuts

LARGEST_SIGMA = 2.5
_LN_MARGIN = 16.0  # a median this far beyond the levels exceeds them all, or none
# Rows held at a time, which bound the memory: in all, and for each intensity measure.
_LATTICE_SLOTS, _BIN_SLOTS = 8192, 1024


class ExactSum:
    """Each rupture at each level, for any model and truncation."""

    def __init__(self, faults: FaultSet, motion: Motion, sites: Sites, out: Reals) -> None:
        self.faults, self.motion, self.sites, self.out = faults, motion, sites, out

    def add(self, ruptures: Samples) -> None:
        self.motion.add(self.fields(ruptures), ruptures["rate"], ruptures.sites, self.out)

    def finish(self) -> None:
        """Nothing is held back."""

    def fields(self, ruptures: Samples) -> dict[str, Floats]:
        own = self.faults.fields(ruptures, self.motion.inputs)
        return own | ground_fields(self.sites, ruptures.sites)


class BinnedSum(ExactSum):
    """For any model: rates are binned by ln median and sigma, and convolved once."""

    def __init__(self, faults: FaultSet, motion: Motion, sites: Sites, out: Reals) -> None:
        super().__init__(faults, motion, sites, out)
        self.ln_levels = np.log(motion.exceedance.levels)
        accuracy = Accuracy.of(motion.exceedance.model)
        step, sigma_nodes = accuracy.median_step, round(LARGEST_SIGMA / accuracy.sigma_step) + 2
        # On a grid through zero, so that the choice of levels moves no rate.
        least = step * math.floor((self.ln_levels.min() - _LN_MARGIN) / step)
        n_medians = int((self.ln_levels.max() + _LN_MARGIN - least) / step)
        self.grid = MotionBins(least, step, accuracy.sigma_step, n_medians)
        self.bins = [
            RowWeights(sigma_nodes * n_medians, len(sites), _BIN_SLOTS, partial(self._emit, i))
            for i in range(len(self.ln_levels))
        ]

    def add(self, ruptures: Samples) -> None:
        for part, scenario in self.motion.scenarios(self.fields(ruptures), len(ruptures)):
            sites = ruptures.sites[part]
            motions = self.motion.exceedance.motions(self.motion.region, scenario)
            for weights, ln_median, sigma in motions:
                for bins, weight, median, spread in zip(
                    self.bins, weights, ln_median, sigma, strict=True
                ):
                    rates = np.float32(weight) * ruptures["rate"][part]
                    bins.add(spread_by_motion, ByMotion(sites, rates, median, spread, self.grid))

    def finish(self) -> None:
        for bins in self.bins:
            bins.flush()
        self.bins.clear()  # they refer back to this, which would keep their memory

    def _emit(self, imt: int, rows: Ints, weights: Singles) -> None:
        sigma, median = np.divmod(rows[None], self.grid.n_medians)
        table = np.zeros((rows.size, 1, self.ln_levels.shape[1]), dtype=np.float32)
        add_tails(
            self.grid.least_median + self.grid.median_step * median,
            self.grid.sigma_step * sigma,
            np.ones(1),
            np.ones(rows.size),
            np.arange(rows.size),
            self.ln_levels[[imt]].astype(np.float32),
            cuts(self.motion.exceedance.model.truncation),
            table,
        )
        self.out[:, imt] += weights.T @ table[:, 0]


class LatticeSum:
    """For models of one distance: rates are binned by kind of earthquake and distance."""

    def __init__(self, lattice: Lattice, motion: Motion, sites: Sites, out: Reals) -> None:
        self.lattice, self.motion, self.sites, self.out = lattice, motion, sites, out
        self.weights = RowWeights(lattice.size, len(sites), _LATTICE_SLOTS, self._emit)

    def add(self, ruptures: Samples) -> None:
        lattice, (distances, depths) = self.lattice, self.lattice.places(ruptures)
        pairs = ByDistance(
            ruptures.sites, ruptures.events, ruptures["rate"], distances, depths,
            lattice.kind_of, lattice.distances.size,
        )  # fmt: skip
        self.weights.add(spread_by_distance, pairs)

    def finish(self) -> None:
        self.weights.flush()
        del self.weights  # it refers back to this, which would keep its memory

    def _emit(self, rows: Ints, weights: Singles) -> None:
        """A matrix product on each common ground. On rare ones, each site's own rows singly."""
        rare = np.ones(len(self.sites), dtype=bool)
        for key, ground, members in ground_groups(self.motion.exceedance.model, self.sites):
            kept = self.lattice.kept.get(key)
            if kept is None and members.size < min(SITES_WORTH_A_TABLE, len(self.sites)):
                break
            rare[members] = False
            some = slice(None) if members.size == len(self.sites) else members
            own = weights[:, some]
            used = some if isinstance(some, slice) else own.any(axis=1)
            if kept is None:
                table = lattice_chances(self.lattice, self.motion, rows[used], ground)
            else:
                table = kept[rows[used]]
            self.out[some] += (own[used].T @ table).reshape(-1, *self.out.shape[1:])
        if not (others := np.flatnonzero(rare)).size:
            return
        slot, site = np.nonzero(weights[:, others] > 0)
        site = others[site]
        fields = self.lattice.fields(rows[slot]) | ground_fields(self.sites, site)
        self.motion.add(fields, weights[slot, site], site, self.out)


def lattice_chances(lattice: Lattice, motion: Motion, rows: Ints, ground: Ground) -> Singles:
    """The chances of exceedance [row, imt * level] of some rows, on one ground."""
    levels = motion.exceedance.levels
    table = np.zeros((rows.size, *levels.shape), dtype=np.float32)
    fields = lattice.fields(rows) | ground_arrays(ground)
    motion.add(fields, np.ones(rows.size), np.arange(rows.size), table)
    return table.reshape(rows.size, levels.size)
