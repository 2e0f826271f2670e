"""The merging of a map product's tiles into GeoTIFFs."""

import json
import logging
from dataclasses import replace
from pathlib import Path

import numpy as np

from hazatlas.config.schema import Config
from hazatlas.core.measures import Imt
from hazatlas.core.sites import Ground
from hazatlas.files.atomic import write_text
from hazatlas.files.csv_out import write_csv
from hazatlas.outputs.geotiff import GeoTiffWriter
from hazatlas.outputs.qgis_style import write_style
from hazatlas.outputs.summary import COLUMNS, summary_rows
from hazatlas.pipeline.model_info import ModelInfo, TreeInfo, provenance_tags
from hazatlas.pipeline.plan import Plan
from hazatlas.pipeline.steps.products.registry import catalog, map_products
from hazatlas.pipeline.store.layer_tiles import merged_layers


def merge(
    config: Config,
    spectrum: tuple[Imt, ...],
    surface: str,
    tree: TreeInfo,
    product: str,
    plan: Path,
    info: Path,
    summary: Path,
) -> None:
    """Write a GeoTIFF and a QGIS style for each layer, and their rows of the summary."""
    planned, maps = Plan.load(plan), plan.parents[1] / "maps"
    tags, cells = provenance_tags(ModelInfo.load(info), surface, tree), planned.masked
    lon, lat = planned.centres(planned.places)
    writer = GeoTiffWriter(planned.grid, cells) if cells.size else None
    area = np.cos(np.radians(lat))
    layers, rows = catalog(product, tree.branch_sets).layers(config, spectrum), []
    for layer, values in merged_layers(plan.with_name(product), planned, layers):
        if writer:
            pixels = values[:, : cells.size]
            writer.write(maps / f"{layer.name}.tif", pixels, layer, tags)
            write_style(maps / f"{layer.name}.qml", layer, pixels)
        rows += summary_rows(layer, lon, lat, area, values)
    if rows and all(row["no_data"] == row["cells"] for row in rows):
        logging.getLogger(__name__).warning(
            "Every cell of every map is no-data. Check that `grid` covers the model's sources."
        )
    write_text(summary, json.dumps(rows))


def merge_points(
    config: Config,
    spectrum: tuple[Imt, ...],
    surface: str,
    tree: TreeInfo,
    plan: Path,
    info: Path,
    out: Path,
) -> None:
    """Write every product's values at the places that are no pixels, in the job's order."""
    from hazatlas.outputs.points import write_points

    planned, model = Plan.load(plan), ModelInfo.load(info)
    rows, names = zip(*planned.points, strict=True)
    order = np.argsort(rows)
    chosen = planned.masked.size + order
    sites = planned.sites(Ground(model.vs30), planned.places[chosen])
    tiles = {name: tile for name, tile in planned.tiles.items() if tile.row == planned.grid.rows}
    of_points = replace(planned, tiles=tiles)
    layers = (
        (layer, values[:, chosen])
        for name in map_products(config)
        for layer, values in merged_layers(
            plan.with_name(name),
            of_points,
            catalog(name, tree.branch_sets).layers(config, spectrum),
        )
    )
    named = replace(sites, names=tuple(names[index] for index in order))
    write_points(out, named, layers, provenance_tags(model, surface, tree))


def summarise(parts: list[Path], out: Path) -> None:
    """Join the products' summaries."""
    rows = [row for part in parts for row in json.loads(part.read_text(encoding="utf-8"))]
    write_csv(out, {column: [row.get(column) for row in rows] for column in COLUMNS})
