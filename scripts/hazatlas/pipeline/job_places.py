"""An OpenQuake job's own sites as the places of a plan: pixels if they can be, or else points."""

import numpy as np

from hazatlas.core.arrays import Floats, Ints
from hazatlas.core.geodesy import unit_vectors
from hazatlas.core.grid import Grid
from hazatlas.core.site_grid import fit_grid
from hazatlas.core.sites import SITE_PARAMETERS, Ground, Sites, ground_arrays
from hazatlas.pipeline.plan import Plan

NEARLY_ALL = 0.9  # of the sites must lie on a grid, for there to be rasters
_NO_GRID = Grid(0.0, 0.0, 1.0, rows=0, columns=1)
_SMALLEST_GROUP = 32


def places_of(sites: Sites, ground: Ground) -> Plan:
    """A plan without tiles. Each place keeps its site's coordinates and ground."""
    grid, cells = fit_grid(sites.lon, sites.lat) or (_NO_GRID, np.full(len(sites), -1))
    numbers, pixels = np.unique(cells, return_index=True)  # a second site in a cell is a point
    numbers, pixels = numbers[numbers >= 0], pixels[numbers >= 0]
    if pixels.size < NEARLY_ALL * len(sites):
        grid, numbers, pixels = _NO_GRID, numbers[:0], pixels[:0]
    mask = np.zeros(grid.shape, bool)
    mask.flat[numbers] = True
    points = np.setdiff1d(np.arange(len(sites)), pixels)
    points = points[_neighbours_together(unit_vectors(sites.lon[points], sites.lat[points]))]
    order, usual = np.concatenate([pixels, points]), ground_arrays(ground)
    own = {"lon": sites.lon[order], "lat": sites.lat[order]}
    for name in SITE_PARAMETERS:
        values = getattr(sites, name)
        if not np.array_equal(values, np.broadcast_to(usual[name], values.shape), equal_nan=True):
            own[name] = values[order]
    named = [(int(row), sites.names[row] if sites.names else f"site {row + 1}") for row in points]
    return Plan(grid, mask, {}, own=own, points=named)


def _neighbours_together(places: Floats) -> Ints:
    """An order in which each run of a power of two is compact, as the engine likes its blocks."""
    if len(places) <= _SMALLEST_GROUP:
        return np.arange(len(places))
    order = np.argsort(places[:, np.ptp(places, axis=0).argmax()], kind="stable")
    halves = np.split(order, [1 << (len(places) - 1).bit_length() - 1])
    return np.concatenate([half[_neighbours_together(places[half])] for half in halves])
