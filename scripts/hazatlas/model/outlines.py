"""Rings and lines of corners as plain geometry, in longitude and latitude."""

from collections.abc import Sequence

import numpy as np
import shapely

from hazatlas.core.arrays import Floats
from hazatlas.core.geodesy import along_edges, edge_lengths_km, lon_lat

_LONGEST_EDGE_DEGREES, _LONGEST_EDGE_KM = 0.2, 22.0


def lines(edges: Sequence[Floats]) -> shapely.Geometry:
    """A multi-line of edges [corner, (lon, lat, ...)]."""
    return shapely.MultiLineString([_unwrapped(edge, edges[0][0, 0]) for edge in edges])


def polygons(rings: Sequence[Floats], straight: bool) -> shapely.Geometry:
    """A multi-polygon of outlines (anticlockwise) and holes, whose short edges suit any map."""
    outlines: list[shapely.Polygon] = []
    holes: list[shapely.Polygon] = []
    for ring in rings:
        if not straight:
            pieces = (edge_lengths_km(ring) // _LONGEST_EDGE_KM).astype(int) + 1
            ring = np.column_stack(lon_lat(along_edges(ring, pieces)))
        polygon = shapely.Polygon(_unwrapped(ring, rings[0][0, 0]))
        (outlines if polygon.exterior.is_ccw else holes).append(polygon)
    inner_rings: list[list[shapely.LinearRing]] = [[] for _ in outlines]
    for hole in holes:
        # An island may lie in a hole, so a hole belongs to the smallest outline around it.
        around = [i for i, o in enumerate(outlines) if o.area > hole.area and o.intersects(hole)]
        inner_rings[min(around, key=lambda i: outlines[i].area)].append(hole.exterior)
    zone = shapely.MultiPolygon(
        [shapely.Polygon(o.exterior, inner) for o, inner in zip(outlines, inner_rings, strict=True)]
    )
    return shapely.multipolygons(shapely.get_parts(zone.segmentize(_LONGEST_EDGE_DEGREES)))


def _unwrapped(corners: Floats, near_lon: float) -> Floats:
    """Longitudes run on past 180, so that no edge goes the long way round."""
    lon = np.unwrap(np.concatenate([[near_lon], corners[:, 0]]), period=360)[1:]
    return np.column_stack([lon, corners[:, 1]])
