"""The figures of maps and sites."""

from pathlib import Path

from hazatlas.config.schema import Config
from hazatlas.core.measures import Imt
from hazatlas.pipeline.model_info import ModelInfo
from hazatlas.pipeline.plan import Plan
from hazatlas.pipeline.steps.products.registry import catalog
from hazatlas.pipeline.store.curve_tiles import CurveTile


def product_maps(
    config: Config, spectrum: tuple[Imt, ...], surface: str, product: str, plan: Path, info: Path
) -> None:
    """Draw one product's maps."""
    from hazatlas.outputs.figures.canvas import Canvas
    from hazatlas.outputs.figures.maps import save_map_figure

    cells, model, results = Plan.load(plan), ModelInfo.load(info), plan.parents[1]
    canvas = Canvas(cells.grid, cells.mask, model.zones, config.figures)
    maps, figures = results / "maps", results / "figures"
    for figure in catalog(product).map_figures(config, spectrum):
        save_map_figure(figure, canvas, maps, model.caption(surface), config.figures, figures)


def ec8_sites(config: Config, curves: Path) -> None:
    """Draw the first sites' spectra with their fits, and their hazard curves with their lines."""
    from hazatlas.outputs.figures.ec8 import save_site_figures

    sites, block = next(CurveTile(curves).blocks())
    save_site_figures(block, sites, config, curves.parents[1] / "figures")
