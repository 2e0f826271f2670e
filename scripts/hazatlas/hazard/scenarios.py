"""The ruptures behind a hazard curve, for disaggregation."""

from collections.abc import Iterator
from dataclasses import dataclass, fields

import numpy as np

from hazatlas.core.arrays import Floats, Singles
from hazatlas.core.geodesy import unit_vectors
from hazatlas.core.sites import Ground, Sites
from hazatlas.gmm.base import Scenario
from hazatlas.hazard.zones.direct import point_scenarios
from hazatlas.hazard.zones.emitters import Zone, merged_points, zone_of
from hazatlas.hazard.zones.outline import arc_km, local_frames
from hazatlas.hazard.zones.patterns import node_scenarios
from hazatlas.model.hazard_model import HazardModel
from hazatlas.model.sources import (
    AreaSource,
    CharacteristicFault,
    FloatingFault,
    PointSources,
    Source,
)


@dataclass(frozen=True, eq=False)
class ZoneBins:
    """An area source as scenarios on the nodes of a polar grid, which are the same for all sites.

    At a site, a scenario has the annual rate rates[rupture, node] weights[site, node].
    """

    source: AreaSource
    scenario: Scenario  # its fields broadcast to [rupture, node]
    rates: Floats  # [rupture, node], per year and km2
    zone: Zone

    def weights(self, sites: Sites) -> Singles:
        """[site, node]: the zone's area in km2 that falls to each node; all 0 out of reach."""
        return next(self.zone.weights(local_frames(sites.lon, sites.lat)))


def zone_bins(model: HazardModel, sites: Sites, ground: Ground) -> Iterator[ZoneBins]:
    """The area sources that may reach any of some sites, as seen from one ground."""
    places = unit_vectors(sites.lon, sites.lat)
    for source in model.sources:
        if isinstance(source, AreaSource) and (bins := _bins(model, source, places, ground)):
            yield bins


def site_scenarios(model: HazardModel, site: Sites) -> Iterator[tuple[Source, Floats, Scenario]]:
    """Every rupture in reach of one site: a source, annual rates [n] and scenarios [n].

    A source may come several times.
    """
    place, ground = unit_vectors(site.lon, site.lat), site.ground(0)
    for source in model.sources:
        for rates, scenario in _source_scenarios(model, source, site, place, ground):
            counts = rates > 0
            if counts.any():
                arrays = {field.name: getattr(scenario, field.name) for field in fields(scenario)}
                flat = {
                    name: np.broadcast_to(values, counts.shape)[counts]
                    for name, values in arrays.items()
                    if values is not None
                }
                yield source, rates[counts], Scenario(**flat)


def _source_scenarios(
    model: HazardModel, source: Source, site: Sites, place: Floats, ground: Ground
) -> Iterator[tuple[Floats, Scenario]]:
    if isinstance(source, AreaSource):
        if bins := _bins(model, source, place, ground, site):
            yield bins.rates, bins.scenario
    elif isinstance(source, PointSources):
        points = merged_points(model, [source])
        if len(points.ruptures):
            reach = model.reach[source.region]
            for scenario, rates, _ in point_scenarios(points, reach, site):
                yield rates, scenario
    else:
        from hazatlas.hazard.faults.engine import fault_scenarios

        assert isinstance(source, FloatingFault | CharacteristicFault)
        for _, rates, scenario in fault_scenarios(model, source, site):
            yield rates, scenario


def _bins(
    model: HazardModel,
    source: AreaSource,
    places: Floats,
    ground: Ground,
    site: Sites | None = None,
) -> ZoneBins | None:
    """With a `site`, only the nodes that it needs, and the rates there."""
    zone = zone_of(model, source)
    if zone is None:
        return None
    pattern, reach = zone.patterns[0], model.reach[source.region]
    if arc_km((places @ zone.cap.centre).max()) - zone.cap.radius_km > pattern.radii[-1]:
        return None
    nodes, weights = np.arange(pattern.grid.size), np.ones(pattern.grid.size, dtype=np.float32)
    if site is not None:
        weights = next(zone.weights(local_frames(site.lon, site.lat)))[0]
        nodes = np.flatnonzero(weights > 0)
    scenario, in_reach = node_scenarios(
        pattern.layout, pattern.grid, nodes, pattern.ruptures, reach, ground
    )
    return ZoneBins(source, scenario, pattern.rates[:, None] * in_reach * weights[nodes], zone)
