"""Zones and points: the sum over ruptures and branches is done once, and not for each site.

It depends only on where an epicentre lies from the site, so it is tabulated on the nodes of a
polar grid. What is left of integral.py is the sum over epicentres, which is a matrix product:

    rate[site, imt, level] = sum over nodes of weight[site, node] * table[node, imt, level]
"""

from collections.abc import Callable, Container, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain

import numpy as np

from hazatlas.core.arrays import Bools, Floats, Ints, Singles
from hazatlas.core.constants import EARTH_RADIUS_KM
from hazatlas.core.geodesy import UP, Cap, arc_km, clusters, local_frames, unit_vectors
from hazatlas.core.sites import Ground, Sites
from hazatlas.hazard.exceedance import Exceedance
from hazatlas.hazard.grounds import SITES_WORTH_A_TABLE, GroundKey, ground_groups
from hazatlas.hazard.zones.direct import ScenarioSum, pattern_scenarios, point_scenarios
from hazatlas.hazard.zones.emitters import Cloud, Points, Zone
from hazatlas.hazard.zones.lookup import looked_up_by
from hazatlas.hazard.zones.patterns import Pattern
from hazatlas.hazard.zones.product import summed_products
from hazatlas.hazard.zones.tabulation import Table, family_order, row_count, tabulate
from hazatlas.model.hazard_model import Branch

# The sites of a cluster need nearly the same rows of the tables.
CLUSTER_SITES, CLUSTER_RADIUS_KM = 256, 40.0
BYTES_AT_ONCE = 60_000_000


@dataclass(frozen=True, eq=False)
class ZoneTables:
    """Zones and clouds of points made ready, and the tables that are kept of them."""

    exceedance: Exceedance
    emitters: Sequence[Zone | Cloud]
    kept: dict[GroundKey, dict[Pattern, Table]]
    # Called on a kept table before it is read. Storage uses it to detect damage.
    verify: Callable[[Table], None] | None = field(default=None, repr=False)

    def under(self, branches: Mapping[str, Sequence[Branch]], levels: Floats) -> "ZoneTables":
        """The emitters of some regions under some of their branches, with nothing tabulated."""
        emitters = [each for each in self.emitters if branches.get(each.patterns[0].layout.region)]
        regions = sorted({each.patterns[0].layout.region for each in emitters})
        model = replace(self.exceedance.model, branches={r: tuple(branches[r]) for r in regions})
        return ZoneTables(Exceedance(model, self.exceedance.imts, levels), emitters, {})

    def may_reach(self, places: Floats) -> Bools:
        """False where a site, given as a unit vector, is surely out of reach."""
        near = np.zeros(len(places), bool)
        centres, radii, outer_km = self.discs
        for index in emitters_near(self, Cap.around(places)):
            angle = min((radii[index] + outer_km[index]) / EARTH_RADIUS_KM, np.pi)
            near |= places @ centres[index] >= np.cos(angle)
        return near

    @property
    def sites_worth_a_table(self) -> int:
        """Branches that are looked up have no sum without a table."""
        measures = chain(*map(looked_up_by, self.exceedance.model.branches.values()))
        return 1 if any(measures) else SITES_WORTH_A_TABLE

    @cached_property
    def discs(self) -> tuple[Floats, Floats, Floats]:
        """Each emitter's centre, its radius, and the radius of its widest grid."""
        return (
            np.array([emitter.cap.centre for emitter in self.emitters]).reshape(-1, 3),
            np.array([emitter.cap.radius_km for emitter in self.emitters]),
            np.array([max(p.radii[-1] for p in e.patterns) for e in self.emitters]),
        )


