"""Faults: a few well-placed ruptures stand for all the positions of a floating one.

The sum over ruptures in integral.py becomes a quadrature that is finer near each site. Ruptures
with nearly the same motion are then pooled, so that the levels are evaluated once for them all.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from hazatlas.core.arrays import Bools, Floats, Reals
from hazatlas.core.errors import InputError
from hazatlas.core.geodesy import clusters, from_equidistant, lon_lat, unit_vectors
from hazatlas.core.measures import Imt
from hazatlas.core.sites import Sites, ground_arrays
from hazatlas.gmm.base import PLACES, Scenario
from hazatlas.gmm.bridge.process import BridgeError
from hazatlas.hazard.accuracy import Accuracy
from hazatlas.hazard.exceedance import Exceedance
from hazatlas.hazard.faults.lattice import Lattice, build_lattice
from hazatlas.hazard.faults.motion import Motion
from hazatlas.hazard.faults.quadrature import gauss, quadrature_for
from hazatlas.hazard.faults.ruptures import FaultSet, build_fault_set, ruptures_near
from hazatlas.hazard.faults.sampling import FIELDS
from hazatlas.hazard.faults.sharpness import (
    COVERED_CUT,
    Sharpness,
    depth_jumps,
    fault_sharpness,
    is_covered,
    lattice_distance,
    region_sharpness,
)
from hazatlas.hazard.faults.sums import BinnedSum, ExactSum, LatticeSum, lattice_chances
from hazatlas.hazard.grounds import ground_groups
from hazatlas.hazard.ruptures import Ruptures
from hazatlas.model.hazard_model import Branch, HazardModel
from hazatlas.model.sources import Fault

# Sites worked on together. A step gives each so many ruptures that memory holds only a few.
_CLUSTER_SIZE = {
    Sharpness.SMOOTH: 512,
    Sharpness.KINKED: 512,
    Sharpness.STAIRS: 32,
    Sharpness.STEP: 4,
}
_SCENARIO_CLUSTER_SIZE = 128
_SITES_AT_ONCE = 4096


@dataclass(frozen=True)
class RegionTables:
    """A region's faults of one sharpness, and the route that each of its branches takes."""

    name: str
    faults: FaultSet
    sharpness: Sharpness
    lattices: tuple[Lattice, ...]
    direct: tuple[Branch, ...]  # evaluated at every sampled rupture
    jumps_km: Floats  # hypocentral depths at which some branch jumps


