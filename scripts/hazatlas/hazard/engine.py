"""The engine: each source takes its route, and the routes' rates add up to the curves."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from hazatlas.core.arrays import Floats
from hazatlas.core.curves import Curves
from hazatlas.core.errors import InputError
from hazatlas.core.measures import Imt, as_imts
from hazatlas.core.sites import Sites
from hazatlas.hazard.faults.route import FaultTables, add_fault_rates, build_fault_tables
from hazatlas.hazard.grounds import check_ground
from hazatlas.hazard.integral import integrate
from hazatlas.hazard.levels import choose_levels
from hazatlas.hazard.routes import taking
from hazatlas.hazard.zones.route import ZoneTables, tables_to_keep, zone_rates
from hazatlas.model.hazard_model import HazardModel, check_periods


@dataclass(frozen=True, eq=False)
class Tables:
    """All that is computed once a run."""

    model: HazardModel  # with only the sources that have no fast route
    imts: tuple[Imt, ...]
    levels: Floats  # [imt, level]
    zones: ZoneTables
    faults: FaultTables | None
    regions: tuple[str, ...]  # those that have sources


def compute_curves(
    model: HazardModel, sites: Sites, imts: Sequence[Imt | str], levels: ArrayLike | None = None
) -> Curves:
    """Mean hazard curves. `levels` in g are [imt, level], or one row for all; by default ours."""
    imts = as_imts(imts)
    levels = choose_levels(model, imts) if levels is None else levels
    return hazard_curves(build_tables(model, imts, levels, sites), sites)


def build_tables(
    model: HazardModel, imts: Sequence[Imt], levels: ArrayLike, sites: Sites
) -> Tables:
    """The tables that some sites need. The sites decide what is computed, but change no value."""
    tables = empty_tables(model, imts, levels, sites)
    for key, table in tables_to_keep(tables.zones, sites):
        tables.zones.kept.setdefault(key, {})[table.pattern] = table
    return tables


def empty_tables(
    model: HazardModel, imts: Sequence[Imt], levels: ArrayLike, sites: Sites
) -> Tables:
    """The sources prepared for some sites, with nothing tabulated yet."""
    imts, levels = tuple(imts), _checked_levels(levels, len(imts))
    check_periods(model, imts)
    regions = tuple(sorted({source.region for source in model.sources}))
    check_ground(model, regions, sites)
    zones = ZoneTables.of(taking(model, "zones"), imts, levels)
    faults = build_fault_tables(taking(model, "faults"), imts, levels, sites)
    return Tables(taking(model, None), imts, levels, zones, faults, regions)


def hazard_curves(tables: Tables, sites: Sites) -> Curves:
    """The curves of some thousand sites, in float32. A site without a Vs30 gets NaN."""
    known = ~np.isnan(sites.vs30)
    if not known.all():
        rates = np.full((len(sites), *tables.levels.shape), np.nan, np.float32)
        rates[known] = hazard_curves(tables, sites.take(known)).rates
        return Curves(tables.imts, tables.levels, rates)
    check_ground(tables.model, tables.regions, sites)
    rates = zone_rates(tables.zones, sites)
    if tables.faults:
        add_fault_rates(tables.faults, sites, rates)
    if tables.model.sources:
        rates += integrate(tables.model, sites, tables.imts, tables.levels)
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
