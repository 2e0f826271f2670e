"""The engine: each source takes its route, and the routes' rates add up to the curves."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from hazatlas.core.arrays import Floats
from hazatlas.core.curves import Curves
from hazatlas.core.errors import InputError
from hazatlas.core.measures import Imt, as_imts
from hazatlas.core.sites import Sites
from hazatlas.hazard.exceedance import Exceedance
from hazatlas.hazard.faults.route import build_fault_tables
from hazatlas.hazard.grounds import check_ground
from hazatlas.hazard.integral import integrate
from hazatlas.hazard.levels import choose_levels
from hazatlas.hazard.parts import Part, batches_to_keep, split_by_ground
from hazatlas.hazard.routes import check_surfaces, taking
from hazatlas.hazard.zones.emitters import Points, emitters_of
from hazatlas.hazard.zones.route import ZoneTables, add_point_rates
from hazatlas.model.hazard_model import Branch, HazardModel, check_periods

KEPT_BYTES = 1.2e9  # of tables in memory


@dataclass(frozen=True, eq=False)
class Tables:
    """All that is computed once a run."""

    model: HazardModel  # with only the sources that have no fast route
    imts: tuple[Imt, ...]
    levels: Floats  # [imt, level]
    parts: tuple[Part, ...]
    few_points: Sequence[Points]
    regions: tuple[str, ...]  # those that have sources

    def may_reach(self, sites: Sites) -> bool:
        """False where all the sites are surely out of reach."""
        untabulated = self.few_points or self.model.sources
        return bool(untabulated) or any(part.reaches(sites).any() for part in self.parts)


def compute_curves(
    model: HazardModel, sites: Sites, imts: Sequence[Imt | str], levels: ArrayLike | None = None
) -> Curves:
    """Mean hazard curves. `levels` are [imt, level], or one row for all; by default ours."""
    imts = as_imts(imts)
    levels = choose_levels(model, imts) if levels is None else levels
    return hazard_curves(build_tables(model, imts, levels, sites), sites)


def build_tables(
    model: HazardModel, imts: Sequence[Imt], levels: ArrayLike, sites: Sites
) -> Tables:
    """The tables that some sites need. They serve any others too, more slowly.

    Where the sites have many grounds, the anchors are chosen among those: see parts.py.
    """
    tables = empty_tables(model, imts, levels, sites)
    for batch in batches_to_keep(tables.parts, sites, KEPT_BYTES):
        kept = tables.parts[batch.part].zones.kept.setdefault(batch.key, {})
        kept.update({table.pattern: table for table in batch.build(tables.parts)})
    return tables


def empty_tables(
    model: HazardModel, imts: Sequence[Imt], levels: ArrayLike, sites: Sites
) -> Tables:
    """The sources prepared for some sites, with nothing tabulated yet."""
    return next(tables_by_branch(model, imts, levels, sites, [model.branches]))


def tables_by_branch(
    model: HazardModel,
    imts: Sequence[Imt],
    levels: ArrayLike,
    sites: Sites,
    groups: Iterable[Mapping[str, tuple[Branch, ...]]],
) -> Iterator[Tables]:
    """`empty_tables` for each of some groups of the model's branches. They share their grids."""
    imts, levels = tuple(imts), checked_levels(levels, len(imts))
    check_periods(model, imts)
    check_surfaces(model)
    regions = tuple(sorted({source.region for source in model.sources}))
    check_ground(model, regions, sites)
    emitters, few_points = emitters_of(taking(model, "zones"))
    faults = build_fault_tables(taking(model, "faults"), imts, levels, sites)
    unrouted = taking(model, None)  # one branch can keep a region's sources off the fast routes
    for branches in groups:
        own = replace(model, branches=branches)
        bare = replace(own, sources=(), source_tree=None)
        zones = ZoneTables(Exceedance(bare, imts, levels), emitters, {})
        parts = split_by_ground(Part(zones, faults and faults.only(branches)), own, sites)
        yield Tables(replace(unrouted, branches=branches), imts, levels, parts, few_points, regions)


def hazard_curves(tables: Tables, sites: Sites) -> Curves:
    """The curves of some thousand sites, in float32. A site without a Vs30 gets NaN."""
    known = ~np.isnan(sites.vs30)
    if not known.all():
        rates = np.full((len(sites), *tables.levels.shape), np.nan, np.float32)
        rates[known] = hazard_curves(tables, sites.take(known)).rates
        return Curves(tables.imts, tables.levels, rates)
    check_ground(tables.model, tables.regions, sites)
    sites = replace(sites, names=())
    rates = tables.parts[0].rates(sites, tables.levels)
    for part in tables.parts[1:]:
        rates += part.rates(sites, tables.levels)
    if tables.few_points:
        exceedance = Exceedance(tables.model, tables.imts, tables.levels)
        add_point_rates(exceedance, tables.few_points, sites, rates)
    if tables.model.sources:
        rates += integrate(tables.model, sites, tables.imts, tables.levels)
    return Curves(tables.imts, tables.levels, rates)


def checked_levels(levels: ArrayLike, imt_count: int) -> Floats:
    """[imt, level], from that or from one row for all."""
    values = np.atleast_2d(np.asarray(levels, dtype=float))
    if values.ndim > 2 or len(values) not in (1, imt_count) or not values.size or not imt_count:
        raise InputError(
            f"Levels of shape {values.shape} do not fit {imt_count} intensity measures. "
            "Give one row of levels, or one for each intensity measure."
        )
    if not (np.isfinite(values).all() and (np.diff(values, prepend=0.0) > 0).all()):
        raise InputError("Levels must be positive and ascending. Sort them, and drop repeats.")
    return np.array(np.broadcast_to(values, (imt_count, values.shape[1])), order="C")
