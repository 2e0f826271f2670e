"""The hazard engine: rate[site, imt, level] = sum of weight[site, node] table[node, imt, level]."""

from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hazatlas.core.arrays import Floats, Ints, Singles
from hazatlas.core.curves import Curves
from hazatlas.core.errors import InputError
from hazatlas.core.geodesy import unit_vectors
from hazatlas.core.measures import Imt
from hazatlas.core.sites import Ground, Sites
from hazatlas.hazard.exceedance import Exceedance
from hazatlas.hazard.grounds import GroundKey, ground_groups
from hazatlas.hazard.levels import choose_levels
from hazatlas.hazard.zones.direct import ScenarioSum, pattern_scenarios, point_scenarios
from hazatlas.hazard.zones.emitters import Cloud, Points, Zone, emitters_of
from hazatlas.hazard.zones.outline import Cap, arc_km, local_frames
from hazatlas.hazard.zones.patterns import Pattern
from hazatlas.hazard.zones.product import clusters, summed_products
from hazatlas.hazard.zones.tabulation import Table, family_order, row_count, tabulate
from hazatlas.model.hazard_model import HazardModel, check_periods
from hazatlas.model.sources import AreaSource, PointSources

# Fewer sites on one ground are summed scenario by scenario, which is the same sum.
SITES_WORTH_A_TABLE = 16
# The commonest ground's tables are kept, and others' while they fit. The rest are built when
# their sites are asked for.
KEPT_BYTES = 1_200_000_000
BYTES_AT_ONCE = 200_000_000


@dataclass(frozen=True, eq=False)
class Tables:
    """All that is computed once a run."""

    model: HazardModel
    imts: tuple[Imt, ...]
    levels: Floats  # [imt, level]
    emitters: Sequence[Zone | Cloud]
    few_points: Sequence[Points]
    kept: dict[GroundKey, dict[Pattern, Table]]
    faults: Any  # hazard.faults' own tables, or None
    # Called on a kept table before it is read. Storage uses it to detect damage.
    verify: Callable[[Table], None] | None = field(default=None, repr=False)

    @property
    def exceedance(self) -> Exceedance:
        """The model's ground motion at these levels."""
        return Exceedance(self.model, self.imts, self.levels)

    @cached_property
    def discs(self) -> tuple[Floats, Floats, Floats]:
        """Each emitter's centre, its radius, and the radius of its widest grid."""
        return (
            np.array([emitter.cap.centre for emitter in self.emitters]).reshape(-1, 3),
            np.array([emitter.cap.radius_km for emitter in self.emitters]),
            np.array([max(p.radii[-1] for p in e.patterns) for e in self.emitters]),
        )


def compute_curves(
    model: HazardModel, sites: Sites, imts: Sequence[Imt], levels: ArrayLike | None = None
) -> Curves:
    """Mean hazard curves. `levels` in g are [imt, level], or one row for all; by default ours."""
    levels = choose_levels(model, imts) if levels is None else levels
    return hazard_curves(build_tables(model, imts, levels, sites), sites)


def build_tables(
    model: HazardModel, imts: Sequence[Imt], levels: ArrayLike, sites: Sites
) -> Tables:
    """The tables that some sites need. The sites decide what is computed, but change no value."""
    tables = empty_tables(model, imts, levels, sites)
    for key, table in tables_to_keep(tables, sites):
        tables.kept.setdefault(key, {})[table.pattern] = table
    return tables


def empty_tables(
    model: HazardModel, imts: Sequence[Imt], levels: ArrayLike, sites: Sites
) -> Tables:
    """The sources prepared for some sites, with nothing tabulated yet."""
    imts, levels = tuple(imts), _checked_levels(levels, len(imts))
    check_periods(model, imts)
    faults = None
    if any(not isinstance(source, AreaSource | PointSources) for source in model.sources):
        from hazatlas.hazard.faults.engine import build_fault_tables

        faults = build_fault_tables(model, imts, levels, sites)
    return Tables(model, imts, levels, *emitters_of(model), {}, faults)


