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
from hazatlas.core.measures import Imt
from hazatlas.outputs.geotiff import write_geotiff
from hazatlas.outputs.layers import Layer
from hazatlas.outputs.site_grid import SiteGrid, grid_of_sites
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

        def place(imt: Imt) -> tuple[SiteGrid, Ints]:
            return _place(imt, np.fromfile(spool(imt, "lon")), np.fromfile(spool(imt, "lat")))

        yield add
        for imt in quantities:  # refuse before any map is written
            place(imt)
        for imt, names in quantities.items():
            grid, cells = place(imt)
            for name in names:
                values = np.fromfile(spool(imt, name), np.float32).reshape(cells.size, -1)
                for years, column in zip(return_periods, values.T, strict=True):
                    layer = _layer(name, imt, years, percentiles)
                    path = folder / f"{layer.name}.tif"
                    write_geotiff(path, grid, cells, column, layer, provenance)


def _place(imt: Imt, lon: Floats, lat: Floats) -> tuple[SiteGrid, Ints]:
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
