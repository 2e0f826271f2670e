"""A map product's values on one tile."""

import json
import logging
from collections.abc import Sequence
from functools import cache
from pathlib import Path

import numpy as np

from hazatlas.config.schema import Config
from hazatlas.core.curves import Curves
from hazatlas.core.measures import Imt
from hazatlas.core.sites import Sites
from hazatlas.datasets.load import load_model
from hazatlas.files.atomic import write_text
from hazatlas.outputs.geotiff import write_geotiff
from hazatlas.outputs.layers import Layer
from hazatlas.outputs.qgis_style import write_style
from hazatlas.outputs.summary import summary_rows
from hazatlas.pipeline.plan import Plan
from hazatlas.pipeline.steps.products.registry import catalog
from hazatlas.pipeline.store.curve_tiles import CurveTile
from hazatlas.pipeline.store.layer_tiles import merged_layers, write_layer_tile


def store_tile_layers(
    product: str, config: Config, spectrum: tuple[Imt, ...], plan: Plan, curves: Path, out: Path
) -> None:
    """Compute and store all the layers of a product from a tile of curves."""
    tile = CurveTile(curves)
    if tile.origin != plan.origin_of(curves.stem):
        raise tile.set_aside("This tile belongs to another grid, model or place.")
    model = cache(lambda: load_model(config))
    blocks = []
    for sites, block in tile.blocks(catalog(product).needed_imts(config, spectrum)):
        layers = catalog(product).compute_layers(block, sites, config, model)
        blocks.append({name: np.array(values, np.float32) for name, values in layers.items()})
    write_layer_tile(out, catalog(product).layers(config, spectrum), blocks, tile.origin)


def compile_product(product: str, config: Config, spectrum: tuple[Imt, ...], plan: Plan) -> None:
    """Run a product on a made-up curve, so that its kernels are cached before the tiles start."""
    imts = tuple(catalog(product).needed_imts(config, spectrum))
    levels = np.tile(np.geomspace(1e-3, 10.0, 32), (len(imts), 1))
    rates = np.repeat(1e-5 * levels[:, None] ** -3.0, 2, axis=1).astype(np.float32)
    model = load_model(config)
    first_cell = plan.cells(next(iter(plan.tiles.values())))[[0, 0]]
    sites = Sites.on(model.ground, *plan.grid.centres(first_cell))
    curves = Curves(imts, levels, rates.transpose(1, 0, 2))
    catalog(product).compute_layers(curves, sites, config, lambda: model)


def merge_product(
    layers: Sequence[Layer],
    plan: Plan,
    tiles: Path,
    tags: dict[str, str],
    maps: Path,
    summary: Path,
) -> None:
    """Write a GeoTIFF and a QGIS style for each layer, and their rows of the summary."""
    cells = np.flatnonzero(plan.mask)
    rows = []
    for layer, values in merged_layers(tiles, plan, layers):
        write_geotiff(maps / f"{layer.name}.tif", plan.grid, cells, values, layer, tags)
        write_style(maps / f"{layer.name}.qml", layer, values)
        rows += summary_rows(layer, plan.grid, cells, values)
    if all(row["no_data"] == row["cells"] for row in rows):
        logging.getLogger(__name__).warning(
            "Every cell of every map is no-data. Check that `grid` covers the model's sources."
        )
    write_text(summary, json.dumps(rows))
