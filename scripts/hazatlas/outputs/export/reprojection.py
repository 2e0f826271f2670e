"""The maps in another coordinate system."""

import math
import shutil
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np
import rasterio
from pyproj import CRS, Transformer
from rasterio.errors import CRSError
from rasterio.io import MemoryFile
from rasterio.transform import Affine

from hazatlas.core.arrays import Floats, Ints
from hazatlas.core.errors import InputError
from hazatlas.core.grid import Grid
from hazatlas.files.atomic import atomic_path
from hazatlas.outputs.geotiff import layer_tags, write_geotiff
from hazatlas.outputs.layers import Layer

MAX_PIXELS = 50_000_000
_PROBES = 41  # a side, at which the grid's shape in the new system is measured
_SHIFT = 1e-4  # of the grid's width: two libraries may choose datum shifts a metre apart
_STRIP_ROWS = 256
_GDAL_CACHE_BYTES = 48_000_000


def frame_for(grid: Grid, crs_name: str) -> Grid:
    """A grid around `grid`, in another system, as fine as its middle cell's short side."""
    crs = CRS.from_user_input(crs_name).to_2d()
    project = Transformer.from_crs(4326, crs, always_xy=True).transform
    west, south, east, north = grid.bounds
    lon, lat = np.meshgrid(np.linspace(west, east, _PROBES), np.linspace(south, north, _PROBES))
    x, y = project(lon, lat)
    cure = "Choose a system made for this region."
    if not (np.isfinite(x).all() and np.isfinite(y).all()):
        raise InputError(f"{crs.name} cannot show the whole grid. {cure}", place="export.crs")
    _check_kept(crs, lon, lat)
    middle = _PROBES // 2
    near_x, near_y = project(
        lon[middle, middle] + np.array([0.5, 0]) * grid.spacing,
        lat[middle, middle] + np.array([0, 0.5]) * grid.height,
    )
    side = 2 * np.hypot(near_x - x[middle, middle], near_y - y[middle, middle]).min()
    digit = 10.0 ** (math.floor(math.log10(side)) - 1)
    size = math.floor(side / digit + 1e-6) * digit  # two significant digits
    left, top = math.floor(x.min() / size), math.ceil(y.max() / size)
    columns, rows = math.ceil(x.max() / size) - left, top - math.floor(y.min() / size)
    if rows * columns > MAX_PIXELS:
        raise InputError(
            f"In {crs.name} the maps take {rows * columns:,} pixels, past the limit of "
            f"{MAX_PIXELS:,}. {cure}",
            place="export.crs",
        )
    return Grid(left * size, top * size, size, rows, columns)


def _wkt(crs: CRS | str) -> str:
    """Rasterio has a PROJ of its own, which need not know every name and code of pyproj's."""
    return CRS.from_user_input(crs).to_2d().to_wkt()


def _check_kept(crs: CRS, lon: Floats, lat: Floats) -> None:
    """Refuse a system that a GeoTIFF loses, or gives back with these points elsewhere."""
    pixel = {"width": 1, "height": 1, "count": 1, "dtype": "uint8"}
    # GDAL puts what the format cannot hold in a side file, which the maps do not have.
    with rasterio.Env(GDAL_PAM_ENABLED=False), MemoryFile() as file, suppress(CRSError):
        file.open("GTiff", crs=_wkt(crs), transform=Affine.scale(2), **pixel).close()
        with file.open() as raster:
            stored = raster.crs
        if stored:
            given, kept = (
                np.array(Transformer.from_crs(4326, each, always_xy=True).transform(lon, lat))
                for each in (crs, stored.to_wkt(version="WKT2_2019"))
            )
            if np.abs(given - kept).max() <= _SHIFT * np.ptp(given[0]):
                return
    raise InputError(
        "A GeoTIFF cannot hold this coordinate system, so the maps would lose their place. "
        "Choose one with an EPSG code, such as EPSG:32633.",
        place="export.crs",
    )


def reproject_maps(maps: Path, layers: Sequence[Layer], grid: Grid, crs: str, folder: Path) -> None:
    """Copy maps and their styles. A pixel takes the value of the cell under its centre."""
    frame = frame_for(grid, crs)
    under = _cells_under(frame, grid, crs)
    inside = np.flatnonzero(under >= 0)
    with atomic_path(folder) as partial, rasterio.Env(GDAL_CACHEMAX=_GDAL_CACHE_BYTES):
        for layer in layers:
            path = maps / f"{layer.name}.tif"
            with rasterio.open(path) as raster:
                bands = raster.read().reshape(raster.count, -1)
                tags = {k: v for k, v in raster.tags().items() if k not in layer_tags(layer)}
            tags["resampling"] = "nearest cell of the EPSG:4326 map"
            pixels = inside[~np.isnan(np.fmax.reduce(bands))[under[inside]]]
            pixels = pixels if pixels.size else inside[:1]  # the writer needs one
            values = bands[:, under[pixels]]
            del bands
            write_geotiff(partial / path.name, frame, pixels, values, layer, tags, _wkt(crs))
            shutil.copyfile(path.with_suffix(".qml"), partial / f"{layer.name}.qml")


def _cells_under(frame: Grid, grid: Grid, crs: str) -> Ints:
    """The cell under each pixel's centre; -1 outside the grid."""
    unproject = Transformer.from_crs(
        CRS.from_user_input(crs).to_2d(), 4326, always_xy=True
    ).transform
    x = frame.west + (np.arange(frame.columns) + 0.5) * frame.spacing
    y = frame.north - (np.arange(frame.rows) + 0.5) * frame.spacing
    strips = (y[start : start + _STRIP_ROWS] for start in range(0, frame.rows, _STRIP_ROWS))
    return np.vstack([grid.cells_at(*unproject(*np.meshgrid(x, row))) for row in strips]).ravel()