@dataclass(frozen=True)
class FaultTables:
    """What is prepared once a run. It suits any ground."""

    model: HazardModel  # without its sources
    imts: tuple[Imt, ...]
    levels: Floats  # [imt, level]
    regions: tuple[RegionTables, ...]

    def motion(self, region: str, branches: tuple[Branch, ...]) -> Motion:
        """The ground motion of some of a region's branches."""
        whole = Exceedance(self.model, self.imts, self.levels)
        return Motion(whole.under(region, branches), region)

    def under(
        self, branches: Mapping[str, Sequence[Branch]], levels: Floats, with_direct: bool = False
    ) -> "FaultTables":
        """The lattices of some branches, by region; and perhaps all the direct branches."""
        regions = []
        for region in self.regions:
            lattices = tuple(
                replace(lattice, branches=own, kept={})
                for lattice in region.lattices
                if (own := tuple(b for b in lattice.branches if b in branches.get(region.name, ())))
            )
            direct = region.direct if with_direct else ()
            if lattices or direct:
                regions.append(replace(region, lattices=lattices, direct=direct))
        return replace(self, levels=levels, regions=tuple(regions))

    def only(self, branches: Mapping[str, Sequence[Branch]]) -> "FaultTables":
        """With only these very branches, since two choices may hold equal ones."""
        kept = {id(branch) for own in branches.values() for branch in own}

        def among(some: Sequence[Branch]) -> tuple[Branch, ...]:
            return tuple(branch for branch in some if id(branch) in kept)

        regions = []
        for region in self.regions:
            lattices = (replace(each, branches=among(each.branches)) for each in region.lattices)
            own = tuple(lattice for lattice in lattices if lattice.branches)
            regions.append(replace(region, lattices=own, direct=among(region.direct)))
        return replace(self, regions=tuple(r for r in regions if r.lattices or r.direct))

    def keeping(self, grounds: Sites, most_bytes: float) -> "FaultTables":
        """With the lattices of slow models tabulated on some grounds, as far as they fit."""

        def filled(region: str, lattice: Lattice) -> Lattice:
            nonlocal most_bytes
            motion, kept = self.motion(region, lattice.branches), {}
            if any(branch.gmm.is_slow for branch in lattice.branches):
                for key, ground, _ in ground_groups(motion.exceedance.model, grounds):
                    if (size := 4 * lattice.size * self.levels.size) > most_bytes:
                        break
                    most_bytes -= size
                    try:
                        kept[key] = lattice_chances(
                            lattice, motion, np.arange(lattice.size), ground
                        )
                    except BridgeError:
                        raise
                    except InputError:  # perhaps for a row that no rupture has
                        break
            return replace(lattice, kept=kept)

        regions = (
            replace(region, lattices=tuple(filled(region.name, each) for each in region.lattices))
            for region in self.regions
        )
        return replace(self, regions=tuple(regions))

    def may_reach(self, directions: Floats) -> Bools:
        """False where a site, given as a unit vector, is surely out of reach."""
        near = np.zeros(len(directions), bool)
        for region, start in product(self.regions, range(0, near.size, _SITES_AT_ONCE)):
            some = slice(start, start + _SITES_AT_ONCE)
            near[some] |= region.faults.may_reach(directions[some]).any(axis=0)
        return near


def build_fault_tables(
    model: HazardModel, imts: Sequence[Imt], levels: Floats, sites: Sites
) -> FaultTables | None:
    """Prepare the faults that may be in reach of `sites`, or return None if none is."""
    directions = unit_vectors(sites.lon, sites.lat)
    regions, accuracy = [], Accuracy.of(model)
    for name, faults in _by_region(model).items():
        usual = region_sharpness(model, name, imts)
        jumps = depth_jumps(model.branches[name], imts)
        groups: dict[Sharpness, list[Fault]] = {}
        for fault in faults:
            groups.setdefault(fault_sharpness(fault, usual), []).append(fault)
        for sharpness, group in groups.items():
            if own := build_fault_set(group, model.reach[name], directions, accuracy):
                for part, level in _by_cover(own, sharpness, usual, model):
                    routes = _routes(part, model.branches[name], level, imts, accuracy)
                    regions.append(RegionTables(name, part, level, *routes, jumps))
    if not regions:
        return None
    return FaultTables(replace(model, sources=()), tuple(imts), levels, tuple(regions))


def add_fault_rates(tables: FaultTables, sites: Sites, rates: Reals) -> None:
    """Add the faults' annual rates of exceedance to `rates` [site, imt, level]."""
    directions = unit_vectors(sites.lon, sites.lat)
    for region in tables.regions:
        reached = np.flatnonzero(region.faults.may_reach(directions).any(axis=0))
        for cluster in clusters(directions, reached, _CLUSTER_SIZE[region.sharpness]):
            rates[cluster] += _region_rates(
                tables, region, sites.take(cluster), directions[cluster]
            )


