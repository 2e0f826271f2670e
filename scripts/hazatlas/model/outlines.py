"""A model's zones and faults as plain geometry, in longitude and latitude."""

from itertools import pairwise

import numpy as np
import shapely
from pyproj import Geod

from hazatlas.core.arrays import Floats
from hazatlas.model.hazard_model import HazardModel
from hazatlas.model.sources import (
    AreaSource,
    CharacteristicFault,
    ComplexSurface,
    FloatingFault,
    SimpleSurface,
    Source,
)

_SPHERE = Geod(ellps="sphere")
_LONGEST_EDGE_DEGREES = 0.2


def source_shape(source: Source) -> shapely.Geometry | None:
    """A zone's multi-polygon or a fault's upper edge; None for point sources."""
    if isinstance(source, AreaSource):
        return _zone(source)
    if not isinstance(source, FloatingFault | CharacteristicFault):
        return None
    surface = source.surface
    if isinstance(surface, SimpleSurface):
        lines = [surface.trace]
    elif isinstance(surface, ComplexSurface):
        lines = [surface.edges[0]]
    else:
        lines = list(surface.corners[:, :2])
    return shapely.MultiLineString([_unwrapped(line, lines[0][0, 0]) for line in lines])


def _zone(source: AreaSource) -> shapely.Geometry:
    outlines: list[shapely.Polygon] = []
    holes: list[shapely.Polygon] = []
    for ring in source.rings:
        closed = np.vstack([ring, ring[:1]])
        if source.edges == "great_circle":
            closed = _along_great_circles(closed)
        polygon = shapely.Polygon(_unwrapped(closed, source.rings[0][0, 0]))
        (outlines if polygon.exterior.is_ccw else holes).append(polygon)
    inner_rings: list[list[shapely.LinearRing]] = [[] for _ in outlines]
    for hole in holes:
        # An island may lie in a hole, so a hole belongs to the smallest outline around it.
        around = [i for i, o in enumerate(outlines) if o.area > hole.area and o.intersects(hole)]
        inner_rings[min(around, key=lambda i: outlines[i].area)].append(hole.exterior)
    zone = shapely.MultiPolygon(
        [shapely.Polygon(o.exterior, inner) for o, inner in zip(outlines, inner_rings, strict=True)]
    )
    # With short edges, a zone keeps its course in any projection.
    return shapely.multipolygons(shapely.get_parts(zone.segmentize(_LONGEST_EDGE_DEGREES)))


def _along_great_circles(corners: Floats) -> Floats:
    points = [tuple(corners[0])]
    for start, end in pairwise(corners):
        degrees = np.degrees(_SPHERE.inv(*start, *end)[2] / _SPHERE.a)
        if between := int(degrees / _LONGEST_EDGE_DEGREES):
            points += _SPHERE.npts(start[0], start[1], end[0], end[1], between)
        points.append(tuple(end))
    return np.array(points)


def _unwrapped(corners: Floats, near_lon: float) -> Floats:
    """Longitudes run on past 180, so that no edge goes the long way round."""
    lon = np.unwrap(np.concatenate([[near_lon], corners[:, 0]]), period=360)[1:]
    return np.column_stack([lon, corners[:, 1]])


def zone_shapes(model: HazardModel) -> dict[str, shapely.Geometry]:
    """Each area source by its id, with edges straight in degrees."""
    return {source.id: _shape(source) for source in model.sources if isinstance(source, AreaSource)}


def _shape(source: AreaSource) -> shapely.Geometry:
    shape = shapely.Polygon()
    for ring in source.rings:
        # Unwrapped, so that a zone across the date line stays in one piece.
        polygon = shapely.Polygon(np.c_[np.unwrap(ring[:, 0], period=360), ring[:, 1]])
        shape = shape.symmetric_difference(shapely.make_valid(polygon))
    return shape
