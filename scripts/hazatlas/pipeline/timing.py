"""Measures what a run costs by doing a small sample of it, which also compiles its kernels."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from hazatlas.config.schema import Config
from hazatlas.core.curves import Curves
from hazatlas.core.geodesy import unit_vectors
from hazatlas.core.measures import Imt
from hazatlas.core.sites import Sites
from hazatlas.files.packed_curves import pack_curves
from hazatlas.gmm.bridge.process import cpu_seconds
from hazatlas.hazard.engine import Tables, build_tables, hazard_curves
from hazatlas.hazard.levels import choose_levels
from hazatlas.model.hazard_model import HazardModel
from hazatlas.model.sources import Source
from hazatlas.pipeline.plan import Plan
from hazatlas.pipeline.steps.products.registry import (
    MAP_PRODUCTS,
    QUANTILE_PRODUCTS,
    catalog,
    map_products,
)
from hazatlas.pipeline.store.timings import Timings, Workload, sources_by_type

SPREAD_PLACES = 2000  # at which the workload is surveyed
PATCH_PLACES = 1024  # neighbours, as in a tile
MOST_SOURCES = 12  # of one type, at one patch
PATCH_QUANTILES = (0.5, 0.85, 0.15)  # of the work; the later patches only while there is time
TREE_PATCH_SHARES = (0.85, 0.5, 0.15)  # of the places, in the order of their work
TREE_PLACES = 256
TYPE_SECONDS = 3.0
ENOUGH_SECONDS = 0.05  # to tell the cost of an extra site from that of the call


def time_run(
    config: Config,
    model: HazardModel,
    imts: tuple[Imt, ...],
    plan: Plan | None,
    sites: Sites | None,
) -> Timings:
    """The timings of the hazard and the map products at the cells; without any, at the sites."""
    places = plan.sites(model.ground) if plan else sites
    if places is None:
        return Timings()
    places = places.take(~np.isnan(places.vs30))
    timings, started = Timings(), cpu_seconds()
    build = partial(build_tables, imts=imts, levels=choose_levels(model, imts))
    timings.tables_seconds = timings.sample_seconds = cpu_seconds() - started
    samples = [
        _time_type(replace(model, sources=tuple(sources)), places, build, timings)
        for sources in sources_by_type(model).values()
    ]
    if plan and (found := [sample for sample in samples if sample]):
        strongest = max(found, key=lambda sample: sample[1].rates[:, 0, 0].mean())
        timings.store_seconds = _time_storing(*strongest)
        for name in map_products(config):
            if name in MAP_PRODUCTS:
                timings.products[name] = _time_product(name, config, model, *strongest)
            elif mean := QUANTILE_PRODUCTS.get(name):
                timings.products[name] = len(config.quantiles) * timings.products[mean]
    if config.quantiles:
        _time_tree(config, model, imts, places, timings)
    if sites:
        timings.site_count = len(sites)
        some = _spread(sites)
        timings.sites_seconds = (
            len(sites) * timings.hazard_seconds(model, some.lon, some.lat).mean()
        )
    return timings


def _spread(places: Sites) -> Sites:
    return places.take(slice(None, None, len(places) // SPREAD_PLACES + 1))


def _time_type(
    model: HazardModel, places: Sites, build: Callable[..., Tables], timings: Timings
) -> tuple[Sites, Curves] | None:
    """Add the costs of a model's one type of source, and return some curves that it gives."""
    workload, surveyed = Workload(model, model.sources), _spread(places)
    loads = workload.at(surveyed.lon, surveyed.lat)
    if not loads.any():
        return None

    def measure(sources: Sequence[Source], patch: Sites) -> tuple[Any, Tables]:
        """The load, the tables' seconds and bytes, and the seconds a site."""
        part, started = (
            replace(model, sources=tuple(sources), source_tree=None),
            cpu_seconds(),
        )
        tables = build(part, sites=patch)
        seconds = cpu_seconds() - started
        each = _seconds_each(lambda count: hazard_curves(tables, patch.take(slice(count))), patch)
        load = Workload(model, sources).sizes.sum()
        return np.array([load, seconds, _bytes(tables, set()), each]), tables

    order, started = np.argsort(loads), 0.0
    measured: list[Any] = []
    for quantile in PATCH_QUANTILES:
        centre = surveyed.take(
            order[[np.cumsum(loads[order]).searchsorted(quantile * loads.sum())]]
        )
        patch = _patch(places, centre)
        near = np.flatnonzero(workload.in_reach(centre.lon, centre.lat)[0])
        if not measured:
            smallest = [model.sources[near[workload.sizes[near].argmin()]]]
            measure(smallest, patch)  # compiles
            least, started = measure(smallest, patch)[0], cpu_seconds()
        chosen = near[np.unique(np.linspace(0, near.size - 1, MOST_SOURCES).round().astype(int))]
        figures, tables = measure([model.sources[index] for index in chosen], patch)
        measured.append(figures)
        if cpu_seconds() - started > TYPE_SECONDS or len(places) <= PATCH_PLACES:
            break
    # Each cost is a straight line in the load, through the smallest source and the patches' mean.
    mean = np.mean(measured, axis=0)
    extra = mean - least
    slope = np.clip(extra / extra[0], 0, mean / mean[0]) if extra[0] > 0 else mean / mean[0]
    fixed = mean - slope * mean[0]
    reached = workload.sizes[workload.in_reach(surveyed.lon, surveyed.lat).any(axis=0)].sum()
    timings.tables_seconds += float(fixed[1] + slope[1] * reached)
    timings.tables_bytes += float(fixed[2] + slope[2] * reached)
    (kind,) = sources_by_type(model)
    timings.per_site[kind], timings.per_load[kind] = float(fixed[3]), float(slope[3])
    sample = patch.take(slice(1 + int(ENOUGH_SECONDS / max(figures[3], 1e-6))))
    curves = hazard_curves(tables, sample)
    timings.sample_seconds += cpu_seconds() - started + 2 * float(least[1])
    return sample, curves


