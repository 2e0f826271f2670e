"""What the page draws around the maps: land, borders, zones and faults, as GeoJSON."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import shapely
from shapely.affinity import translate

from hazatlas.core.grid import Grid
from hazatlas.core.sites import Sites
from hazatlas.datasets.countries import all_countries
from hazatlas.model.sources import Source

Bounds = tuple[float, float, float, float]

_LAST_LATITUDE = 85.0  # of the Mercator projection
_SITE_MARGIN = 1.0  # degrees


def view_bounds(grid: Grid | None, sites: Sites | None) -> Bounds:
    """The first view: the grid, or else the sites."""
    if grid is not None:
        west, south, east, north = grid.bounds
    elif sites is not None:
        lon = min(sites.lon, sites.lon % 360, key=np.ptp)
        west, east = lon.min() - _SITE_MARGIN, lon.max() + _SITE_MARGIN
        south, north = sites.lat.min() - _SITE_MARGIN, sites.lat.max() + _SITE_MARGIN
    else:
        raise ValueError("An atlas needs a grid or sites.")
    south, north = np.clip([south, north], -_LAST_LATITUDE, _LAST_LATITUDE)
    return float(west), float(south), float(east), float(north)


def backdrop(bounds: Bounds, sources: Sequence[Source]) -> dict[str, Any]:
    """Outlines in and around a view, finer inside it than outside."""
    west, south, east, north = bounds
    span = max(east - west, north - south)
    margin = max(1.5 * span, 5.0)
    window = (west - margin, max(south - margin, -90), east + margin, min(north + margin, 90))
    parts = np.array(_repeated_in(window, shapely.get_parts(list(all_countries().values()))))
    land = []
    if parts.size:
        near = shapely.intersects(parts, shapely.box(*bounds))
        parts = shapely.simplify(parts, np.where(near, span / 6000, span / 600))
        land = list(parts[near | (shapely.area(parts) > (span / 200) ** 2)])
    outlines = (source.outline() for source in sources)
    shapes = _repeated_in(window, (shape for shape in outlines if shapely.get_dimensions(shape)))
    edges = [shape.boundary if shape.area else shape for shape in shapes]
    return {
        "land": _geojson("MultiPolygon", land, window),
        "borders": _geojson("MultiLineString", [part.boundary for part in land], window),
        "sources": _geojson("MultiLineString", list({e.wkb: e for e in edges}.values()), window),
    }


def _repeated_in(window: Bounds, shapes: Iterable[shapely.Geometry]) -> list[shapely.Geometry]:
    """The shapes, and their copies a turn to the east or west, that may touch the window."""
    west, south, east, north = window
    return [
        translate(shape, turn) if turn else shape
        for shape in shapes
        for left, bottom, right, top in [shape.bounds]
        for turn in (-360, 0, 360)
        if left + turn < east and right + turn > west and bottom < north and top > south
    ]


def _geojson(kind: str, shapes: list[shapely.Geometry], window: Bounds) -> dict[str, Any]:
    def points(line: shapely.Geometry) -> list[list[float]]:
        return shapely.get_coordinates(line).round(4).tolist()

    parts = shapely.get_parts(shapely.clip_by_rect(shapes, *window)) if shapes else []
    coordinates = [
        list(map(points, shapely.get_rings(part))) if kind == "MultiPolygon" else points(part)
        for part in parts
        if not part.is_empty
    ]
    return {"type": kind, "coordinates": coordinates}
