"""The cells of a run with their ground, and their cutting into tiles of bounded cost."""

import logging
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from hazatlas.config.schema import Config
from hazatlas.core.arrays import Bools, Floats
from hazatlas.core.errors import InputError
from hazatlas.core.grid import Grid
from hazatlas.model.hazard_model import HazardModel
from hazatlas.pipeline.mask import build_mask
from hazatlas.pipeline.plan import Plan, Tile
from hazatlas.pipeline.store.timings import Timings

MAX_TILES = 20_000
MAX_TILE_SECONDS = 40.0  # a dearer tile is cut in four, so that no core waits long for another
SMALLEST_SPLIT_CELLS = 64
COST_SAMPLES = 24  # cells a tile


def make_plan(config: Config, model: HazardModel | None) -> Plan:
    """The cells of `grid` in tiles of the size asked for, which have no cost yet."""
    assert config.grid is not None
    grid = Grid.from_bounds(config.grid.bounds, config.grid.spacing)
    plan = Plan(grid, build_mask(grid, config.grid.mask, model), {})
    for tile in _cut(plan.mask, Tile(0, 0, *grid.shape, cells=0), config.grid.tile_size):
        plan.tiles[tile.name] = tile
        if len(plan.tiles) > MAX_TILES:
            raise InputError(
                f"The grid has over {MAX_TILES:,} tiles, which is the limit. Use larger tiles.",
                place="grid.tile_size",
            )
    if config.soil.map and config.soil.map.level == 1:
        from hazatlas.readers.soil_map import sample_soil

        vs30 = sample_soil(config.soil.map, *grid.centres(np.flatnonzero(plan.mask)))["vs30"]
        check_soil_cover(vs30, "soil.map")
        plan.own["vs30"] = vs30
    return plan


def check_soil_cover(values: Floats, key: str) -> None:
    """Refuse soil data that are NaN at every cell, and say so where they are at some."""
    missing = np.isnan(values)
    if missing.all():
        raise InputError(
            "No cell centre has soil data. Check the files' CRS and `grid.bounds`, "
            "or choose a finer `grid.spacing`.",
            place=key,
        )
    if missing.any():
        message = "%d of %d cells have no soil data, and are no-data in every map."
        logging.getLogger(__name__).warning(message, missing.sum(), missing.size)


def with_costs(plan: Plan, model: HazardModel, timings: Timings) -> Plan:
    """The plan with each tile's cost, and with the dear tiles cut further."""
    tiles, pending = {}, list(plan.tiles.values())
    spread = (np.arange(COST_SAMPLES) + 0.5) / COST_SAMPLES
    while pending:
        samples = np.array(
            [plan.cells(tile)[(spread * tile.cells).astype(int)] for tile in pending]
        )
        seconds = timings.hazard_seconds(model, *plan.centres(samples.ravel()))
        costed = zip(pending, seconds.reshape(samples.shape).mean(axis=1), strict=True)
        pending = []
        for tile, each in costed:
            if tile.cells * each > MAX_TILE_SECONDS and tile.cells >= SMALLEST_SPLIT_CELLS:
                pending += _cut(plan.mask, tile, (max(tile.rows, tile.columns) + 1) // 2)
            else:
                tiles[tile.name] = replace(tile, seconds=tile.cells * float(each))
    return replace(plan, tiles=tiles, tables_seconds=timings.tables_seconds)


def _cut(mask: Bools, window: Tile, side: int) -> Iterator[Tile]:
    part = mask[window.row :, window.column :][: window.rows, : window.columns]
    for top in range(0, window.rows, side):
        occupied = np.flatnonzero(part[top : top + side].any(axis=0))
        for left in (np.unique(occupied // side) * side).tolist():
            cells = part[top : top + side, left : left + side]
            rows, columns = cells.shape
            yield Tile(window.row + top, window.column + left, rows, columns, int(cells.sum()))
