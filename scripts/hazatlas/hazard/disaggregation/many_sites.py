"""Means and modes given exceedance, at many sites at once.

A zone's ruptures are evaluated once on the engine's polar nodes, and each site adds them up with
its own node weights. The ruptures of points and faults are evaluated for each site.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np

from hazatlas.core.arrays import Floats, Ints, Singles
from hazatlas.core.measures import Imt
from hazatlas.core.sites import Ground, Sites
from hazatlas.hazard.disaggregation.bins import Bins, choose_bins
from hazatlas.hazard.disaggregation.kernel import NodeRuptures, Tails, add_exceedances
from hazatlas.hazard.disaggregation.ruptures import (
    Ruptures,
    by_branch,
    site_ruptures,
    take_scenarios,
)
from hazatlas.hazard.disaggregation.settings import DisaggregationSettings
from hazatlas.hazard.grounds import ground_groups
from hazatlas.hazard.residual import Residual
from hazatlas.hazard.scenarios import zone_bins
from hazatlas.model.hazard_model import HazardModel
from hazatlas.model.sources import AreaSource, PointSources

_MOST_SITES = 2048
_HISTOGRAM_BYTES = 100_000_000
_EPSILON_RANGE, _EPSILON_STEPS = (-6.0, 8.5), 2048

# Some of the sites, their weights [site, node], and the ruptures on those nodes.
Work = tuple[slice, Singles, NodeRuptures]


@dataclass(frozen=True)
class Summary:
    """Arrays [site, imt, level], named as in `Contributions`. NaN where nothing exceeds."""

    rate: Floats
    mean_magnitude: Floats
    mean_distance: Floats
    mean_epsilon: Floats
    modal_magnitude: Floats
    modal_distance: Floats
    modal_epsilon: Floats


def disaggregate_sites(
    model: HazardModel,
    sites: Sites,
    imts: Sequence[Imt],
    levels: Floats,
    settings: DisaggregationSettings | None = None,
) -> Summary:
    """Disaggregate `levels` [site, imt, level] in g, of which any may be NaN."""
    bins = choose_bins(model, settings or DisaggregationSettings())
    tails = _tails(Residual(model.truncation))
    result = np.full((7, *levels.shape), np.nan)
    site_bytes = 16 * math.prod(bins.shape) * math.prod(levels.shape[1:])
    size = min(max(_HISTOGRAM_BYTES // site_bytes, 1), _MOST_SITES)
    for _, ground, members in ground_groups(model, sites):
        members = members[np.isfinite(levels[members]).any(axis=(1, 2))]
        for start in range(0, members.size, size):
            block = members[start : start + size]
            ln_levels = np.ascontiguousarray(np.log(levels[block]))
            by_bin = np.zeros((block.size, math.prod(bins.shape), *levels.shape[1:], 2))
            moments = np.zeros((*ln_levels.shape, 2))
            some = sites.take(block)
            for rows, weights, ruptures in chain(
                _zones(model, some, ground, imts, bins),
                _points(model, some, imts, bins),
                _faults(model, some, imts, bins),
            ):
                add_exceedances(
                    weights, ruptures, tails, ln_levels[rows], by_bin[rows], moments[rows]
                )
            result[:, block] = _summary(by_bin, moments, bins)
    return Summary(*result)


def _tails(residual: Residual) -> Tails:
    first, last = residual.clip(np.array(_EPSILON_RANGE))
    step = (last - first) / _EPSILON_STEPS
    epsilons = first + step * np.arange(_EPSILON_STEPS + 2)
    values = [residual.probability_above(epsilons), residual.epsilon_above(epsilons)]
    return Tails(float(first), float(step), np.column_stack(values))


def _zones(
    model: HazardModel, sites: Sites, ground: Ground, imts: Sequence[Imt], bins: Bins
) -> Iterator[Work]:
    for zone in zone_bins(model, sites, ground):
        weights = zone.weights(sites)
        used = np.flatnonzero(weights.max(axis=0) > 0)
        nodes, kinds = np.nonzero(zone.rates[:, used].T > 0)
        if not nodes.size:
            continue
        which = kinds, used[nodes]
        scenario = take_scenarios(zone.scenario, zone.rates.shape, which)
        weights = np.ascontiguousarray(weights[:, used])
        for ruptures in by_branch(model, zone.source, zone.rates[which], scenario):
            yield slice(None), weights, _on_nodes(ruptures, nodes, used.size, imts, bins)


def _points(model: HazardModel, sites: Sites, imts: Sequence[Imt], bins: Bins) -> Iterator[Work]:
    points = tuple(source for source in model.sources if isinstance(source, PointSources))
    for index in range(len(sites) if points else 0):
        row = slice(index, index + 1)
        for ruptures in site_ruptures(replace(model, sources=points), sites.take(row)):
            nodes = np.zeros(ruptures.rates.size, dtype=np.int64)
            yield row, np.ones((1, 1), np.float32), _on_nodes(ruptures, nodes, 1, imts, bins)


def _faults(model: HazardModel, sites: Sites, imts: Sequence[Imt], bins: Bins) -> Iterator[Work]:
    """Each site is the one node of its own ruptures."""
    # Maps do not tell sources apart, so any fault stands for those of its region.
    examples = {s.region: s for s in model.sources if not isinstance(s, AreaSource | PointSources)}
    if not examples:
        return
    from hazatlas.hazard.faults.engine import fault_scenarios_at

    for region, owners, rates, scenario in fault_scenarios_at(model, sites):
        order = np.argsort(owners, kind="stable")
        first, count = int(owners.min()), int(np.ptp(owners)) + 1
        rows, weights = slice(first, first + count), np.eye(count, dtype=np.float32)
        scenario = take_scenarios(scenario, rates.shape, order)
        for ruptures in by_branch(model, examples[region], rates[order], scenario):
            yield rows, weights, _on_nodes(ruptures, owners[order] - first, count, imts, bins)


def _on_nodes(
    ruptures: Ruptures, nodes: Ints, count: int, imts: Sequence[Imt], bins: Bins
) -> NodeRuptures:
    parts, which, cells = ruptures.binned(bins)
    values = (parts.scenario.mag, getattr(parts.scenario, bins.measure), *parts.motion(imts))
    return NodeRuptures(
        np.searchsorted(nodes[which], np.arange(count + 1)),
        parts.rates.astype(np.float64),
        cells,
        *(np.array(array.T, np.float64, order="C") for array in values),
    )


def _summary(by_bin: Floats, moments: Floats, bins: Bins) -> Floats:
    totals = by_bin.sum(axis=1)
    rate = np.where(totals[..., 0] > 0, totals[..., 0], np.nan)
    mode = by_bin[..., 0].argmax(axis=1)
    modal = np.take_along_axis(by_bin, mode[:, None, :, :, None], axis=1)[:, 0]
    row, column = np.divmod(mode, bins.shape[1])
    with np.errstate(invalid="ignore"):
        modal_epsilon = modal[..., 1] / modal[..., 0]
    means = [moments[..., 0] / rate, moments[..., 1] / rate, totals[..., 1] / rate]
    modes = [bins.magnitudes[row], bins.distances[column], modal_epsilon]
    return np.where(np.isnan(rate), np.nan, np.stack([rate, *means, *modes]))
