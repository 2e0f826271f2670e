"""The Italian model: ZS9 zones, MPS04's Gutenberg-Richter rates, Ambraseys et al. (1996)."""

import logging
import math
from functools import cache
from pathlib import Path

import shapely

from hazatlas.core.arrays import Bools, Floats
from hazatlas.core.errors import InputError
from hazatlas.core.paths import RESOURCES
from hazatlas.core.sites import Ground
from hazatlas.datasets.countries import all_countries
from hazatlas.files.tables.options import TableOptions
from hazatlas.gmm.registry import get_gmm
from hazatlas.model.hazard_model import Branch, Coverage, HazardModel, Reach, Truncation
from hazatlas.model.sources import AreaSource, NodalPlane, RuptureShape
from hazatlas.readers.zone_join import read_zones_and_rates
from hazatlas.readers.zones import SHIPPED_ZONES

SHIPPED_RATES = RESOURCES / "italy" / "rates.csv"
REGION = "Active Shallow Crust"
REACH = Reach(230.0, "repi")
ROCK = Ground(vs30=850.0)  # above the 750 and 800 m/s at which the models' rock classes start

_DEFAULT_GMM = "Ambraseys1996Italy"
# The zones state no depth or rupture size, so they serve only models that need neither.
_KNOWN_INPUTS = {"mag", "rake", "repi", "rjb", "vs30"}
_NOMINAL_DEPTH = 10.0  # km

_ZONES_CREDIT = "Zones: ZS9, Meletti et al. (2004), INGV, doi:10.13127/sh/zs9, CC BY 4.0"
_RATES_CREDIT = (
    "Rates: Gruppo di Lavoro MPS (2004), INGV, Gutenberg-Richter, historical completeness"
)
_GMM_CREDIT = (
    "Ground motion: Ambraseys, Simpson & Bommer (1996), with the distance of "
    "Montaldo et al. (2005) and the faulting factors of Bommer et al. (2003)"
)
_LIMIT = "One branch of MPS04, with Gutenberg-Richter rates: not the official hazard of Italy."
_GAP = "No zone lies in Sardinia: it is no-data, or too low at the edge of the zones' reach."
_ELSEWHERE = "This is the model of Italy. The config `europe` covers more."
_AS_POINTS = (
    "The zones' earthquakes are points, so {} takes the epicentral distance for Rjb. Near the "
    "sources, that can give a quarter less than finite ruptures. The scatter is not truncated, "
    "and the reach is {:g} km. Choose a model in Repi, or give ruptures in an OpenQuake job."
)
# In degrees: the model holds on land, in a strip around it, and at sea away from other land.
_BORDER, _AT_SEA, _OFF_OTHER_LAND = 0.1, 2.0, 0.3


def italy_model(
    ground_motion: str = _DEFAULT_GMM,
    zones: Path | str | None = None,
    rates: Path | str | None = None,
    options: TableOptions | None = None,
) -> HazardModel:
    """The shipped model, or the same method on a user's zones or rates."""
    gmm = get_gmm(ground_motion)
    zones, rates = (Path(path) if path else None for path in (zones, rates))
    if lacking := sorted(gmm.inputs - _KNOWN_INPUTS):
        raise InputError(
            f"{gmm.name} needs {', '.join(lacking)}, which zones of epicentres do not give. "
            "Choose another model, or describe the ruptures in an OpenQuake job.",
            place="model.ground_motion",
        )
    polygons, classes = read_zones_and_rates(
        zones, rates or SHIPPED_RATES, gmm.magnitude_scale, options if rates else None
    )
    sources = []
    for zone in polygons:
        if zone.id not in classes:
            raise InputError(
                f"This zone of {(zones or SHIPPED_ZONES).name} has no positive rate. "
                "Add its rates to the file in model.rates, or remove the zone.",
                file=rates or SHIPPED_RATES,
                place=f"zone {zone.id}",
            )
        magnitudes, annual_rates = classes.pop(zone.id)
        sources.append(
            AreaSource(
                id=zone.id,
                name=zone.name,
                region=REGION,
                magnitudes=magnitudes,
                rates=annual_rates,
                rings=zone.rings,
                edges="straight",
                shape=_point_rupture(zone.rake),
            )
        )
    if classes:
        logging.getLogger(__name__).warning(
            "The rates of %s are not used: there are no such zones.", ", ".join(classes)
        )
    undetermined = [zone.id for zone in polygons if math.isnan(zone.rake)]
    if undetermined and gmm.bridge_version and "rake" in gmm.inputs:
        logging.getLogger(__name__).warning(
            "OpenQuake's %s has no undetermined mechanism, so zones %s count as strike-slip.",
            gmm.name,
            ", ".join(undetermined),
        )
    as_points = (_AS_POINTS.format(gmm.name, REACH.km),) if "rjb" in gmm.inputs else ()
    return HazardModel(
        name=f"{zones.name if zones else 'ZS9'} zones, "
        f"{rates.name if rates else 'MPS04'} rates, {gmm.name}",
        sources=tuple(sources),
        branches={REGION: (Branch(gmm, 1.0),)},
        reach={REGION: REACH},
        truncation=Truncation(),
        ground=ROCK,
        imts=tuple(getattr(gmm, "imts", ())),
        magnitude_scale=gmm.magnitude_scale,
        credits=(
            f"Zones: {zones.name}" if zones else _ZONES_CREDIT,
            f"Rates: {rates.name}" if rates else _RATES_CREDIT,
            _GMM_CREDIT if gmm.name == _DEFAULT_GMM else f"Ground motion: {gmm.name}",
        ),
        coverage=None if zones else Coverage(holds=_is_covered, advice=_ELSEWHERE),
        limits=(*(() if zones or rates else (_LIMIT,)), *(() if zones else (_GAP,)), *as_points),
        notices=as_points,
    )


def _is_covered(lon: Floats, lat: Floats) -> Bools:
    return shapely.contains_xy(_covered_area(), lon, lat)


@cache
def _covered_area() -> shapely.Geometry:
    def widened(shape: shapely.Geometry, degrees: float) -> shapely.Geometry:
        return shape.simplify(0.03).buffer(degrees, quad_segs=3)

    countries = dict(all_countries())
    land = shapely.union_all([countries.pop(name) for name in ("Italy", "San Marino", "Vatican")])
    sea = widened(land, _AT_SEA)
    others = shapely.get_parts(list(countries.values()))
    near = others[shapely.intersects(sea.envelope, shapely.envelope(others))]
    abroad = shapely.union_all([widened(each, _OFF_OTHER_LAND) for each in near])
    return widened(land, _BORDER).union(sea.difference(abroad))


def _point_rupture(rake: float) -> RuptureShape:
    return RuptureShape(
        scaling="PointMSR",
        aspect_ratio=1.0,
        upper_depth=0.0,
        lower_depth=2 * _NOMINAL_DEPTH,
        planes=(NodalPlane(strike=0.0, dip=90.0, rake=rake, weight=1.0),),
        depths=((_NOMINAL_DEPTH, 1.0),),
    )