def _time_tree(
    config: Config, model: HazardModel, imts: tuple[Imt, ...], places: Sites, timings: Timings
) -> None:
    """Add the costs of the statistics over the logic tree, from quiet places to busy ones."""
    from hazatlas.hazard.tree.statistics import prepare_tree, tree_statistics

    levels, started = choose_levels(model, imts), cpu_seconds()
    tree = prepare_tree(model, imts, levels, places)
    timings.tree_seconds = cpu_seconds() - started

    def seconds(patch: Sites, count: int) -> float:
        started = cpu_seconds()
        tree_statistics(tree, patch.take(slice(count)), config.quantiles, config.variance_years)
        return cpu_seconds() - started

    surveyed = _spread(places)
    order = np.argsort(Workload(model, model.sources).at(surveyed.lon, surveyed.lat))
    blocks, each, started = list[float](), list[float](), 0.0
    for share in TREE_PATCH_SHARES:
        patch = _patch(places, surveyed.take(order[[int(share * order.size)]]))
        seconds(patch, 1)  # compiles, and fills the caches that later blocks find full
        started = started or cpu_seconds()
        # The first sites each bring new sources and grounds, so only the last step counts.
        counts, taken = [0, 1], [0.0, seconds(patch, 1)]
        while counts[-1] < min(len(patch), TREE_PLACES) and taken[-1] - taken[1] < TYPE_SECONDS:
            counts.append(min(4 * counts[-1], len(patch)))
            taken.append(seconds(patch, counts[-1]))
        each.append(max(taken[-1] - taken[-2], 0.1 * taken[-1]) / (counts[-1] - counts[-2]))
        blocks.append(max(taken[-1] - counts[-1] * each[-1], 0.0))
        if len(places) <= PATCH_PLACES:
            break
    timings.sample_seconds += timings.tree_seconds + cpu_seconds() - started
    timings.tree_block_seconds = float(np.mean(blocks))
    timings.tree_site_seconds, timings.tree_dearest_site_seconds = float(np.mean(each)), max(each)


def _time_storing(sites: Sites, curves: Curves) -> float:
    def store(count: int) -> None:
        for imt in curves.imts:
            levels, rates = curves.of(imt)
            pack_curves(levels, np.array(rates[:count], np.float32, order="C"))

    return _seconds_each(store, sites)


def _time_product(
    name: str, config: Config, model: HazardModel, sites: Sites, curves: Curves
) -> float:
    product = catalog(name)
    curves = curves.select(product.needed_imts(config, curves.imts))

    def compute(count: int) -> None:
        some = replace(curves, rates=curves.rates[:count])
        product.compute_layers(some, sites.take(slice(count)), config, lambda: model)

    return _seconds_each(compute, sites)


def _seconds_each(work: Callable[[int], object], sites: Sites) -> float:
    """The cost of one more site, from ever more of them."""

    def seconds(count: int) -> float:
        started = cpu_seconds()
        work(count)
        return cpu_seconds() - started

    seconds(1)  # compiles
    count, alone = 1, seconds(1)
    taken = alone
    while count < len(sites) and taken - alone < ENOUGH_SECONDS:
        count = min(8 * count, len(sites))
        if (taken := seconds(count)) - alone > 10 * ENOUGH_SECONDS:
            taken = min(taken, seconds(count))  # it may have compiled another kernel
    return max(taken - alone, 0.1 * taken) / (count - 1) if count > 1 else alone


def _patch(places: Sites, centre: Sites) -> Sites:
    """The places around a centre, the nearest first."""
    nearness = unit_vectors(places.lon, places.lat) @ unit_vectors(centre.lon, centre.lat)[0]
    return replace(places.take(np.argsort(-nearness)[:PATCH_PLACES]), names=())


def _bytes(value: Any, seen: set[int]) -> int:
    """Of all the arrays in a structure."""
    if id(value) in seen or isinstance(value, type):
        return 0
    seen.add(id(value))
    if isinstance(value, np.ndarray):
        return value.nbytes
    parts = value.values() if isinstance(value, dict) else getattr(value, "__dict__", {}).values()
    return sum(_bytes(part, seen) for part in (value if isinstance(value, list | tuple) else parts))
