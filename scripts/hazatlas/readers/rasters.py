"""The values of a user's raster at points. NaN marks no data."""

import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from hazatlas.core.arrays import Floats
from hazatlas.core.errors import InputError
from hazatlas.core.units import conversion

logger = logging.getLogger(__name__)

WINDOW = 1024  # pixels a side that are read at once
Limits = tuple[float, float]


class Hints(NamedTuple):
    """What a section of the config says about its rasters."""

    section: str
    crs: str | None
    nodata: float | None


def sample_raster(
    path: Path,
    name: str,
    limits: Limits,
    hints: Hints,
    lon: Floats,
    lat: Floats,
    unit: str = "fraction",
) -> Floats:
    """The pixel under each point, in `unit`."""
    from pyproj import Transformer

    values = np.full(lon.size, np.nan)
    with _open_raster(path, hints) as (raster, crs):
        factor = _factor(path, name, raster.units[0], unit)
        x, y = Transformer.from_crs(4326, crs, always_xy=True).transform(lon, lat)
        with np.errstate(invalid="ignore"):
            if crs.is_geographic:
                x = raster.bounds.left + (x - raster.bounds.left) % 360
            t = ~raster.transform
            column, row = np.floor([t.a * x + t.b * y + t.c, t.d * x + t.e * y + t.f])
        (inside,) = np.nonzero(
            (column >= 0) & (column < raster.width) & (row >= 0) & (row < raster.height)
        )
        windows = row[inside] // WINDOW * raster.width + column[inside] // WINDOW
        for window in np.unique(windows):
            own = inside[windows == window]
            rows, columns = row[own].astype(int), column[own].astype(int)
            span = (rows.min(), rows.max() + 1), (columns.min(), columns.max() + 1)
            pixels = raster.read(1, window=span, masked=True)
            stored = pixels[rows - rows.min(), columns - columns.min()].astype(float).filled(np.nan)
            if hints.nodata is not None:
                stored[np.isclose(stored, hints.nodata, rtol=1e-7, atol=0)] = np.nan
            values[own] = factor * (stored * raster.scales[0] + raster.offsets[0])
    if (outside := (values < limits[0]) | (values > limits[1])).any():
        first = outside.argmax()
        problem = out_of_range(name, values[first], limits, hints.section)
        raise InputError(problem, file=path, place=f"at {lon[first]:g}, {lat[first]:g}")
    return values


def _factor(path: Path, name: str, stated: str | None, unit: str) -> float:
    """From the unit that a band states. GIS programs fill that in with `metre` and the like."""
    if not stated or stated.strip().lower() in ("1", "-", "none", "unitless", "dimensionless"):
        return 1.0
    if factor := conversion(stated, unit):
        return factor
    reading = "plain numbers" if unit == "fraction" else unit
    logger.warning("%s: %s cannot be in %r, and is read as %s.", path, name, stated, reading)
    return 1.0


@contextmanager
def _open_raster(path: Path, hints: Hints) -> Iterator[tuple[Any, Any]]:
    """The open raster and its CRS."""
    import pyproj
    import rasterio

    try:
        with warnings.catch_warnings(action="ignore"):
            raster = rasterio.open(path)
        with raster:
            if raster.count != 1 or raster.transform.is_identity:
                problem = "It is not one georeferenced band. Save the band as a GeoTIFF."
                raise InputError(problem, file=path)
            if not (raster.crs or hints.crs):
                raise InputError(
                    f"It states no CRS. Give it in `{hints.section}.crs`: EPSG:4326 for degrees.",
                    file=path,
                )
            crs = pyproj.CRS(raster.crs.to_wkt() if raster.crs else hints.crs)
            if hints.crs and not crs.equals(hints.crs, ignore_axis_order=True):
                logger.warning(
                    "%s states its CRS (%s), so %s.crs is not used.", path, crs.name, hints.section
                )
            yield raster, crs
    except rasterio.errors.RasterioError as error:
        problem = f"It cannot be read as a raster ({error}). Save it as a GeoTIFF."
        raise InputError(problem, file=path) from None
    except pyproj.exceptions.ProjError:
        problem = f"Its CRS, or `{hints.section}.crs`, is not known. Give one such as EPSG:32633."
        raise InputError(problem, file=path) from None


def out_of_range(name: str, value: float, limits: Limits, section: str) -> str:
    return (
        f"{name} is {value:g}, outside {limits[0]:g} to {limits[1]:g}. Correct it or, "
        f"if it marks missing data, set `{section}.nodata` to {value:g}."
    )
