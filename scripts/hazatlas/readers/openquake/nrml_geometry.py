"""Polygons, fault surfaces and rupture shapes from NRML elements."""

from collections.abc import Iterable

import numpy as np
import shapely

from hazatlas.core.arrays import Floats
from hazatlas.core.constants import EARTH_RADIUS_KM
from hazatlas.core.errors import InputError
from hazatlas.core.geodesy import seen_from_above
from hazatlas.model.scaling import SCALING_NAMES
from hazatlas.model.sources import (
    ComplexSurface,
    NodalPlane,
    PlanarSurfaces,
    RuptureShape,
    SimpleSurface,
)
from hazatlas.readers.openquake.safe_xml import Element

LAYER_TAGS = ("upperSeismoDepth", "lowerSeismoDepth")
MAX_DEPTH_KM = 1000.0
_WEIGHT_TOLERANCE = 1e-6
_CORNER_TAGS = ("topLeft", "topRight", "bottomRight", "bottomLeft")
_EDGE_TAGS = ("faultTopEdge", "intermediateEdge", "faultBottomEdge")


def check_weights(weights: Iterable[float], element: Element) -> None:
    """Refuse weights that do not sum to 1."""
    total = sum(weights)
    if abs(total - 1) > _WEIGHT_TOLERANCE:
        raise element.error(
            f"The weights in <{element.tag}> sum to {total:.9g}. Make them sum to 1."
        )


def read_positions(element: Element, columns: int) -> Floats:
    """A list of (lon, lat) or (lon, lat, depth)."""
    values = element.numbers()
    if not values or len(values) % columns:
        each = "longitude and latitude" if columns == 2 else "longitude, latitude and depth"
        raise element.error(f"There are {len(values)} numbers. Give the {each} of each point.")
    if max(map(abs, values[0::columns])) > 180 or max(map(abs, values[1::columns])) > 90:
        raise element.error(
            "A point is off the globe. Give longitude (-180 to 180), then latitude (-90 to 90)."
        )
    if columns == 3 and max(map(abs, values[2::3])) > MAX_DEPTH_KM:
        raise element.error(f"A depth is over {MAX_DEPTH_KM:g}. Give depths in km.")
    return np.array(values).reshape(-1, columns)


def read_ring(geometry: Element) -> Floats:
    """The outline in an <areaGeometry>: open and anticlockwise."""
    geometry.expect(("Polygon", *LAYER_TAGS), ("discretization",))
    positions = geometry.child("Polygon").descend("exterior", "LinearRing", "posList")
    return positions.checked(simple_ring, read_positions(positions, 2))


def simple_ring(corners: Floats) -> Floats:
    """Corners joined by great circles, checked, open and anticlockwise."""
    ring = corners[(corners != np.roll(corners, -1, axis=0)).any(axis=1)]
    if len(ring) < 3:
        raise InputError("The polygon has fewer than three distinct corners. Add the others.")
    local = seen_from_above(ring)
    if local[:, 2].min() < 0.1:
        raise InputError("The polygon spans most of a hemisphere. Split it, or check its corners.")
    flat = shapely.Polygon(local[:, :2] / local[:, 2:])  # gnomonic: great circles are straight
    if not flat.is_valid or flat.area < 1e-18:
        raise InputError(
            "The polygon crosses itself or has no area. List its corners in order around it."
        )
    return ring if flat.exterior.is_ccw else ring[::-1].copy()


def read_layer(geometry: Element) -> tuple[float, float]:
    """The upper and lower depths of the seismogenic layer."""
    upper, lower = (
        geometry.child(tag).number(None, -MAX_DEPTH_KM, MAX_DEPTH_KM) for tag in LAYER_TAGS
    )
    if lower <= upper:
        raise geometry.error(
            f"The layer runs from {upper:g} to {lower:g} km. "
            "Put lowerSeismoDepth below upperSeismoDepth."
        )
    return upper, lower


def read_scaling(element: Element) -> str:
    """The name of a scaling relation."""
    name = element.text.strip()
    if name not in SCALING_NAMES:
        raise element.error(
            f"The scaling relation {name} is not supported. Use one of {', '.join(SCALING_NAMES)}."
        )
    return name


def read_aspect_ratio(source: Element) -> float:
    """A rupture's length over its width."""
    element = source.child("ruptAspectRatio")
    element.expect()
    return element.number(None, 1e-6)


