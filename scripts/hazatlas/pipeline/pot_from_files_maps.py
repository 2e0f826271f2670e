"""GeoTIFFs of the POT of users' curves. Values wait on disk until the grid is known."""

import tempfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np

from hazatlas.config.schema import Config
from hazatlas.core.arrays import Floats, Ints
from hazatlas.core.errors import InputError
from hazatlas.core.grid import Grid
from hazatlas.core.measures import Imt
from hazatlas.core.site_grid import fit_grid
from hazatlas.outputs.geotiff import GeoTiffWriter
from hazatlas.outputs.layers import Layer
from hazatlas.pipeline.steps.products.pot import layers
from hazatlas.readers.curves.block import CurveBlock

# Takes a block and its values [curve, return period] by quantity.
AddBlock = Callable[[CurveBlock, Mapping[str, Floats]], None]


@contextmanager
def map_writer(
    folder: Path,
    return_periods: Sequence[float],
    percentiles: Sequence[float],
    provenance: Mapping[str, str],
) -> Iterator[AddBlock]:
    """Yield a function that takes blocks; the maps are written when the block ends."""
    quantities: dict[Imt, list[str]] = {}
    with tempfile.TemporaryDirectory(prefix="hazatlas-") as scratch:

        def spool(imt: Imt, name: str) -> Path:
            return Path(scratch) / f"{imt.slug}-{name}"

        def add(block: CurveBlock, values: Mapping[str, Floats]) -> None:
            if block.imt is None:
                raise InputError(
                    f"Maps are made for PGA and SA, and this file has {block.imt_name or 'none'}. "
                    "Name the measure with --imt, or leave the file out.",
                    file=block.path,
                )
            quantities[block.imt] = list(values)
            arrays = {name: array.astype(np.float32) for name, array in values.items()}
            for name, array in {"lon": block.lon, "lat": block.lat, **arrays}.items():
                with spool(block.imt, name).open("ab") as file:
                    file.write(np.asarray(array).tobytes())

        def place(imt: Imt) -> tuple[Grid, Ints]:
            return _place(imt, np.fromfile(spool(imt, "lon")), np.fromfile(spool(imt, "lat")))

        yield add
        for imt in quantities:  # refuse before any map is written
            place(imt)
        for imt, names in quantities.items():
            grid, cells = place(imt)
            writer = GeoTiffWriter(grid, cells)
            for name in names:
                values = np.fromfile(spool(imt, name), np.float32).reshape(cells.size, -1)
                for years, column in zip(return_periods, values.T, strict=True):
                    layer = _layer(name, imt, years, percentiles)
                    path = folder / f"{layer.name}.tif"
                    writer.write(path, column, layer, provenance)


def grid_of_sites(lon: Floats, lat: Floats) -> tuple[Grid, Ints]:
    """The grid whose cell centres all the sites are, and the cell of each."""
    if np.isnan(lon).any() or np.isnan(lat).any():
        raise InputError("The curves have no coordinates. Add lon and lat, or leave --maps out.")
    if (found := fit_grid(lon, lat)) is None or found[1].min() < 0:
        raise InputError(
            "The sites do not form a grid: they are scattered, or on one line. GeoTIFFs need sites "
            "at even steps of longitude and latitude, which OpenQuake's region_grid_spacing "
            "(in km) does not give. Leave --maps out, and grid the table in a GIS."
        )
    return found


def _place(imt: Imt, lon: Floats, lat: Floats) -> tuple[Grid, Ints]:
    grid, cells = grid_of_sites(lon, lat)
    _, rows, counts = np.unique(cells, return_index=True, return_counts=True)
    if counts.max() > 1:
        row = rows[counts.argmax()]
        raise InputError(
            f"There are {counts.max()} curves of {imt} at {lon[row]:g}, {lat[row]:g}. "
            "Map one kind of curve at a time, such as the mean."
        )
    return grid, cells


def _layer(quantity: str, imt: Imt, years: float, percentiles: Sequence[float]) -> Layer:
    """As the workflow describes the same map."""
    config = Config.model_construct(imts=(imt,), return_periods=(years,), percentiles=percentiles)
    base = quantity.removesuffix("_tail_share")
    layer = next(layer for layer in layers(config, ()) if layer.quantity == base)
    if base == quantity:
        return layer
    return replace(layer, quantity=quantity, title=f"{layer.title}: tail share", units="")