def fault_ruptures(source: Fault, model: HazardModel, sites: Sites) -> Iterator[Ruptures]:
    """The ruptures of a fault one by one, each with every field set."""
    directions, accuracy = unit_vectors(sites.lon, sites.lat), Accuracy.of(model)
    faults = build_fault_set([source], model.reach[source.region], directions, accuracy)
    if faults is None:
        return
    jumps = depth_jumps(model.branches[source.region], model.imts)
    # With no spans a rupture is wholly in reach or out of it.
    quadrature = gauss(accuracy.listing_fineness)._replace(spans=np.zeros((4, 2)), jumps_km=jumps)
    reached = np.flatnonzero(faults.may_reach(directions)[0])
    placed = model.needs_places(source.region)
    inputs = frozenset(FIELDS).union(PLACES if placed else ())
    for cluster in clusters(directions, reached, _SCENARIO_CLUSTER_SIZE):
        for batch in ruptures_near(faults, directions[cluster], quadrature, inputs):
            fields, which = faults.fields(batch, inputs), cluster[batch.sites]
            if placed:
                east, north = (batch[name].astype(float) for name in ("hypo_east", "hypo_north"))
                hypo_lon, hypo_lat = lon_lat(from_equidistant(faults.axes[0], east, north))
                fields |= {"lon": sites.lon[which], "lat": sites.lat[which], "hypo_lon": hypo_lon}
                fields |= {"hypo_lat": hypo_lat, "azimuth": batch["azimuth"].astype(float)}
            rates = fields.pop("rate")
            fields |= {name: values[which] for name, values in ground_arrays(sites).items()}
            yield Ruptures.at_sites(Scenario(**fields), rates, which, batch.events)


def _by_region(model: HazardModel) -> dict[str, list[Fault]]:
    regions: dict[str, list[Fault]] = {}
    for source in model.sources:
        if isinstance(source, Fault):
            regions.setdefault(source.region, []).append(source)
    return regions


def _by_cover(
    faults: FaultSet, sharpness: Sharpness, usual: Sharpness, model: HazardModel
) -> Iterator[tuple[FaultSet, Sharpness]]:
    """Under a cut from 2 sigmas, only the events whose kink shows need the finer sampling."""
    if not (sharpness is usual is Sharpness.KINKED and model.truncation.level >= COVERED_CUT):
        yield faults, sharpness
        return
    ends = faults.first_events[1:-1]
    each = zip(np.split(faults.magnitudes, ends), np.split(faults.rates, ends), strict=True)
    covered = np.concatenate([is_covered(*fault) for fault in each])
    for chosen, level in ((covered, Sharpness.SMOOTH), (~covered, sharpness)):
        if chosen.any():
            yield replace(faults, reaches=np.where(chosen, faults.reaches, -1.0)), level


def _routes(
    faults: FaultSet,
    branches: Sequence[Branch],
    sharpness: Sharpness,
    imts: Sequence[Imt],
    accuracy: Accuracy,
) -> tuple[tuple[Lattice, ...], tuple[Branch, ...]]:
    """A lattice for each distance that some models use alone, and the other branches."""
    routes: dict[str | None, list[Branch]] = {}
    for branch in branches:
        measure = lattice_distance(branch.gmm) if sharpness is Sharpness.SMOOTH else None
        routes.setdefault(measure, []).append(branch)
    lattices = [
        build_lattice(faults, own, key, imts, accuracy) for key, own in routes.items() if key
    ]
    return tuple(lattices), tuple(routes.get(None, ()))


def _region_rates(
    tables: FaultTables, region: RegionTables, sites: Sites, directions: Floats
) -> Reals:
    smooth = region.sharpness is Sharpness.SMOOTH
    # Finer sampling gives a site more ruptures than float32 can sum.
    out = np.zeros((len(sites), *tables.levels.shape), dtype=np.float32 if smooth else np.float64)
    sums: list[LatticeSum | ExactSum] = [
        LatticeSum(lattice, tables.motion(region.name, lattice.branches), sites, out)
        for lattice in region.lattices
    ]
    if region.direct:
        motion = tables.motion(region.name, region.direct)
        sums.append((BinnedSum if smooth else ExactSum)(region.faults, motion, sites, out))
    inputs = frozenset().union(*(each.motion.inputs for each in sums))
    quadrature = quadrature_for(region.sharpness, Accuracy.of(tables.model))
    quadrature = quadrature._replace(jumps_km=region.jumps_km)
    for ruptures in ruptures_near(region.faults, directions, quadrature, inputs):
        for each in sums:
            each.add(ruptures)
    for each in sums:
        each.finish()
    return out
