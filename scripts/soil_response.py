"""Run the site response of one site, or of one profile of a Level 3 map."""

from pathlib import Path

from hazatlas.config.schema import Config
from hazatlas.core.measures import Imt
from hazatlas.pipeline.job import run_job
from hazatlas.pipeline.steps.soil import analyse_site
from hazatlas.pipeline.store.soil import save_analyses
from hazatlas.readers.study_sites import map_sites, study_sites


def main(config: Config, spectrum: tuple[Imt, ...], site: int, out: Path) -> None:
    sites = map_sites(config) if config.soil.map else study_sites(config)
    save_analyses(out, analyse_site(sites[site], spectrum, config))


if __name__ == "__main__":
    run_job(main)
