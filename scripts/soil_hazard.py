"""Compute one site's hazard at Levels 0 to 3."""

from pathlib import Path

from hazatlas.config.schema import Config
from hazatlas.core.measures import Imt
from hazatlas.datasets.load import load_model
from hazatlas.pipeline.job import run_job
from hazatlas.pipeline.steps.soil import hazard_of_site
from hazatlas.pipeline.store.soil import load_analyses, save_hazard
from hazatlas.readers.study_sites import study_sites


def main(config: Config, spectrum: tuple[Imt, ...], site: int, analyses: Path, out: Path) -> None:
    place, simulations = study_sites(config)[site], load_analyses(analyses).simulations
    save_hazard(out, hazard_of_site(load_model(config), place, simulations, spectrum, config))


if __name__ == "__main__":
    run_job(main)
