"""The cells of a run with their ground, in squares that tile_sizes.py joins or cuts further."""

from collections.abc import Iterator
from itertools import chain
from typing import TYPE_CHECKING

import numpy as np

from hazatlas.config.grid import AutoGrid, GridSettings
from hazatlas.config.schema import Config
from hazatlas.core.errors import InputError
from hazatlas.core.grid import Grid
from hazatlas.core.sites import ground_arrays
from hazatlas.datasets.ground import REGIONAL, check_cover, in_regions, on_own_ground
from hazatlas.datasets.load import job_sites, load_job
from hazatlas.model.hazard_model import HazardModel
from hazatlas.pipeline.auto_grid import around_sources
from hazatlas.pipeline.job_places import places_of
from hazatlas.pipeline.mask import build_mask
from hazatlas.pipeline.plan import BLOCK_SIDE, Plan, Tile

if TYPE_CHECKING:
    from hazatlas.readers.openquake.job import Job

MAX_TILES = 20_000


def make_plan(config: Config, model: HazardModel | None, job: "Job | None" = None) -> Plan:
    """The places of the maps, with their ground, in tiles that have no cost yet."""
    if isinstance(settings := config.grid, AutoGrid):
        assert model is not None
        settings = around_sources(settings, model.sources)
    if isinstance(settings, GridSettings):
        grid, side = Grid.from_bounds(settings.bounds, settings.spacing), settings.tile_size
        plan = Plan(grid, build_mask(grid, settings.mask, model), {})
    else:
        assert model is not None
        plan, side = places_of(job_sites(config, job), model.ground), None
    points = Tile(plan.grid.rows, 0, 1, len(plan.points), len(plan.points))
    whole = Tile(0, 0, *plan.grid.shape, cells=0)
    for tile in chain(cut(plan, whole, side or BLOCK_SIDE), cut(plan, points, BLOCK_SIDE**2)):
        plan.tiles[tile.name] = tile
        if side and len(plan.tiles) > MAX_TILES:
            raise InputError(
                f"The grid has over {MAX_TILES:,} tiles, the limit. Use larger tiles, or null.",
                place="grid.tile_size",
            )
    if config.soil.map and config.soil.map.level == 1:
        from hazatlas.readers.soil_map import sample_soil

        plan.own["vs30"] = sample_soil(config.soil.map, *plan.centres(plan.places))["vs30"]
    elif model and config.vs30 and not config.uniform_vs30 and config.grid != "job":
        cells = plan.sites(model.ground)
        own = ground_arrays(on_own_ground(cells, config, job or load_job(config)))
        plan.own.update(own if config.vs30 == "job" else {"vs30": own["vs30"]})
    if model and config.model.eshm20 and config.grid != "job":
        cells = in_regions(plan.sites(model.ground), job or load_job(config))
        plan.own.update({name: getattr(cells, name) for name in REGIONAL})
    if "vs30" in plan.own:
        check_cover(plan.own["vs30"], "cells", "soil.map" if config.soil.map else "vs30")
    return plan


def cut(plan: Plan, window: Tile, side: int) -> Iterator[Tile]:
    """The squares of a window that hold cells; or its points, in runs of `side`."""
    if window.row == plan.grid.rows:  # points
        for first in range(0, window.columns * window.rows, side):
            count = min(side, window.columns - first)
            yield Tile(window.row, window.column + first, 1, count, count)
        return
    part = plan.mask[window.row :, window.column :][: window.rows, : window.columns]
    for top in range(0, window.rows, side):
        occupied = np.flatnonzero(part[top : top + side].any(axis=0))
        for left in (np.unique(occupied // side) * side).tolist():
            cells = part[top : top + side, left : left + side]
            rows, columns = cells.shape
            yield Tile(window.row + top, window.column + left, rows, columns, int(cells.sum()))
