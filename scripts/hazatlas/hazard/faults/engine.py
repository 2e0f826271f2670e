"""Hazard from faults: sample their ruptures for each site, and sum their exceedances."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from hazatlas.core.arrays import Floats, Ints, Reals
from hazatlas.core.geodesy import unit_vectors
from hazatlas.core.measures import Imt
from hazatlas.core.sites import Sites
from hazatlas.gmm.base import Scenario
from hazatlas.hazard.exceedance import Exceedance
from hazatlas.hazard.faults.frame import Fault
from hazatlas.hazard.faults.lattice import Lattice, build_lattice
from hazatlas.hazard.faults.motion import GROUND_FIELDS, Motion
from hazatlas.hazard.faults.quadrature import gauss, quadrature_for
from hazatlas.hazard.faults.routes import (
    Sharpness,
    fault_sharpness,
    has_few_faults,
    lattice_distance,
    region_sharpness,
)
from hazatlas.hazard.faults.ruptures import FaultSet, build_fault_set, ruptures_near
from hazatlas.hazard.faults.sampling import FIELDS
from hazatlas.hazard.faults.sums import BinnedSum, ExactSum, LatticeSum
from hazatlas.model.hazard_model import Branch, HazardModel

# Sites worked on together. A step gives each so many ruptures that memory holds only a few.
_CLUSTER_SIZE = {
    Sharpness.SMOOTH: 512,
    Sharpness.KINKED: 512,
    Sharpness.STAIRS: 32,
    Sharpness.STEP: 4,
}
_SCENARIO_CLUSTER_SIZE = 128
_SCENARIO_FINENESS = 6.0  # disaggregation bins distances, so it needs more ruptures than curves do


@dataclass(frozen=True)
class RegionTables:
    """A region's faults of one sharpness, and the route that each of its branches takes."""

    name: str
    faults: FaultSet
    sharpness: Sharpness
    lattices: tuple[Lattice, ...]
    direct: tuple[Branch, ...]  # evaluated at every sampled rupture


@dataclass(frozen=True)
class FaultTables:
    """What is prepared once a run. It holds geometry only, so it is small and suits any ground."""

    model: HazardModel  # without its sources
    imts: tuple[Imt, ...]
    levels: Floats  # [imt, level]
    regions: tuple[RegionTables, ...]

    def motion(self, region: str, branches: tuple[Branch, ...]) -> Motion:
        """The ground motion of some of a region's branches."""
        model = replace(self.model, branches={region: branches})
        return Motion(Exceedance(model, self.imts, self.levels), region)


def build_fault_tables(
    model: HazardModel, imts: Sequence[Imt], levels: Floats, sites: Sites
) -> FaultTables | None:
    """Prepare the faults that may be in reach of `sites`, or return None if none is."""
    directions = unit_vectors(sites.lon, sites.lat)
    regions, few = [], has_few_faults(model)
    for name, faults in _by_region(model).items():
        usual = region_sharpness(model, name, imts)
        groups: dict[Sharpness, list[Fault]] = {}
        for fault in faults:
            groups.setdefault(fault_sharpness(fault, usual, few), []).append(fault)
        for sharpness, group in groups.items():
            if own := build_fault_set(group, model.reach[name], directions):
                routes = _routes(own, model.branches[name], sharpness, imts)
                regions.append(RegionTables(name, own, sharpness, *routes))
    if not regions:
        return None
    return FaultTables(replace(model, sources=()), tuple(imts), levels, tuple(regions))


def add_fault_rates(tables: FaultTables, sites: Sites, rates: Reals) -> None:
    """Add the faults' annual rates of exceedance to `rates` [site, imt, level]."""
    directions = unit_vectors(sites.lon, sites.lat)
    for region in tables.regions:
        reached = np.flatnonzero(region.faults.may_reach(directions).any(axis=0))
        for cluster in _clusters(directions, reached, _CLUSTER_SIZE[region.sharpness]):
            rates[cluster] += _region_rates(
                tables, region, sites.take(cluster), directions[cluster]
            )


def fault_scenarios(
    model: HazardModel, source: Fault, site: Sites
) -> Iterator[tuple[Fault, Floats, Scenario]]:
    """The ruptures of a fault in reach of one site, with their annual rates and every field set."""
    for _, _, rates, scenario in fault_scenarios_at(replace(model, sources=(source,)), site):
        yield source, rates, scenario


def fault_scenarios_at(
    model: HazardModel, sites: Sites, fineness: float = _SCENARIO_FINENESS
) -> Iterator[tuple[str, Ints, Floats, Scenario]]:
    """Every fault's ruptures in reach of many sites: (region, site indices, rates, scenarios)."""
    directions = unit_vectors(sites.lon, sites.lat)
    # With no spans a rupture is wholly in reach or out of it.
    quadrature = gauss(fineness)._replace(spans=np.zeros((4, 2)))
    for region, own in _by_region(model).items():
        if (faults := build_fault_set(own, model.reach[region], directions)) is None:
            continue
        for cluster in _clusters(directions, np.arange(len(sites)), _SCENARIO_CLUSTER_SIZE):
            for batch in ruptures_near(faults, directions[cluster], quadrature, frozenset(FIELDS)):
                ruptures = batch.part(np.flatnonzero(batch["rate"] > 0))
                if not len(ruptures):
                    continue
                which = cluster[ruptures.sites]
                fields = faults.fields(ruptures, frozenset(FIELDS))
                fields |= {name: getattr(sites, name)[which] for name in GROUND_FIELDS}
                yield region, which, fields.pop("rate"), Scenario(**fields)  # type: ignore[arg-type]


def _by_region(model: HazardModel) -> dict[str, list[Fault]]:
    regions: dict[str, list[Fault]] = {}
    for source in model.sources:
        if isinstance(source, Fault):
            regions.setdefault(source.region, []).append(source)
    return regions


def _routes(
    faults: FaultSet, branches: Sequence[Branch], sharpness: Sharpness, imts: Sequence[Imt]
) -> tuple[tuple[Lattice, ...], tuple[Branch, ...]]:
    """A lattice for each distance that some models use alone, and the other branches."""
    routes: dict[str | None, list[Branch]] = {}
    for branch in branches:
        measure = lattice_distance(branch.gmm) if sharpness is Sharpness.SMOOTH else None
        routes.setdefault(measure, []).append(branch)
    lattices = [build_lattice(faults, own, key, imts) for key, own in routes.items() if key]
    return tuple(lattices), tuple(routes.get(None, ()))


def _clusters(directions: Floats, members: Ints, largest: int) -> Iterator[Ints]:
    """Compact groups of sites, which share most of their ruptures and lattice rows."""
    if members.size > largest:
        own = directions[members]
        order = np.argpartition(own[:, np.ptp(own, axis=0).argmax()], members.size // 2)
        for half in np.split(members[order], [members.size // 2]):
            yield from _clusters(directions, np.sort(half), largest)
    elif members.size:
        yield members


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
    quadrature = quadrature_for(region.sharpness)
    for ruptures in ruptures_near(region.faults, directions, quadrature, inputs):
        for each in sums:
            each.add(ruptures)
    for each in sums:
        each.finish()
    return out
