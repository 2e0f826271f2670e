"""The engine's steps in the workflow: the tables, a tile's curves, the sites' curves."""

from pathlib import Path

import numpy as np

from hazatlas.core.measures import Imt
from hazatlas.core.sites import Sites
from hazatlas.hazard.engine import build_tables, hazard_curves
from hazatlas.hazard.levels import choose_levels
from hazatlas.model.hazard_model import HazardModel
from hazatlas.pipeline.plan import Plan
from hazatlas.pipeline.store.curve_tiles import site_blocks, write_curve_tile
from hazatlas.pipeline.store.tables import load_tables, write_tables

WARMING_SITES = 32


def store_tables(model: HazardModel, imts: tuple[Imt, ...], plan: Plan, folder: Path) -> None:
    """Build the tables for the plan's cells, and compile the kernels before any tile needs them."""
    cells = Sites.on(model.ground, *plan.grid.centres(np.flatnonzero(plan.mask)))
    write_tables(model, imts, choose_levels(model, imts), cells, folder)
    dearest = max(plan.tiles.values(), key=lambda tile: tile.seconds)
    sample = plan.cells(dearest)[dearest.cells // 2 :][:WARMING_SITES]
    hazard_curves(load_tables(folder), Sites.on(model.ground, *plan.grid.centres(sample)))


def store_tile_curves(tables_folder: Path, plan: Plan, tile: str, out: Path) -> None:
    """Compute and store the curves of one tile."""
    tables = load_tables(tables_folder)
    centres = map(plan.grid.centres, plan.blocks(plan.tiles[tile]))
    blocks = (Sites.on(tables.model.ground, lon, lat) for lon, lat in centres)
    curves = ((sites, hazard_curves(tables, sites)) for sites in blocks)
    write_curve_tile(out, curves, plan.origin_of(tile))


def store_site_curves(model: HazardModel, imts: tuple[Imt, ...], sites: Sites, out: Path) -> None:
    """The named sites have tables of their own, so that a new site reruns no tile."""
    tables = build_tables(model, imts, choose_levels(model, imts), sites)
    write_curve_tile(out, ((block, hazard_curves(tables, block)) for block in site_blocks(sites)))
