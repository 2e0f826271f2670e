"""The figures of maps and sites."""

from pathlib import Path

import numpy as np

from hazatlas.config.schema import Config
from hazatlas.core.arrays import Singles
from hazatlas.core.measures import Imt
from hazatlas.outputs.figures.canvas import Canvas
from hazatlas.outputs.figures.ec8 import save_site_figures
from hazatlas.outputs.figures.maps import save_map_figure
from hazatlas.outputs.geotiff import CellReader
from hazatlas.outputs.layers import Layer
from hazatlas.pipeline.model_info import ModelInfo, TreeInfo
from hazatlas.pipeline.plan import Plan
from hazatlas.pipeline.steps.products.registry import catalog
from hazatlas.pipeline.store.curve_tiles import CurveTile


def product_maps(
    config: Config,
    spectrum: tuple[Imt, ...],
    surface: str,
    tree: TreeInfo,
    product: str,
    plan: Path,
    info: Path,
) -> None:
    """Draw one product's maps."""
    planned, model, results = Plan.load(plan), ModelInfo.load(info), plan.parents[1]
    if planned.masked.size:
        canvas = Canvas.of_cells(planned.grid, planned.masked, model.zones, config.figures)
        reader = CellReader(planned.grid, planned.masked)

        def values(layer: Layer) -> Singles:
            return reader.read(results / "maps" / f"{layer.name}.tif")[0]
    else:
        from hazatlas.outputs.points import read_points

        in_job_order = planned.places[np.argsort([row for row, _ in planned.points])]
        canvas = Canvas(*planned.centres(in_job_order), model.zones, config.figures)

        def values(layer: Layer) -> Singles:
            return read_points(results / "maps" / "points.gpkg", layer.name)

    caption = f"{tree.method} {model.caption(surface)}".strip()
    for figure in catalog(product, tree.branch_sets).map_figures(config, spectrum):
        save_map_figure(figure, canvas, values, caption, config.figures, results / "figures")


def ec8_sites(config: Config, curves: Path) -> None:
    """Draw the first sites' spectra with their fits, and their hazard curves with their lines."""
    sites, block = next(CurveTile(curves).blocks())
    save_site_figures(block, sites, config, curves.parents[1] / "figures")