def read_shape(source: Element, geometry: Element) -> RuptureShape:
    """How the ruptures of a point, multi-point or area source are built."""
    upper, lower = read_layer(geometry)
    planes, depths = source.child("nodalPlaneDist"), source.child("hypoDepthDist")
    planes.expect(("nodalPlane",))
    depths.expect(("hypoDepth",))
    shape = RuptureShape(
        scaling=read_scaling(source.child("magScaleRel")),
        aspect_ratio=read_aspect_ratio(source),
        upper_depth=upper,
        lower_depth=lower,
        planes=tuple(map(_read_plane, planes.children)),
        depths=tuple(_read_depth(depth, upper, lower) for depth in depths.children),
    )
    check_weights((plane.weight for plane in shape.planes), planes)
    check_weights((weight for _, weight in shape.depths), depths)
    return shape


def _read_plane(plane: Element) -> NodalPlane:
    plane.expect((), ("probability", "strike", "dip", "rake"))
    return NodalPlane(
        strike=plane.number("strike", 0, 360),
        dip=plane.number("dip", 1e-3, 90),
        rake=plane.number("rake", -180, 180),
        weight=plane.number("probability", 0, 1),
    )


def _read_depth(element: Element, upper: float, lower: float) -> tuple[float, float]:
    element.expect((), ("probability", "depth"))
    return element.number("depth", upper, lower), element.number("probability", 0, 1)


def read_simple_surface(geometry: Element) -> SimpleSurface:
    """A <simpleFaultGeometry>."""
    geometry.expect(("LineString", "dip", *LAYER_TAGS), ("spacing",))
    positions = geometry.child("LineString").descend("posList")
    trace = _read_line(positions, 2)
    if not shapely.LineString(seen_from_above(trace)[:, :2]).is_simple:
        raise positions.error("The fault trace crosses itself. List its points in order along it.")
    return SimpleSurface(trace, geometry.child("dip").number(None, 1e-3, 90), *read_layer(geometry))


def read_complex_surface(geometry: Element) -> ComplexSurface:
    """A <complexFaultGeometry>."""
    geometry.expect(_EDGE_TAGS, ("spacing",))
    top, bottom = geometry.child("faultTopEdge"), geometry.child("faultBottomEdge")
    if geometry.children[0] is not top or geometry.children[-1] is not bottom:
        raise geometry.error("The edges are out of order. List them from top to bottom.")
    edges = tuple(
        _read_line(edge.descend("LineString", "posList"), 3) for edge in geometry.children
    )
    ends = _in_km(np.concatenate([edge[[0, -1]] for edge in edges])).reshape(-1, 2, 3)
    along = ends[:, 1] - ends[:, 0]
    for element, direction in zip(geometry.children, along, strict=True):
        if direction @ along[0] <= 0:
            raise element.error("This edge runs against the top edge. Reverse its points.")
    return ComplexSurface(edges)


def read_surface(surface: Element) -> SimpleSurface | ComplexSurface | PlanarSurfaces:
    """The <surface> of a characteristic fault."""
    surface.expect(("simpleFaultGeometry", "complexFaultGeometry", "planarSurface"))
    tags = [child.tag for child in surface.children]
    if tags == ["simpleFaultGeometry"]:
        return read_simple_surface(surface.children[0])
    if tags == ["complexFaultGeometry"]:
        return read_complex_surface(surface.children[0])
    if set(tags) != {"planarSurface"}:
        raise surface.error("Give one simple geometry, one complex geometry, or only planes.")
    return PlanarSurfaces(np.array([_read_corners(plane) for plane in surface.children]))


def _read_corners(plane: Element) -> Floats:
    plane.expect(_CORNER_TAGS, ("strike", "dip", "spacing"))  # the corners settle all three
    corners = np.array(
        [
            (
                corner.number("lon", -180, 180),
                corner.number("lat", -90, 90),
                corner.number("depth", -MAX_DEPTH_KM, MAX_DEPTH_KM),
            )
            for corner in map(plane.child, _CORNER_TAGS)
        ]
    )
    top_left, top_right, bottom_right, bottom_left = _in_km(corners)
    same_way = (top_right - top_left) @ (bottom_right - bottom_left) > 0
    if not same_way or corners[2:, 2].min() <= corners[:2, 2].max():
        raise plane.error(
            "The corners do not outline a dipping plane. Check left, right, top and bottom."
        )
    return corners


def _read_line(positions: Element, columns: int) -> Floats:
    points = read_positions(positions, columns)
    line = points[np.r_[True, np.diff(points, axis=0).any(axis=1)]]
    if len(line) < 2:
        raise positions.error("The line has only one distinct point. Add its other end.")
    return line


def _in_km(points: Floats) -> Floats:
    """(lon, lat, depth) as local east, north and down."""
    return np.column_stack([EARTH_RADIUS_KM * seen_from_above(points)[:, :2], points[:, 2]])
