"""Write the tables of the profiles behind a Level 3 map."""

from pathlib import Path

from hazatlas.config.schema import Config
from hazatlas.core.measures import Imt
from hazatlas.outputs.soil_names import map_tables
from hazatlas.outputs.tables.soil import write_response_tables
from hazatlas.pipeline.job import run_job
from hazatlas.pipeline.store.soil import load_analyses
from hazatlas.readers.study_sites import map_sites


def main(config: Config, spectrum: tuple[Imt, ...], analyses: list[Path], folder: Path) -> None:
    sites, found = map_sites(config), list(map(load_analyses, analyses))
    write_response_tables(map_tables(folder), sites, found, [spectrum] * len(sites), config.soil)


if __name__ == "__main__":
    run_job(main)