def tables_to_keep(tables: Tables, sites: Sites) -> Iterator[tuple[GroundKey, Table]]:
    """Tabulate what some sites need, a part at a time, so that a caller need not hold it all."""
    total = 0
    for rank, (key, ground, members) in enumerate(ground_groups(tables.model, sites)):
        if members.size < SITES_WORTH_A_TABLE:
            return
        wanted = _rings_needed(tables, unit_vectors(sites.lon[members], sites.lat[members]))
        wanted.sort(key=lambda each: family_order(each[0]))
        sizes = np.cumsum([4 * tables.levels.size * row_count(*each) for each in wanted])
        total += sizes.max(initial=0)
        if rank and total > KEPT_BYTES:
            return
        for part in np.unique(sizes // BYTES_AT_ONCE):
            chosen = [wanted[index] for index in np.flatnonzero(sizes // BYTES_AT_ONCE == part)]
            yield from ((key, table) for table in tabulate(tables.exceedance, chosen, ground))


def hazard_curves(tables: Tables, sites: Sites) -> Curves:
    """The curves of some thousand sites, in float32. A site without a Vs30 gets NaN."""
    rates = np.empty((len(sites), *tables.levels.shape), dtype=np.float32)
    frames = local_frames(sites.lon, sites.lat)
    places, untabulated = frames[:, 0], np.zeros(len(sites), dtype=bool)
    for key, ground, members in ground_groups(tables.model, sites):
        if key not in tables.kept and members.size < SITES_WORTH_A_TABLE:
            untabulated[members] = True
            continue
        by_pattern = _tables_for(tables, key, ground, places[members])
        for cluster in clusters(places, members):
            weighted = _weighted_patterns(tables, frames[cluster], by_pattern)
            factors = ((weights, by_pattern[pattern]) for pattern, weights in weighted)
            rates[cluster] = summed_products(factors, (cluster.size, *tables.levels.shape))
            if tables.few_points:
                rates[cluster] += _scenario_rates(tables, sites.take(cluster), ())
    if untabulated.any():
        for cluster in clusters(places, np.flatnonzero(untabulated)):
            near = dict(_rings_needed(tables, places[cluster]))
            weighted = _weighted_patterns(tables, frames[cluster], near)
            rates[cluster] = _scenario_rates(tables, sites.take(cluster), weighted)
    known = ~np.isnan(sites.vs30)
    if tables.faults is not None:
        from hazatlas.hazard.faults.engine import add_fault_rates

        some = rates if known.all() else rates[known]
        add_fault_rates(tables.faults, sites.take(known), some)
        if some is not rates:
            rates[known] = some
    rates[~known] = np.nan
    return Curves(tables.imts, tables.levels, rates)


def _checked_levels(levels: ArrayLike, imt_count: int) -> Floats:
    values = np.atleast_2d(np.asarray(levels, dtype=float))
    if values.ndim > 2 or len(values) not in (1, imt_count) or not values.size or not imt_count:
        raise InputError(
            f"Levels of shape {values.shape} do not fit {imt_count} intensity measures. "
            "Give one row of levels, or one for each intensity measure."
        )
    if not (np.isfinite(values).all() and (np.diff(values, prepend=0.0) > 0).all()):
        raise InputError("Levels must be positive and ascending. Sort them, and drop repeats.")
    return np.array(np.broadcast_to(values, (imt_count, values.shape[1])), order="C")


def _emitters_near(tables: Tables, cap: Cap) -> Ints:
    centres, radii, outer_km = tables.discs
    return np.flatnonzero(arc_km(centres @ cap.centre) - cap.radius_km - radii < outer_km)


def _rings_needed(tables: Tables, places: Floats) -> list[tuple[Pattern, range]]:
    """The patterns that may reach some sites, each with the rings on which it may lie."""
    wanted = []
    for index in _emitters_near(tables, Cap.around(places)):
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
    tables: Tables, key: GroundKey, ground: Ground, places: Floats
) -> dict[Pattern, Table]:
    """The kept tables that some sites need, and new ones where those fall short."""
    found, missing = {}, []
    for pattern, rings in _rings_needed(tables, places):
        table = tables.kept.get(key, {}).get(pattern)
        if table and table.rings.start <= rings.start and rings.stop <= table.rings.stop:
            if tables.verify:
                tables.verify(table)
            found[pattern] = table
        else:
            missing.append((pattern, rings))
    return found | {table.pattern: table for table in tabulate(tables.exceedance, missing, ground)}


def _weighted_patterns(
    tables: Tables, frames: Floats, near: Container[Pattern]
) -> Iterator[tuple[Pattern, Singles]]:
    """Those of some patterns that may reach a cluster, each with its weights [site, node]."""
    for index in _emitters_near(tables, Cap.around(frames[:, 0])):
        emitter = tables.emitters[index]
        if any(pattern in near for pattern in emitter.patterns):
            for pattern, weights in zip(emitter.patterns, emitter.weights(frames), strict=False):
                if pattern in near:
                    yield pattern, weights


def _scenario_rates(
    tables: Tables, sites: Sites, weighted: Iterable[tuple[Pattern, Singles]]
) -> Floats:
    """[site, imt, level] from the few points and from some patterns, with no table."""
    total, sites = ScenarioSum(tables.exceedance, len(sites)), replace(sites, names=())
    for pattern, weights in weighted:
        for batch in pattern_scenarios(pattern, weights, sites):
            total.add(pattern.layout.region, batch)
    for points in tables.few_points:
        for batch in point_scenarios(points, tables.model.reach[points.region], sites):
            total.add(points.region, batch)
    return total.total()