def in_batches(
    tables: ZoneTables, wanted: Sequence[tuple[Pattern, range]]
) -> Iterator[list[tuple[Pattern, range]]]:
    """Patterns to tabulate together: they share ruptures, and their tables fit in memory."""
    wanted = sorted(wanted, key=lambda each: family_order(each[0]))
    sizes = np.cumsum([4 * tables.exceedance.levels.size * row_count(*each) for each in wanted])
    for part in np.unique(sizes // BYTES_AT_ONCE):
        yield [wanted[index] for index in np.flatnonzero(sizes // BYTES_AT_ONCE == part)]


def zone_rates(tables: ZoneTables, sites: Sites) -> Singles:
    """Annual rates [site, imt, level]. Every site must have a Vs30."""
    rates = np.zeros((len(sites), *tables.exceedance.levels.shape), dtype=np.float32)
    if not tables.emitters:
        return rates
    frames = local_frames(sites.lon, sites.lat)
    places, untabulated = frames[:, UP], np.zeros(len(sites), dtype=bool)
    for key, ground, members in ground_groups(tables.exceedance.model, sites):
        if key not in tables.kept and members.size < tables.sites_worth_a_table:
            untabulated[members] = True
            continue
        by_pattern = _tables_for(tables, key, ground, places[members])
        for cluster in clusters(places, members, CLUSTER_SITES, CLUSTER_RADIUS_KM):
            weighted = _weighted_patterns(tables, frames[cluster], by_pattern)
            factors = ((weights, by_pattern[pattern]) for pattern, weights in weighted)
            rates[cluster] = summed_products(factors, (cluster.size, *rates.shape[1:]))
    for cluster in clusters(places, np.flatnonzero(untabulated), CLUSTER_SITES, CLUSTER_RADIUS_KM):
        near = dict(rings_needed(tables, places[cluster]))
        total, some = ScenarioSum(tables.exceedance, cluster.size), sites.take(cluster)
        for pattern, weights in _weighted_patterns(tables, frames[cluster], near):
            for batch in pattern_scenarios(pattern, weights, some):
                total.add(pattern.layout.region, batch)
        rates[cluster] = total.total()
    return rates


def add_point_rates(
    exceedance: Exceedance, few_points: Sequence[Points], sites: Sites, rates: Singles
) -> None:
    """Add to `rates` [site, imt, level] those of points that are too few for a table."""
    places, members = unit_vectors(sites.lon, sites.lat), np.arange(len(sites))
    for cluster in clusters(places, members, CLUSTER_SITES, CLUSTER_RADIUS_KM):
        total, some = ScenarioSum(exceedance, cluster.size), sites.take(cluster)
        for points in few_points:
            for batch in point_scenarios(points, exceedance.model.reach[points.region], some):
                total.add(points.region, batch)
        rates[cluster] += total.total()


def emitters_near(tables: ZoneTables, cap: Cap) -> Ints:
    """Those that may reach a disc."""
    centres, radii, outer_km = tables.discs
    return np.flatnonzero(arc_km(centres @ cap.centre) - cap.radius_km - radii < outer_km)


def rings_needed(tables: ZoneTables, places: Floats) -> list[tuple[Pattern, range]]:
    """The patterns that may reach some sites, each with the rings on which it may lie."""
    wanted = []
    for index in emitters_near(tables, Cap.around(places)):
        emitter = tables.emitters[index]
        cosines = places @ emitter.cap.centre
        nearest, farthest = arc_km(np.array([cosines.max(), cosines.min()]))
        margin = emitter.cap.radius_km + 0.1
        for pattern in emitter.patterns:
            radii = pattern.radii
            first, last = np.searchsorted(radii, [nearest - margin, farthest + margin]).tolist()
            if first < radii.size:
                wanted.append((pattern, range(max(first - 1, 0), min(last + 1, radii.size))))
    return wanted


def _tables_for(
    tables: ZoneTables, key: GroundKey, ground: Ground, places: Floats
) -> dict[Pattern, Table]:
    """The kept tables that some sites need, and new ones where those fall short."""
    found, missing = {}, []
    for pattern, rings in rings_needed(tables, places):
        table = tables.kept.get(key, {}).get(pattern)
        if table and table.rings.start <= rings.start and rings.stop <= table.rings.stop:
            if tables.verify:
                tables.verify(table)
            found[pattern] = table
        else:
            missing.append((pattern, rings))
    return found | {table.pattern: table for table in tabulate(tables.exceedance, missing, ground)}


def _weighted_patterns(
    tables: ZoneTables, frames: Floats, near: Container[Pattern]
) -> Iterator[tuple[Pattern, Singles]]:
    """Those of some patterns that may reach a cluster, each with its weights [site, node]."""
    for index in emitters_near(tables, Cap.around(frames[:, UP])):
        emitter = tables.emitters[index]
        if any(pattern in near for pattern in emitter.patterns):
            for pattern, weights in zip(emitter.patterns, emitter.weights(frames), strict=False):
                if pattern in near:
                    yield pattern, weights
