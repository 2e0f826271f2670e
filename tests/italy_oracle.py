"""The Italian model by brute force on a lattice of epicentres, sharing no code with the product."""

import csv
import json
from functools import cache

import numpy as np
import shapely
from scipy.optimize import brentq
from scipy.stats import norm

from hazatlas.core.paths import RESOURCES

STYLE_FACTORS = {"reverse": 1.13, "normal": 0.88, "strike-slip": 0.93, "undetermined": 1.0}
LATTICE = 0.004  # degrees
RING_KM = 0.2


@cache
def zones():
    """(properties, lon, lat, share of the zone's area) of each zone's lattice points."""
    result = []
    for feature in json.loads((RESOURCES / "italy/zones.geojson").read_text())["features"]:
        polygon = shapely.geometry.shape(feature["geometry"])
        west, south, east, north = polygon.bounds
        lon, lat = np.mgrid[west:east:LATTICE, south:north:LATTICE] + LATTICE / 2
        inside = shapely.contains_xy(polygon, lon, lat)
        area = np.cos(np.radians(lat[inside]))
        result.append((feature["properties"], lon[inside], lat[inside], area / area.sum()))
    return result


def class_rates(zone):
    """Ms and annual rate of each class, from the published Gutenberg-Richter parameters."""
    index = np.arange(round((zone["mw_max"] - 4.76) / 0.23) + 1)
    at_least = 10 ** (zone["b"] * (zone["mw_max"] - 4.76 - 0.23 * index))
    at_least *= zone["top_rate_per_century"] / 100
    return 4.3 + 0.3 * index, -np.diff(at_least, append=0)


def coefficients(period):
    lines = (RESOURCES / "gmm/ambraseys_1996.csv").read_text().splitlines()
    for row in csv.DictReader(line for line in lines if not line.startswith("#")):
        first, *rest = row.items()
        if (0.0 if first[1].upper() == "PGA" else float(first[1])) == period:
            return {name: float(value) for name, value in rest}
    raise KeyError(period)


def scenarios(lon, lat, period):
    """Annual rates and ln medians of all magnitudes and distances, and sigma in ln units."""
    c = coefficients(period)
    rates, medians = [], []
    for zone, lons, lats, shares in zones():
        haversine = np.sin(np.radians(lats - lat) / 2) ** 2
        haversine += (
            np.cos(np.radians(lat))
            * np.cos(np.radians(lats))
            * np.sin(np.radians(lons - lon) / 2) ** 2
        )
        distance = 2 * 6371 * np.arcsin(np.sqrt(haversine))
        weights, edges = np.histogram(distance, round(230 / RING_KM), (0, 230), weights=shares)
        repi = (edges[:-1] + RING_KM / 2)[weights > 0]
        for ms, rate in zip(*class_rates(zone), strict=True):
            r = np.maximum(0, -3.5525 + 0.8845 * repi) if ms >= 6 else repi
            factor = STYLE_FACTORS[zone["style"]] if ms >= 6 else 1
            log10 = c["c1"] + c["c2"] * ms + c["c4"] * np.log10(np.hypot(r, c["h0"]))
            rates.append(rate * weights[weights > 0])
            medians.append(np.log(factor * 10**log10))
    return np.concatenate(rates), np.concatenate(medians), c["sigma"] * np.log(10)


def pot(rates, medians, sigma, years):
    """The moments by equation 5 of Cito & Iervolino (2020), its inner integral in closed form."""

    def ln_level(rate):
        return brentq(lambda x: rates @ norm.sf((x - medians) / sigma) - rate, -15, 5)

    if rates.sum() <= 1 / years:
        return None
    z = (ln_level(1 / years) - medians) / sigma
    mean, square = (
        years * rates @ (np.exp(n * medians + (n * sigma) ** 2 / 2) * norm.sf(z - n * sigma))
        for n in (1, 2)
    )
    return {
        "threshold": np.exp(ln_level(1 / years)),
        "slope": years * rates @ norm.pdf(z) / sigma,
        "pot_mean": mean,
        "pot_std": np.sqrt(square - mean**2),
        "pot_cov": np.sqrt(square - mean**2) / mean,
        "pot_p95": np.exp(ln_level(0.05 / years)),
    }
