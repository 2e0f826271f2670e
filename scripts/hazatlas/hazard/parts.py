"""The tabulated sums, split by how their branches meet the sites' grounds.

On a few grounds one part sums every branch, with tables for each ground. On many, the branches
that tell them apart go into parts of their own, which tabulate only their anchors: anchors.py.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from hazatlas.core.arrays import Bools, Floats, Singles
from hazatlas.core.geodesy import unit_vectors
from hazatlas.core.sites import Ground, Sites
from hazatlas.hazard.anchors import Anchors, blended_rates, choose_anchors
from hazatlas.hazard.faults.route import FaultTables, add_fault_rates
from hazatlas.hazard.grounds import GroundKey, distinct_grounds, ground_groups
from hazatlas.hazard.zones.patterns import Pattern
from hazatlas.hazard.zones.route import ZoneTables, in_batches, rings_needed, zone_rates
from hazatlas.hazard.zones.tabulation import Table, row_count, tabulate
from hazatlas.model.hazard_model import Branch, HazardModel

# Up to so many grounds or sites in reach of a region, the exact sum costs no more than anchors.
FEW_GROUNDS, FEW_SITES = 6, 64
SITES_WORTH_A_LATTICE, LATTICE_BYTES = 512, 200e6  # every job loads all that is kept of them


@dataclass(frozen=True, eq=False)
class Part:
    """The zones and faults under some branches."""

    zones: ZoneTables
    faults: FaultTables | None
    anchors: Anchors | None = None  # without them, each site is summed on its own ground

    def rates(self, sites: Sites, levels: Floats) -> Singles:
        """Annual rates [site, imt, level], at the levels that the parts were made for."""
        if self.anchors is None:
            return self._tabulated_rates(sites)
        rates = np.zeros((len(sites), *levels.shape), np.float32)
        if (near := self.reaches(sites)).any():
            blend = self.anchors.blend(sites.take(near))
            stand_ins, rows = self.anchors.stand_ins(sites.take(near), blend)
            on_anchors = self._tabulated_rates(stand_ins)
            rates[near] = blended_rates(self.anchors, blend, on_anchors, rows, levels)
        return rates

    def _tabulated_rates(self, sites: Sites) -> Singles:
        rates = zone_rates(self.zones, sites)
        if self.faults:
            add_fault_rates(self.faults, sites, rates)
        return rates

    def reaches(self, sites: Sites) -> Bools:
        """False where a site is surely out of reach."""
        places = unit_vectors(sites.lon, sites.lat)
        near = self.zones.may_reach(places)
        return near | self.faults.may_reach(places) if self.faults else near

    def keeping_lattices(self, sites: Sites, most_bytes: float) -> "Part":
        """So that tiles need not call slow models for the faults."""
        grounds = self.anchors.grounds if self.anchors else sites
        return replace(self, faults=self.faults and self.faults.keeping(grounds, most_bytes))

    def under(self, branches: Mapping[str, Sequence[Branch]], levels: Floats) -> "Part":
        """Only the tabulated sums of some branches, by region."""
        faults = self.faults.under(branches, levels) if self.faults else None
        return Part(self.zones.under(branches, levels), faults)


def split_by_ground(whole: Part, model: HazardModel, sites: Sites) -> tuple[Part, ...]:
    """Parts that add up to the whole, the exact one first. `sites` are all those of a run."""
    imts, levels = tuple(whole.zones.exceedance.imts), whole.zones.exceedance.levels
    sites = sites.take(~np.isnan(sites.vs30))

    def are_many(branches: Sequence[Branch], some: Sites, grounds: int) -> bool:
        gmms = [branch.gmm for branch in branches]
        return len(some) > FEW_SITES and distinct_grounds(gmms, some)[0].size > grounds

    exact, parts = dict(model.branches), []
    for region, branches in model.branches.items():
        if not are_many(branches, sites, FEW_GROUNDS):
            continue
        near = sites.take(whole.under({region: branches}, levels).reaches(sites))
        if not are_many(branches, near, FEW_GROUNDS):
            continue
        varying = [branch for branch in branches if are_many([branch], near, 1)]
        for anchors in choose_anchors(model, region, varying, imts, levels, near):
            part = whole.under({region: anchors.branches}, np.exp(anchors.ln_levels))
            parts.append(replace(part, anchors=anchors))
            exact[region] = tuple(b for b in exact[region] if b not in anchors.branches)
    faults = whole.faults.under(exact, levels, with_direct=True) if whole.faults else None
    parts.insert(0, Part(whole.zones.under(exact, levels), faults))
    if len(sites) < SITES_WORTH_A_LATTICE:
        return tuple(parts)
    return tuple(part.keeping_lattices(sites, LATTICE_BYTES / len(parts)) for part in parts)


class Batch(NamedTuple):
    """Some tables of one part on one ground, still to be built."""

    part: int
    key: GroundKey
    ground: Ground
    wanted: list[tuple[Pattern, range]]

    def build(self, parts: Sequence[Part]) -> list[Table]:
        """In the order of `wanted`."""
        return tabulate(parts[self.part].zones.exceedance, self.wanted, self.ground)


def batches_to_keep(parts: Sequence[Part], sites: Sites, most_bytes: float) -> Iterator[Batch]:
    """The zones' tables that some sites need.

    The commonest ground's are always kept, and others while they fit. The rest are built whenever
    their sites are asked for.
    """
    places, spent = unit_vectors(sites.lon, sites.lat), 0
    for index, part in enumerate(parts):
        zones, grounds = part.zones, part.anchors.grounds if part.anchors else sites
        everywhere = rings_needed(zones, places) if part.anchors else []
        for key, ground, members in ground_groups(zones.exceedance.model, grounds):
            if not part.anchors and members.size < zones.sites_worth_a_table:
                break
            wanted = everywhere if part.anchors else rings_needed(zones, places[members])
            size = 4 * zones.exceedance.levels.size * sum(row_count(*each) for each in wanted)
            if spent and spent + size > most_bytes:
                break
            spent += size
            yield from (Batch(index, key, ground, each) for each in in_batches(zones, wanted))
