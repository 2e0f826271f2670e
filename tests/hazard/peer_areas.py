"""PEER's area-source cases (report 2018/03, Set 1), read from nshmp-haz's files."""

import csv
import json
import re
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import shapely

from hazard.examples import POINT, SQUARE, model_of, zone
from hazatlas.core.measures import PGA
from hazatlas.core.sites import Sites
from hazatlas.hazard.engine import compute_curves
from hazatlas.model.hazard_model import Reach, Truncation
from hazatlas.model.sources import PointSources, RuptureShape

# The spacing in degrees of the epicentres behind each reference.
CASES = {"Set1-Case10": 0.01, "Set1-Case11": 0.02}
LOWEST_PROBABILITY = 1e-6


def peer_area_case(folder):
    """The model, the sites, the levels and the expected probabilities [site, level]."""
    source = ElementTree.parse(folder / "source.xml").find("Source")
    magnitudes, rates = (np.array(json.loads(source[0].get(key))) for key in ("mags", "rates"))
    depth_map = source.find("SourceProperties").get("magDepthMap").split("::")[1]
    depths = tuple((float(z), float(w)) for z, w in re.findall(r"([\d.]+):([\d.]+)", depth_map))
    border = np.array([line.split(",")[:2] for line in source.find("Border").text.split()], float)
    ring = np.array(shapely.orient_polygons(shapely.Polygon(border)).exterior.coords)[:-1]
    shape = RuptureShape("PointMSR", 1.0, 0.0, 30.0, POINT.planes, depths)
    area = zone(SQUARE, shape=shape, rings=(ring,), magnitudes=magnitudes, rates=rates)
    model = model_of(
        area, gmms=["SadighEtAl1997"], truncation=Truncation(), reach={"crust": Reach(300.0)}
    )
    with (folder / "expected.csv").open() as stream:
        header, *rows = csv.reader(stream)
    table = np.array([row[1:] for row in rows], float)
    sites = Sites.on(model.ground, table[:, 0], table[:, 1])
    return model, sites, np.array(header[3:], float), table[:, 2:]


def on_reference_grid(model, spacing):
    """The zone as the reference has it: equal rates at the whole multiples of a spacing."""
    [area] = model.sources
    outline = shapely.Polygon(area.rings[0])
    west, south, east, north = np.round(np.array(outline.bounds) / spacing)
    lon, lat = spacing * np.mgrid[west : east + 1, south : north + 1]
    inside = shapely.contains_xy(outline, lon, lat)
    points = PointSources(
        id=area.id,
        name=area.name,
        region=area.region,
        magnitudes=area.magnitudes,
        rates=np.tile(area.rates / inside.sum(), (inside.sum(), 1)),
        lon=lon[inside],
        lat=lat[inside],
        shape=area.shape,
    )
    return replace(model, sources=(points,))


def probabilities(model, sites, levels):
    return -np.expm1(-compute_curves(model, sites, [PGA], levels).rates[:, 0])


def largest_differences(values, expected):
    """[site]: the largest relative difference where the expected probability counts."""
    return np.where(expected > LOWEST_PROBABILITY, np.abs(values / expected - 1), 0).max(axis=1)
