"""Made-up faults that between them take every path through the geometry."""

import numpy as np

from hazatlas.core.measures import PGA, Imt
from hazatlas.core.sites import Ground, Sites
from hazatlas.gmm.registry import get_gmm
from hazatlas.hazard.faults.route import add_fault_rates, build_fault_tables
from hazatlas.model.hazard_model import Branch, HazardModel, Reach, Truncation
from hazatlas.model.sources import (
    CharacteristicFault,
    ComplexSurface,
    FloatingFault,
    PlanarSurfaces,
    SimpleSurface,
)

GROUND = Ground(800.0, True, 100.0, 2.0)
IMTS = (PGA, Imt(1.0))
LEVELS = np.tile(np.geomspace(1e-4, 10.0, 110), (2, 1))
CRUSTAL = ("AkkarBommer2010", "CauzziFaccioli2008", "ChiouYoungs2008", "ZhaoEtAl2006Asc")
# Between them these take every distance and every rupture parameter.
DEMANDING = ("AbrahamsonEtAl2014", "ChiouYoungs2014", "AkkarEtAlRepi2014")
INTERFACE = ("LinLee2008SInter", "YoungsEtAl1997SInter", "ZhaoEtAl2006SInter")
SHARES = np.array([0.3, 0.03, 0.003])
HOME = (22.0, 40.0)


def located(points, home=HOME):
    """[..., (km east, km north, ...)] of `home` as [..., (lon, lat, ...)]."""
    points = np.array(points, dtype=float)
    points[..., 0] = home[0] + points[..., 0] / (111.195 * np.cos(np.radians(home[1])))
    points[..., 0] = (points[..., 0] + 180) % 360 - 180
    points[..., 1] = home[1] + points[..., 1] / 111.195
    return points


def fault(surface, magnitudes, rake=90.0, aspect_ratio=1.5, floats=True):
    magnitudes = np.array(magnitudes, dtype=float)
    common = {"id": "f", "name": "f", "region": "crust", "surface": surface, "rake": rake}
    common |= {"magnitudes": magnitudes, "rates": 10 ** (3.5 - 0.9 * magnitudes)}
    if not floats:
        return CharacteristicFault(**common)
    return FloatingFault(**common, scaling="WC1994", aspect_ratio=aspect_ratio)


def bent_surface(home=HOME):
    return SimpleSurface(located([(-20, -12), (-6, 1), (8, 0), (20, 10)], home), 40.0, 1.0, 13.0)


def complex_surface(*edges):
    return ComplexSurface(tuple(located(edge) for edge in edges))


def plane(start, end, run, top, bottom):
    """A rectangle whose bottom edge is `run` km to the right of its top."""
    start, end = np.array(start, dtype=float), np.array(end, dtype=float)
    right = run * (end - start)[::-1] * (1, -1) / np.hypot(*(end - start))
    return located(
        [(*start, top), (*end, top), (*(end + right), bottom), (*(start + right), bottom)]
    )


WIDENING = complex_surface(
    [(-40, 0, 4), (0, 8, 3), (40, 0, 5)], [(-38, -14, 18), (0, -16, 22), (36, -32, 30)]
)
NARROWING = complex_surface([(-40, 0, 5), (40, 0, 5)], [(-40, -30, 28), (40, -8, 14)])
LISTRIC = complex_surface(
    [(-15, 0, 0), (15, 2, 0)], [(-15, -4, 8), (15, -3, 9)], [(-15, -32, 17), (15, -30, 16)]
)
PLANES = PlanarSurfaces(
    np.array(
        [
            plane((-25, -10), (-5, 0), 8, 1, 14),
            plane((-3, 3), (12, 5), 3, 0, 10),
            plane((30, 16), (15, 6), 5, 2, 15),
        ]
    )
)
FAULTS = {
    "bent": fault(bent_surface(), [6.3, 6.7, 7.3]),
    "vertical": fault(
        SimpleSurface(located([(0, -30), (0, 30)]), 90.0, 0.0, 12.0), [6.0, 6.8], 0.0
    ),
    "short": fault(SimpleSurface(located([(5, 0), (-5, 0)]), 30.0, 2.0, 16.0), [6.2], -90.0),
    "arctic date line": fault(bent_surface((180.0, 79.0)), [6.7, 7.0]),
    "widening": fault(WIDENING, [6.8, 7.1, 7.3, 7.8]),
    "narrowing": fault(NARROWING, [6.9, 7.1]),
    "listric": fault(LISTRIC, [6.4, 6.9], -90.0, aspect_ratio=2.0),
    "characteristic simple": fault(bent_surface(), [6.8, 7.0], floats=False),
    "characteristic complex": fault(WIDENING, [7.4], floats=False),
    "planes": fault(PLANES, [7.0, 7.2], floats=False),
    "one plane": fault(PlanarSurfaces(PLANES.corners[2:]), [6.5], floats=False),
}


def sites_around(name, ground=GROUND):
    """On both walls, over the fault, off its ends and far away."""
    offsets = [(0, 1), (2, -6), (-8, 12), (14, -22), (34, 17), (-55, -20), (10, 70), (-90, -110)]
    home = (180.0, 79.0) if name == "arctic date line" else HOME
    return Sites.on(ground, *located(offsets, home).T)


def model_of(*faults, gmms=CRUSTAL, truncation=None, reach=None):
    return HazardModel(
        name="example",
        sources=faults,
        branches={"crust": tuple(Branch(get_gmm(name), 1 / len(gmms)) for name in gmms)},
        reach={"crust": reach or Reach(200.0)},
        truncation=truncation or Truncation(3.0),
        ground=GROUND,
        imts=IMTS,
    )


def engine_rates(model, sites, imts=IMTS, levels=LEVELS):
    rates = np.zeros((len(sites), *levels.shape), dtype=np.float32)
    if (tables := build_fault_tables(model, imts, levels, sites)) is not None:
        add_fault_rates(tables, sites, rates)
    return rates


def levels_at_shares(rates, total, levels=LEVELS):
    """[site, imt, share]: the levels exceeded at SHARES of a fault's total rate."""
    found = np.empty((*rates.shape[:2], len(SHARES)))
    for site, imt in np.ndindex(found.shape[:2]):
        falling = -np.log(rates[site, imt].astype(float) + 1e-30)
        found[site, imt] = np.interp(-np.log(total * SHARES), falling, np.log(levels[imt]))
    return np.exp(found)
