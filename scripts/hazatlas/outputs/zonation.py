"""Zones: the polygons of a map's cells between class limits."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from io import BytesIO
from itertools import pairwise
from pathlib import Path

import numpy as np
import rasterio
import shapely
from rasterio.features import shapes
from rasterio.transform import Affine

from hazatlas.core.arrays import Reals
from hazatlas.core.constants import EARTH_RADIUS_KM
from hazatlas.core.errors import InputError
from hazatlas.core.grid import Grid
from hazatlas.files.atomic import write_bytes
from hazatlas.outputs.geotiff import read_geotiff


@dataclass(frozen=True)
class Zone:
    """The cells with `lower` <= value < `upper`. An open end is NaN."""

    number: int  # of the class, from 1 for the lowest
    lower: float
    upper: float
    cells: int
    area_km2: float
    outline: shapely.MultiPolygon

    def label(self, units: str = "") -> str:
        """Such as `0.05 to 0.15 g`."""
        if np.isnan(self.lower):
            return f"below {self.upper:g} {units}".strip()
        end = "or more" if np.isnan(self.upper) else f"to {self.upper:g}"
        words = (units, end) if np.isnan(self.upper) else (end, units)
        return " ".join(filter(None, (f"{self.lower:g}", *words)))


def zones(grid: Grid, values: Reals, limits: Sequence[float]) -> list[Zone]:
    """One zone for each class that occurs in `values` [row, column]. No-data is in none."""
    if not len(limits) or not np.all(np.isfinite(limits)) or np.any(np.diff(limits) <= 0):
        raise InputError(f"{list(limits)} are no class limits. Give ascending numbers.")
    known = np.isfinite(values)
    # In the map's precision, so that a cell which shows 0.35 falls in the class from 0.35.
    classes = np.digitize(values, np.asarray(limits, values.dtype)).astype(np.int32)
    parts: dict[int, list[shapely.Polygon]] = {}
    for outline, index in shapes(classes, mask=known, transform=Affine(*grid.affine)):
        parts.setdefault(int(index), []).append(shapely.geometry.shape(outline))

    edges = np.radians(grid.north - grid.height * np.arange(grid.rows + 1))
    cell_areas = -np.diff(np.sin(edges)) * np.radians(grid.spacing) * EARTH_RADIUS_KM**2
    found = []
    for index, (lower, upper) in enumerate(pairwise([np.nan, *limits, np.nan])):
        if index in parts:
            cells = np.count_nonzero(known & (classes == index), axis=1)
            area, outline = float(cells @ cell_areas), shapely.MultiPolygon(parts[index])
            found.append(Zone(index + 1, lower, upper, int(cells.sum()), area, outline))
    return found


def write_zonation(path: Path, map_file: Path, limits: Sequence[float]) -> None:
    """Write the zones of one of our single-band GeoTIFFs as a GeoPackage, with the map's tags."""
    with rasterio.open(map_file) as raster:
        tags = {key: value for key, value in raster.tags().items() if key != "AREA_OR_POINT"}
        if raster.count != 1:
            raise InputError("Zones need a map of one band. Choose another.", file=map_file)
    _write(path, map_file.stem, zones(*read_geotiff(map_file), limits), tags)


def _write(path: Path, layer: str, found: list[Zone], tags: Mapping[str, str]) -> None:
    from pyogrio.raw import write  # slow to import

    units = "" if tags.get("units", "1") == "1" else tags["units"]
    fields = {
        "zone": np.array([zone.number for zone in found], np.int32),
        "label": np.array([zone.label(units) for zone in found], object),
        "lower": np.array([zone.lower for zone in found], float),
        "upper": np.array([zone.upper for zone in found], float),
        "cells": np.array([zone.cells for zone in found], np.int64),
        "area_km2": np.array([zone.area_km2 for zone in found], float),
    }
    buffer = BytesIO()  # GDAL can close a file on a full disk without raising
    write(
        buffer,
        np.array([zone.outline.wkb for zone in found], object),
        list(fields.values()),
        list(fields),
        layer=layer,
        driver="GPKG",
        geometry_type="MultiPolygon",
        crs="EPSG:4326",
        layer_metadata=dict(tags),
    )
    write_bytes(path, buffer.getbuffer())
