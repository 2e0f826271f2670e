"""A map product's values on each tile."""

import logging
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from hazatlas.config.schema import Config
from hazatlas.core.arrays import Singles
from hazatlas.core.measures import Imt
from hazatlas.core.notices import held_notices
from hazatlas.core.sites import Sites
from hazatlas.datasets.load import load_model
from hazatlas.files.archive import Archive
from hazatlas.model.hazard_model import HazardModel
from hazatlas.pipeline.model_info import TreeInfo
from hazatlas.pipeline.plan import Plan
from hazatlas.pipeline.steps.products.registry import TREE_PRODUCTS, catalog
from hazatlas.pipeline.store.layer_tiles import write_layer_tile
from hazatlas.pipeline.store.tree_tiles import TreeTile


@dataclass
class TileValues:
    """Collects a product's layers, block by block."""

    config: Config
    spectrum: tuple[Imt, ...]
    tree: TreeInfo
    product: str
    origin: str  # of the product's settings
    _blocks: list[dict[str, Singles]] = field(default_factory=list)
    _notices: list[str] = field(default_factory=list)

    @cached_property
    def maker(self) -> Any:
        """The product's module."""
        return catalog(self.product, self.tree.branch_sets)

    @property
    def imts(self) -> tuple[Imt, ...]:
        """Those of the blocks that it takes."""
        return self.maker.needed_imts(self.config, self.spectrum)

    @cached_property
    def _model(self) -> HazardModel:
        return load_model(self.config)

    def add(self, sites: Sites, block: Any) -> None:
        """Take the curves of some sites, or their statistics."""
        with held_notices() as notices:
            layers = self.maker.compute_layers(block, sites, self.config, lambda: self._model)
        self._blocks.append({name: np.array(each, np.float32) for name, each in layers.items()})
        self._notices += notices

    def stamp(self, curves: Archive) -> list[Any]:
        """Equal stamps mean equal values."""
        return [self.origin, curves.checksum]

    def ahead_file(self, curves: Archive) -> Path:
        """Where the job that made some curves leaves their values."""
        return curves.path.parents[1] / "ahead" / self.product / curves.path.name

    def write(self, path: Path, curves: Archive) -> None:
        """Store the values, which are those of these `curves`."""
        header = {"origin": curves.header["origin"], "stamp": self.stamp(curves)}
        header["notices"] = list(dict.fromkeys(self._notices))
        write_layer_tile(path, self.maker.layers(self.config, self.spectrum), self._blocks, header)


def tile_values(
    config: Config,
    spectrum: tuple[Imt, ...],
    tree: TreeInfo,
    product: str,
    origin: str,
    plan: Path,
    curves: Path,
    out: Path,
) -> None:
    """Compute all the layers of a product from a tile of curves, unless ahead.py has done so."""
    tile = Plan.load(plan).open_tile(TreeTile, curves)
    values = TileValues(config, spectrum, tree, product, origin)
    ahead = values.ahead_file(tile)
    if ahead.exists() and Archive(ahead).header["stamp"] == values.stamp(tile):
        ahead.replace(out)
    else:
        ahead.unlink(missing_ok=True)
        read = tile.statistics if product in TREE_PRODUCTS else tile.blocks
        for sites, block in read(values.imts):
            values.add(sites, block)
        values.write(out, tile)
    for notice in Archive(out).header["notices"]:
        logging.getLogger(__name__).warning("%s", notice)
