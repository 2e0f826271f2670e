"""Polygons from a user's vector file, in any format and CRS."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import shapely

from hazatlas.core.errors import InputError

LONGEST_EDGE_KM = 5.0  # edges are straight in the file's CRS, and keep their course


@dataclass(frozen=True)
class Feature:
    """A valid polygon or multi-polygon in longitude and latitude."""

    geometry: shapely.Geometry
    attributes: dict[str, Any]  # by lower-case name; empty values are left out
    place: str  # for messages


def read_polygons(path: Path) -> list[Feature]:
    """All features of a file that has one layer."""
    frame = _read_layer(path)
    places = [f"feature {number}" for number in range(1, len(frame) + 1)]
    for geometry, place in zip(frame.geometry, places, strict=True):
        _check_polygon(geometry, path, place)
    shapes = frame.geometry
    if frame.crs.is_projected:
        metres_per_unit = frame.crs.axis_info[0].unit_conversion_factor
        shapes = shapes.segmentize(1000 * LONGEST_EDGE_KM / metres_per_unit)
    shapes = shapes.to_crs(4326).force_2d()
    west, south, east, north = shapes.total_bounds
    if not (west >= -360 and east <= 360 and south >= -90 and north <= 90):
        raise InputError(
            f"The coordinates do not fit the stated CRS, {frame.crs.name}. Assign the right one.",
            file=path,
        )
    table = frame.drop(columns=frame.geometry.name)
    rows = (row.dropna().items() for _, row in table.astype(object).iterrows())
    return [
        Feature(geometry, {str(key).strip().lower(): value for key, value in row}, place)
        for geometry, row, place in zip(shapes, rows, places, strict=True)
    ]


def _read_layer(path: Path) -> Any:
    import geopandas
    import pyogrio

    try:
        layers = [name for name, geometry in pyogrio.list_layers(path) if geometry]
        if len(layers) != 1:
            raise InputError(
                f"It has {len(layers)} layers with geometry. Save the polygons alone.", file=path
            )
        frame = geopandas.read_file(path, layer=layers[0])
    except (RuntimeError, UnicodeError, shapely.errors.GEOSException) as error:
        raise InputError(
            f"It cannot be read as a vector file ({error}). Save it as a GeoPackage.", file=path
        ) from error
    if frame.empty:
        raise InputError("It has no features. Add polygons.", file=path)
    if frame.crs is None:
        raise InputError("It states no CRS. Assign one; a shapefile needs its .prj.", file=path)
    return frame


def _check_polygon(geometry: shapely.Geometry | None, path: Path, place: str) -> None:
    if geometry is None or geometry.is_empty:
        problem = "It has no geometry. Remove it."
    elif geometry.geom_type not in ("Polygon", "MultiPolygon"):
        problem = f"It is a {geometry.geom_type}. Give polygons."
    elif not geometry.is_valid:
        problem = f"The polygon is invalid: {shapely.is_valid_reason(geometry)}. Redraw it there."
    else:
        return
    raise InputError(problem, file=path, place=place)
