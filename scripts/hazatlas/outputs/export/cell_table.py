"""The maps as a table, with a row for each cell."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
import rasterio
from rasterio.windows import Window

from hazatlas.core.arrays import Ints, Singles
from hazatlas.core.grid import Grid
from hazatlas.outputs.layers import Layer

_VALUES_AT_ONCE = 40_000_000
_TILE_ROWS = 256  # of the GeoTIFFs


def cell_rows(maps: Path, layers: Sequence[Layer], grid: Grid) -> Iterator[tuple[Ints, Singles]]:
    """Strip by strip, the cells that have data in some layer, and their values [layer, cell]."""
    height = int(np.clip(_VALUES_AT_ONCE // max(1, len(layers) * grid.columns), 1, _TILE_ROWS))
    for top in range(0, grid.rows, height):
        window = Window(0, top, grid.columns, min(height, grid.rows - top))
        values = np.empty((len(layers), window.height * window.width), np.float32)
        for index, layer in enumerate(layers):
            with rasterio.open(maps / f"{layer.name}.tif") as raster:
                values[index] = raster.read(1, window=window).ravel()
        kept = np.flatnonzero(~np.isnan(values).all(axis=0))
        yield top * grid.columns + kept, values[:, kept]
