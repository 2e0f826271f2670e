"""The sites that OpenQuake lays over a job's region."""

import numpy as np
import shapely

from hazatlas.core.arrays import Floats
from hazatlas.core.constants import EARTH_RADIUS_KM
from hazatlas.core.errors import InputError
from hazatlas.core.geodesy import along_edges, edge_lengths_km, frame_under, lon_lat, unit_vectors

MAX_SITES = 5_000_000
_EDGE_STEP_KM = 100.0


def grid_over(ring: Floats, spacing_km: float, margin: float = 1.0) -> tuple[Floats, Floats]:
    """Rows from the north-west, over the ring widened by `margin` spacings, sorted."""
    outline = along_edges(ring, np.maximum(edge_lengths_km(ring) // _EDGE_STEP_KM, 1).astype(int))
    west, east, north, south = _bounds(outline)
    axes = frame_under(unit_vectors([west, east], [north, south]).sum(axis=0))
    step = spacing_km / EARTH_RADIUS_KM
    widened = shapely.Polygon(outline @ axes[:2].T).buffer(margin * step, 16)  # orthographic
    flat = np.array(widened.exterior.coords)
    height_squared = 1 - (flat**2).sum(axis=1)
    if height_squared.min() <= 0 or widened.area / step**2 > MAX_SITES:
        raise InputError(f"The grid is beyond a hemisphere or {MAX_SITES:,} sites. Shrink it.")
    west, east, north, south = _bounds(np.column_stack([flat, np.sqrt(height_squared)]) @ axes)
    if east - west > 180:
        raise InputError("The region spans over 180 degrees or a pole. List the sites instead.")
    rows = []
    for lat in np.arange(north, south, -np.degrees(step)):
        lon = np.arange(west, east, np.degrees(np.arctan(np.tan(step) / np.cos(np.radians(lat)))))
        row = np.column_stack([(lon + 180) % 360 - 180, np.full(lon.size, lat)])
        x, y = axes[:2] @ unit_vectors(*row.T).T
        rows.append(row[shapely.contains_xy(widened, x, y)])
    lon, lat = np.unique(np.concatenate(rows).round(5), axis=0).T.copy()
    return lon, lat


def hull_of(lon: Floats, lat: Floats) -> Floats:
    """The convex outline of some points, [corner, (lon, lat)]."""
    vectors = unit_vectors(lon, lat)
    axes = frame_under(vectors.sum(axis=0))
    hull = shapely.MultiPoint(vectors @ axes[:2].T).convex_hull
    if not isinstance(hull, shapely.Polygon):
        raise InputError("The site model's points enclose no area. Give a region.")
    flat = np.array(hull.exterior.coords)[:-1]
    height = np.sqrt(1 - (flat**2).sum(axis=1))
    return np.column_stack(lon_lat(np.column_stack([flat, height]) @ axes))


def _bounds(vectors: Floats) -> tuple[float, float, float, float]:
    """West, east, north and south. Across the date line, longitudes run on past 180."""
    lon, lat = lon_lat(vectors)
    lon = np.unwrap(lon, period=360)
    return lon.min(), lon.max(), lat.max(), lat.min()
