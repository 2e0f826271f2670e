"""Draw one page of each figure of the soil study."""

from pathlib import Path

from hazatlas.config.schema import Config
from hazatlas.datasets.load import load_model
from hazatlas.outputs.figures.soil import Case, draw_figures
from hazatlas.outputs.soil_names import SITES_PER_PAGE
from hazatlas.pipeline.job import run_job
from hazatlas.pipeline.store.soil import load_analyses, load_hazard
from hazatlas.readers.study_sites import study_sites


def main(
    config: Config, page: int, analyses: list[Path], hazards: list[Path], folder: Path
) -> None:
    model, sites = load_model(config), study_sites(config)[page * SITES_PER_PAGE :]
    stored = zip(sites, map(load_analyses, analyses), map(load_hazard, hazards), strict=False)
    draw_figures([Case(*own, model, config) for own in stored], page, folder)


if __name__ == "__main__":
    run_job(main)
