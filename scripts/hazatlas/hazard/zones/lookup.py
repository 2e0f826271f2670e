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
NEAREST_KM = 1e-3
REMEMBERED_BYTES = 200_000_000


def looked_up_by(branch: Branch) -> str | None:
    """The distance along which a branch is looked up; None if it is evaluated at every node."""
    return lattice_distance(branch.gmm) if branch.gmm.is_slow else None


class Lookup(NamedTuple):
    """The chance of exceedance for some ruptures, summed over the branches of one distance."""

    measure: str
    step: float
    kind: Ints  # [rupture]
    chances: Singles  # [kind, distance, imt * level]

    def add(self, which: slice, scenario: Scenario, rates: Floats, out: Singles) -> None:
        """Add to `out` [node, imt * level] some ruptures, with their `rates` [rupture, node]."""
        places = distance_places(getattr(scenario, self.measure), self.step)
        if places.max() >= self.chances.shape[1] - 1:
            raise RuntimeError("A rupture lies beyond the distances.")
        chances = self.chances.reshape(-1, out.shape[1])
        _add_looked_up(chances, self.kind[which] * self.chances.shape[1], places, rates, out)


class Lookups:
    """A region's branches on one ground, split by how they are evaluated. Kinds are remembered."""

    def __init__(self, exceedance: Exceedance, region: str, ground: Ground, km: float) -> None:
        """`km` is beyond any distance that will be asked for."""
        groups = defaultdict(list)
        for branch in exceedance.model.branches[region]:
            groups[looked_up_by(branch)].append(branch)
        self.direct = exceedance.under(region, groups.pop(None)) if None in groups else None
        self._along = {str(by): exceedance.under(region, own) for by, own in groups.items()}
        self._region, self._ground = region, ground_arrays(ground)
        self._step = Accuracy.of(exceedance.model).distance_step / FINENESS
        self._distances = lattice_distances(km, self._step)
        self._known: dict[tuple[str, bytes], Singles] = {}

    def of(self, ruptures: Rectangles) -> list[Lookup]:
        """One for each distance that some branches are looked up along."""
        if sum(chances.nbytes for chances in self._known.values()) > REMEMBERED_BYTES:
            self._known.clear()
        found = []
        for measure, exceedance in self._along.items():
            inputs = frozenset().union(*(gmm.inputs for gmm in exceedance.model.gmms))
            names = ["mag", *sorted(inputs & {"rake", "hypo_depth"})]
            traits = np.column_stack([getattr(ruptures, name) for name in names]).astype(float)
            rows = {(measure, row.tobytes()): row for row in traits}  # so that NaN rakes are equal
            if new := [key for key in rows if key not in self._known]:
                columns = np.array([rows[key] for key in new]).T[:, :, None]
                fields = dict(zip(names, columns, strict=True))
                # A model may have no answer at distances that cannot occur.
                least = fields.get("hypo_depth", 0.0) if measure == "rhypo" else 0.0
                fields[measure] = np.maximum(self._distances, least + NEAREST_KM)
                self._known.update(zip(new, self._chances(exceedance, fields), strict=True))
            place = {key: index for index, key in enumerate(rows)}
            kind = np.array([place[measure, row.tobytes()] for row in traits])
            found.append(Lookup(measure, self._step, kind, np.array([*map(self._known.get, rows)])))
        return found

    def _chances(self, exceedance: Exceedance, fields: dict[str, Floats]) -> Singles:
        scenario = Scenario(**fields, **self._ground)
        ones = np.ones(scenario.shape)
        chances = np.zeros((ones.size, *exceedance.levels.shape), np.float32)
        exceedance.add(self._region, scenario, ones, np.arange(ones.size), chances)
        chances[chances < NEGLIGIBLE_CHANCE] = 0.0
        return chances.reshape(*ones.shape, -1)


@kernel(fastmath=FAST_MATH)
def _add_looked_up(
    chances: Singles, first_row: Ints, places: Singles, rates: Floats, out: Singles
) -> None:
    """A node's ruptures fall on few rows of `chances`, so their rates are pooled first."""
    pooled, rows = np.zeros(len(chances)), np.empty(2 * first_row.size, np.uint64)
    for node in range(len(out)):
        count = 0
        for rupture in range(first_row.size):
            rate, place = rates[rupture, node], places[rupture, node]
            onwards = place - int(place)
            for side in range(2):
                row = np.uint64(first_row[rupture] + int(place) + side)
                share = rate * (onwards if side else 1 - onwards)
                rows[count] = row
                count += (pooled[row] == 0) & (share > 0)
                pooled[row] += share
        for k in range(count):
            row = rows[k]
            weight, pooled[row] = np.float32(pooled[row]), 0.0
            for column in range(out.shape[1]):
                out[node, column] += weight * chances[row, column]
