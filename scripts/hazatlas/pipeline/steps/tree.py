"""The steps of the logic tree: its preparation, and its statistics on a tile or at the sites."""

from collections.abc import Iterable, Iterator
from pathlib import Path

from hazatlas.config.schema import Config
from hazatlas.core.measures import Imt
from hazatlas.core.sites import Sites
from hazatlas.datasets.load import load_job, load_model, load_plugins, load_sites
from hazatlas.hazard.levels import choose_levels
from hazatlas.hazard.tree.statistics import Statistics, Tree, prepare_tree, tree_statistics
from hazatlas.pipeline.plan import Plan
from hazatlas.pipeline.store.curve_tiles import Watcher, site_blocks
from hazatlas.pipeline.store.tables import load_stored, write_stored
from hazatlas.pipeline.store.tree_tiles import write_tree_tile


def prepare(config: Config, spectrum: tuple[Imt, ...], plan: Path, out: Path) -> None:
    """Prepare the tree for the plan's cells, once a run."""
    model = load_model(config)
    cells = Plan.load(plan).sites(model.ground)
    write_stored(out, prepare_tree(model, spectrum, choose_levels(model, spectrum), cells))


def tile_statistics(
    config: Config, prepared: Path, plan: Path, tile: str, out: Path, watch: Watcher
) -> None:
    """Compute the quantile curves and the shares of the variance of one tile."""
    load_plugins(config.model)
    tree, cells = load_stored(prepared), Plan.load(plan)
    blocks = (cells.sites(tree.ground, each) for each in cells.blocks(cells.tiles[tile]))
    write_tree_tile(out, _statistics(tree, blocks, config), cells.origin_of(tile), watch)


def site_statistics(config: Config, spectrum: tuple[Imt, ...], out: Path) -> None:
    """The named sites have a tree of their own, so that a new site reruns no tile."""
    model = load_model(config, job := load_job(config))
    sites = load_sites(config, model, job)
    tree = prepare_tree(model, spectrum, choose_levels(model, spectrum), sites)
    write_tree_tile(out, _statistics(tree, site_blocks(sites), config))


def _statistics(
    tree: Tree, blocks: Iterable[Sites], config: Config
) -> Iterator[tuple[Sites, Statistics]]:
    for sites in blocks:
        yield sites, tree_statistics(tree, sites, config.quantiles, config.variance_years)
