"""Cutting the masked grid into tiles of bounded cost."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from hazatlas.config.grid import GridSettings
from hazatlas.core.arrays import Bools
from hazatlas.core.errors import InputError
from hazatlas.core.grid import Grid
from hazatlas.hazard.cost import site_seconds, table_seconds_and_bytes
from hazatlas.model.hazard_model import HazardModel
from hazatlas.pipeline.mask import build_mask
from hazatlas.pipeline.plan import Plan, Tile

MAX_TILES = 20_000
MAX_TILE_SECONDS = 40.0  # a dearer tile is cut in four, so that no core waits long for another
SMALLEST_SPLIT_CELLS = 64
COST_SAMPLES = 24  # cells a tile


def make_plan(
    settings: GridSettings, model: HazardModel | None, n_imts: int, origin: str = ""
) -> Plan:
    """The tiles of a grid. Without a model they have no cost, and none is cut further."""
    grid = Grid.from_bounds(settings.bounds, settings.spacing)
    mask = build_mask(grid, settings.mask, model)
    seconds, size = table_seconds_and_bytes(model, n_imts) if model else (0.0, 0.0)
    plan = Plan(grid, mask, {}, origin, float(seconds), float(size))
    pending = []
    for tile in _cut(mask, Tile(0, 0, *grid.shape, cells=0), settings.tile_size):
        pending.append(tile)
        if len(pending) > MAX_TILES:
            raise InputError(
                f"The grid has over {MAX_TILES:,} tiles, which is the limit. Use larger tiles.",
                place="grid.tile_size",
            )
    while pending:
        costed = _with_costs(plan, pending, model, n_imts) if model else pending
        pending = []
        for tile in costed:
            if tile.seconds > MAX_TILE_SECONDS and tile.cells >= SMALLEST_SPLIT_CELLS:
                pending += _cut(mask, tile, (max(tile.rows, tile.columns) + 1) // 2)
            else:
                plan.tiles[tile.name] = tile
    return plan


def _cut(mask: Bools, window: Tile, side: int) -> Iterator[Tile]:
    part = mask[window.row :, window.column :][: window.rows, : window.columns]
    for top in range(0, window.rows, side):
        occupied = np.flatnonzero(part[top : top + side].any(axis=0))
        for left in (np.unique(occupied // side) * side).tolist():
            cells = part[top : top + side, left : left + side]
            rows, columns = cells.shape
            yield Tile(window.row + top, window.column + left, rows, columns, int(cells.sum()))


def _with_costs(plan: Plan, tiles: list[Tile], model: HazardModel, n_imts: int) -> list[Tile]:
    spread = (np.arange(COST_SAMPLES) + 0.5) / COST_SAMPLES
    samples = np.array([plan.cells(tile)[(spread * tile.cells).astype(int)] for tile in tiles])
    cells, positions = np.unique(samples, return_inverse=True)
    seconds = site_seconds(model, *plan.grid.centres(cells), n_imts)[positions]
    return [
        replace(tile, seconds=tile.cells * float(each))
        for tile, each in zip(tiles, seconds.reshape(samples.shape).mean(axis=1), strict=True)
    ]
