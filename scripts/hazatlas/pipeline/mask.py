"""Which cells of a grid are computed."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely
from rasterio.features import rasterize
from rasterio.transform import Affine

from hazatlas.config.grid import MaskSettings
from hazatlas.core.arrays import Bools
from hazatlas.core.errors import InputError
from hazatlas.core.grid import Grid
from hazatlas.datasets.countries import country_shapes
from hazatlas.model.hazard_model import HazardModel
from hazatlas.model.sources import zone_polygons
from hazatlas.readers.vectors import read_polygons


def build_mask(grid: Grid, settings: MaskSettings | None, model: HazardModel | None) -> Bools:
    """True [row, column] where a cell touches the mask, so that coastal towns have a value.

    Without a model, `within_zones` is not applied.
    """
    mask = np.ones(grid.shape, bool)
    if settings is None:
        return mask
    shapes = country_shapes(settings.countries)
    if settings.file:
        shapes += [feature.geometry for feature in read_polygons(settings.file)]
    if shapes:
        mask = _burn(grid, shapes, all_touched=True)
    if settings.within_zones and model:
        mask &= _burn(grid, zone_polygons(model.sources), all_touched=False)
    if not mask.any():
        shown = ", ".join(map(str, filter(None, [*settings.countries, settings.file]))) or "zones"
        raise InputError(
            f"No cell lies in the mask ({shown}). Check that the bounds are west, south, east, "
            "north, and name the countries that they cover, or set the mask to null.",
            place="grid.mask",
        )
    return mask


def _burn(grid: Grid, shapes: Sequence[shapely.Geometry], all_touched: bool) -> Bools:
    west, south, east, north = grid.bounds
    mask = np.zeros(grid.shape, bool)
    for turn in (-360, 0, 360):  # the grid or a shape may pass the date line
        view = shapely.box(west + turn, south, east + turn, north)
        if near := [part for part in shapely.get_parts(shapes) if view.intersects(part.envelope)]:
            transform = Affine(*replace(grid, west=west + turn).affine)
            burnt = rasterize(
                near, grid.shape, transform=transform, all_touched=all_touched, dtype="uint8"
            )
            mask |= burnt > 0
    return mask
