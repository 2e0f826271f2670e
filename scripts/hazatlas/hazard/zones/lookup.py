"""For slow models of one distance: exceedance is evaluated along that distance, and looked up.

In integral.py, P[exceedance] then depends on a rupture only through its kind (magnitude, rake,
depth) and one distance. A zone has thousands of strikes and nodes for each kind, and a few hundred
distances serve them all.
"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from hazatlas.core.arrays import Floats, Ints, Singles
from hazatlas.core.jit import FAST_MATH, kernel
from hazatlas.core.sites import Ground, ground_arrays
from hazatlas.gmm.base import Scenario
from hazatlas.hazard.accuracy import Accuracy
from hazatlas.hazard.exceedance import Exceedance
from hazatlas.hazard.faults.lattice import distance_places, lattice_distances
from hazatlas.hazard.faults.sharpness import lattice_distance
from hazatlas.hazard.rectangles import Rectangles
from hazatlas.model.hazard_model import Branch

FINENESS = 2.0  # over the faults' lattice, since this error adds to that of the polar grid
NEGLIGIBLE_CHANCE = 1e-15  # smaller ones would give denormal products, which are slow


def looked_up_by(branch: Branch) -> str | None:
    """The distance along which a branch is looked up; None if it is evaluated at every node."""
    return lattice_distance(branch.gmm) if branch.gmm.is_slow else None


def by_distance(exceedance: Exceedance, region: str) -> dict[str | None, Exceedance]:
    """A region's branches, split by `looked_up_by`."""
    groups = defaultdict(list)
    for branch in exceedance.model.branches[region]:
        groups[looked_up_by(branch)].append(branch)
    return {measure: exceedance.under(region, own) for measure, own in groups.items()}


class Lookup(NamedTuple):
    """The chance of exceedance for some ruptures, summed over the branches of one distance."""

    measure: str
    step: float
    kind: Ints  # [rupture]
    chances: Singles  # [kind, distance, imt * level]

    @classmethod
    def of(
        cls, exceedance: Exceedance, measure: str, ruptures: Rectangles, ground: Ground, repi: float
    ) -> "Lookup":
        """For sites up to `repi` km from the epicentre. The model holds one region."""
        (region,) = exceedance.model.branches
        inputs = frozenset().union(*(gmm.inputs for gmm in exceedance.model.gmms))
        names = ["mag", *sorted(inputs & {"rake", "hypo_depth"})]
        traits = np.column_stack([getattr(ruptures, name) for name in names])
        _, first, kind = np.unique(
            np.nan_to_num(traits, nan=np.inf), axis=0, return_index=True, return_inverse=True
        )
        step = Accuracy.of(exceedance.model).distance_step / FINENESS
        distances = lattice_distances(repi + ruptures.hypo_depth.max() + 1.0, step)
        fields = dict(zip(names, traits[first].T[:, :, None], strict=True)) | {measure: distances}
        ones = np.ones((first.size, distances.size))
        chances = np.zeros((ones.size, *exceedance.levels.shape), np.float32)
        scenario = Scenario(**fields, **ground_arrays(ground))
        exceedance.add(region, scenario, ones, np.arange(ones.size), chances)
        chances[chances < NEGLIGIBLE_CHANCE] = 0.0
        return cls(measure, step, kind.ravel(), chances.reshape(*ones.shape, -1))

    def add(self, which: slice, scenario: Scenario, rates: Floats, out: Singles) -> None:
        """Add to `out` [node, imt * level] some ruptures, with their `rates` [rupture, node]."""
        places = distance_places(getattr(scenario, self.measure), self.step)
        _add_looked_up(self.chances, self.kind[which], places, rates, out)


@kernel(fastmath=FAST_MATH)
def _add_looked_up(
    chances: Singles, kind: Ints, places: Floats, rates: Floats, out: Singles
) -> None:
    for node in range(len(out)):
        row = out[node]
        for rupture in range(kind.size):
            rate, place = rates[rupture, node], places[rupture, node]
            if rate == 0:
                continue
            before = int(place)
            if before + 1 >= chances.shape[1]:
                raise AssertionError("A rupture lies beyond the distances.")
            near, far = chances[kind[rupture], before], chances[kind[rupture], before + 1]
            of_far = np.float32(rate * (place - before))
            of_near = np.float32(rate) - of_far
            for column in range(row.size):
                row[column] += of_near * near[column] + of_far * far[column]
