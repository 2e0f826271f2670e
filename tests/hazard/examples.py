"""Small models that stress the engine's shortcuts, each with the sites that do so most."""

from dataclasses import replace

import numpy as np

from hazard.oracle import SPHERE
from hazatlas.core.measures import PGA, Imt
from hazatlas.core.sites import Ground, Sites
from hazatlas.gmm.registry import get_gmm
from hazatlas.model.hazard_model import Branch, HazardModel, Reach, Truncation
from hazatlas.model.sources import AreaSource, NodalPlane, PointSources, RuptureShape

ROCK = Ground(800.0, True, 100.0, 2.0)
IMTS = (PGA, Imt(1.0))
MAGNITUDES = np.arange(4.75, 7.8, 0.5)
RATES = 0.2 * 10 ** (4.75 - MAGNITUDES)
CENTRE = (20.0, 40.0)
VERTICAL = RuptureShape(
    "WC1994", 1.5, 0.0, 25.0, (NodalPlane(0.0, 90.0, 0.0, 1.0),), ((10.0, 1.0),)
)
DIPPING = replace(
    VERTICAL, planes=(NodalPlane(300.0, 35.0, 90.0, 1.0),), depths=((4.0, 0.4), (20.0, 0.6))
)
CROSSED = replace(
    VERTICAL, planes=(NodalPlane(20.0, 60.0, -90.0, 0.7), NodalPlane(125.0, 90.0, 0.0, 0.3))
)
DEEP = replace(VERTICAL, upper_depth=50.0, lower_depth=250.0, depths=((70.0, 0.5), (150.0, 0.5)))
POINT = replace(VERTICAL, scaling="PointMSR")
# Outlines in km east and north of the centre.
SQUARE = [(-60, -60), (60, -60), (60, 60), (-60, 60)]
HORSESHOE = [(-70, -50), (70, -50), (70, 60), (35, 60), (30, -15), (-30, -10), (-35, 60), (-70, 60)]
HOLE = [(-25, -25), (-25, 25), (25, 25), (25, -25)]
STRIP = [(-4, -90), (4, -90), (4, 90), (-4, 90)]
SPECK = [(-3, -3), (3, -3), (3, 3), (-3, 3)]


def lon_lat(offsets_km, centre=CENTRE):
    """[place, (lon, lat)] of offsets east and north."""
    east, north = np.array(offsets_km, dtype=float).T
    origin = [np.full(east.size, value) for value in centre]
    azimuth = np.degrees(np.arctan2(east, north))
    return np.column_stack(SPHERE.fwd(*origin, azimuth, np.hypot(east, north))[:2])


def sites_at(offsets_km, centre=CENTRE):
    return Sites.on(ROCK, *lon_lat(offsets_km, centre).T.copy())


def zone(*rings, shape=VERTICAL, centre=CENTRE, **changes):
    source = AreaSource(
        id="zone",
        name="zone",
        region="crust",
        magnitudes=MAGNITUDES,
        rates=RATES,
        rings=tuple(lon_lat(ring, centre) for ring in rings),
        edges="great_circle",
        shape=shape,
    )
    return replace(source, **changes)


def points(offsets_km, rates, shape=VERTICAL, centre=CENTRE):
    lon, lat = lon_lat(offsets_km, centre).T.copy()
    common = {"id": "points", "name": "points", "region": "crust", "magnitudes": MAGNITUDES}
    return PointSources(**common, rates=rates, lon=lon, lat=lat, shape=shape)


def scattered_points(count, spread_km, shape=VERTICAL, same_b=False, centre=CENTRE):
    random = np.random.default_rng(count)
    b_values = np.ones((count, 1)) if same_b else random.uniform(0.8, 1.2, (count, 1))
    rates = random.lognormal(size=(count, 1)) * 10 ** (b_values * (4.75 - MAGNITUDES)) * 0.2 / count
    return points(random.uniform(-spread_km, spread_km, (count, 2)), rates, shape, centre)


def model_of(*sources, gmms=("ChiouYoungs2008",), **changes):
    branches = tuple(Branch(get_gmm(name), 1 / len(gmms)) for name in gmms)
    model = HazardModel(
        name="example",
        sources=sources,
        branches={"crust": branches},
        reach={"crust": Reach(200.0)},
        truncation=Truncation(3.0),
        ground=ROCK,
        imts=IMTS,
    )
    return replace(model, **changes)


def cases():
    """By name, a model and its centre."""
    by_magnitude = Reach(200.0, by_magnitude=((5.0, 40.0), (7.0, 150.0), (8.0, 200.0)))
    rjb, slab = ("AkkarBommer2010",), ("ZhaoEtAl2006SSlab",)
    here = {
        "point ruptures": model_of(zone(HORSESHOE, shape=POINT), truncation=Truncation()),
        "vertical planes": model_of(zone(SQUARE)),
        "vertical planes, Rjb": model_of(zone(SQUARE), gmms=rjb),
        "dipping planes, concave zone": model_of(zone(HORSESHOE, shape=DIPPING)),
        "two strikes, zone with a hole": model_of(zone(SQUARE, HOLE, shape=CROSSED), gmms=rjb),
        "in-slab zone": model_of(zone(SQUARE, shape=DEEP), gmms=slab),
        "strip 8 km wide": model_of(zone(STRIP)),
        "zone 6 km wide": model_of(zone(SPECK, shape=DIPPING)),
        "reach by magnitude": model_of(zone(SQUARE), reach={"crust": by_magnitude}),
        "no scatter": model_of(zone(SQUARE), truncation=Truncation(0.0)),
        "30 points": model_of(scattered_points(30, 60, DIPPING)),
        "1,000 points": model_of(scattered_points(1000, 100)),
    }
    elsewhere = {"date line": (179.8, -17.0), "78 degrees north": (15.0, 78.0), "pole": (0.0, 89.8)}
    return {name: (model, CENTRE) for name, model in here.items()} | {
        name: (model_of(zone(SQUARE, centre=centre)), centre) for name, centre in elsewhere.items()
    }
