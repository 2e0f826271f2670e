"""The engine's steps: the tables, a tile's curves, the sites' curves."""

import mmap
from collections.abc import Iterator
from pathlib import Path

from hazatlas.config.schema import Config
from hazatlas.core.curves import Curves
from hazatlas.core.measures import Imt
from hazatlas.core.sites import Sites
from hazatlas.datasets.load import load_job, load_model, load_plugins, load_sites
from hazatlas.hazard.engine import build_tables, hazard_curves
from hazatlas.hazard.levels import choose_levels
from hazatlas.pipeline.plan import Plan
from hazatlas.pipeline.store.curve_tiles import Watcher, site_blocks, write_curve_tile
from hazatlas.pipeline.store.tables import load_tables, write_index, write_values


def table_index(config: Config, spectrum: tuple[Imt, ...], plan: Path, out: Path) -> None:
    """List the tables that the plan's cells need, once a run."""
    model, planned = load_model(config), Plan.load(plan)
    levels, cells = choose_levels(model, spectrum), planned.sites(model.ground)
    write_index(model, spectrum, levels, cells, out, planned.table_shares)


def table_values(config: Config, tables: Path, share: int) -> None:
    """Build one share of them."""
    load_plugins(config.model)
    write_values(tables, share)


def tile_curves(
    config: Config, tables: Path, plan: Path, tile: str, out: Path, watch: Watcher | None = None
) -> None:
    """Compute the curves of one tile."""
    load_plugins(config.model)
    mapped: list[mmap.mmap] = []
    engine, cells = load_tables(tables, mapped), Plan.load(plan)

    def blocks() -> Iterator[tuple[Sites, Curves]]:
        for block in cells.blocks(cells.tiles[tile]):
            sites = cells.sites(engine.model.ground, block)
            yield sites, hazard_curves(engine, sites)
            for each in mapped:  # or a large tile would count all the tables as its memory
                each.madvise(mmap.MADV_DONTNEED)

    write_curve_tile(out, blocks(), cells.origin_of(tile), watch)


def site_curves(config: Config, spectrum: tuple[Imt, ...], out: Path) -> None:
    """The named sites have tables of their own, so that a new site reruns no tile."""
    model = load_model(config, job := load_job(config))
    sites = load_sites(config, model, job)
    tables = build_tables(model, spectrum, choose_levels(model, spectrum), sites)
    write_curve_tile(out, ((block, hazard_curves(tables, block)) for block in site_blocks(sites)))
