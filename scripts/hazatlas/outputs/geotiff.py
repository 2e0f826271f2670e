"""Cloud Optimized GeoTIFFs: float32, north up, EPSG:4326, NaN as no-data."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
import rasterio
from rasterio.crs import CRS
from rasterio.io import MemoryFile
from rasterio.transform import Affine
from rasterio.windows import Window

from hazatlas import __version__
from hazatlas.core.arrays import Ints, Reals, Singles
from hazatlas.core.grid import Grid
from hazatlas.core.measures import number_slug
from hazatlas.files.atomic import atomic_path
from hazatlas.outputs.cog import TEMPLATE, TILE, CogLayout
from hazatlas.outputs.layers import Layer


def layer_tags(layer: Layer) -> dict[str, str]:
    """What a GeoTIFF says about its own quantity."""
    tags = {
        "quantity": layer.quantity,
        "title": layer.title,
        "units": layer.units or "1",
        "imt": str(layer.imt or ""),
        "return_period": number_slug(layer.return_period) if layer.return_period else "",
        "quantile": number_slug(layer.quantile) if layer.quantile else "",
        "labels": "; ".join(f"{code}: {label}" for code, label in layer.labels.items()),
        "note": layer.note,
        "software": f"hazatlas {__version__}",
    }
    return {key: value for key, value in tags.items() if value}


class GeoTiffWriter:
    """Writes maps of the same cells. All others are no-data."""

    def __init__(self, grid: Grid, cells: Ints, crs: str = "EPSG:4326") -> None:
        self._layout = CogLayout(grid.shape, cells)
        self._place = {"crs": CRS.from_user_input(crs), "transform": Affine(*grid.affine)}

    def write(self, path: Path, values: Reals, layer: Layer, provenance: Mapping[str, str]) -> None:
        """`values` are [cell] or [band, cell]."""
        bands = np.atleast_2d(np.asarray(values, np.float32))
        with MemoryFile() as memory:
            with memory.open(count=len(bands), **TEMPLATE, **self._place) as raster:
                raster.descriptions = layer.bands or (layer.title,)
                raster.units = (layer.units or "1",) * len(bands)
                raster.update_tags(**layer_tags(layer), **provenance)
            template = bytes(memory.getbuffer())
        with atomic_path(path) as partial, partial.open("wb") as file:
            file.writelines(self._layout.parts(bands, template))


def write_geotiff(
    path: Path,
    grid: Grid,
    cells: Ints,
    values: Reals,
    layer: Layer,
    provenance: Mapping[str, str],
    crs: str = "EPSG:4326",
) -> None:
    """Write a single map."""
    GeoTiffWriter(grid, cells, crs).write(path, values, layer, provenance)


def read_geotiff(path: Path, band: int = 1) -> tuple[Grid, Singles]:
    """The grid and one band [row, column] of one of our maps."""
    with rasterio.open(path) as raster:
        affine = raster.transform
        return Grid(
            affine.c, affine.f, affine.a, raster.height, raster.width, -affine.e
        ), raster.read(band)


class CellReader:
    """Reads some cells of maps on one grid, and of their files only the tiles that hold them."""

    def __init__(self, grid: Grid, cells: Ints) -> None:
        row, column = np.divmod(cells, grid.columns)
        self._parts = []
        for members in np.split(np.arange(cells.size), np.flatnonzero(np.diff(row // TILE)) + 1):
            top, left = int(row[members[0]]), int(column[members].min())
            height, width = int(row[members[-1]]) + 1 - top, int(column[members].max()) + 1 - left
            inside = (row[members] - top) * width + column[members] - left
            self._parts.append((Window(left, top, width, height), inside))

    def read(self, path: Path) -> Singles:
        """[band, cell]. The cells must ascend."""
        with rasterio.open(path) as raster:
            parts = [
                raster.read(window=window).reshape(raster.count, -1).take(inside, axis=1)
                for window, inside in self._parts
            ]
        return np.concatenate(parts, axis=1)
