"""Draw one product's map figures."""

from pathlib import Path

from hazatlas.config.schema import Config
from hazatlas.core.measures import Imt
from hazatlas.outputs.figures.canvas import Canvas
from hazatlas.outputs.figures.maps import save_map_figure
from hazatlas.pipeline.job import run_job
from hazatlas.pipeline.model_info import ModelInfo
from hazatlas.pipeline.plan import Plan
from hazatlas.pipeline.steps.products.registry import catalog


def main(
    config: Config,
    spectrum: tuple[Imt, ...],
    surface: str,
    product: str,
    plan: Path,
    info: Path,
    maps: Path,
    figures: Path,
) -> None:
    cells, model = Plan.load(plan), ModelInfo.load(info)
    canvas = Canvas(cells.grid, cells.mask, model.zones, config.figures)
    for figure in catalog(product).map_figures(config, spectrum):
        save_map_figure(figure, canvas, maps, model.caption(surface), config.figures, figures)


if __name__ == "__main__":
    run_job(main)
