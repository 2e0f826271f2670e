"""Write the tables of the soil study."""

from pathlib import Path

from hazatlas.config.schema import Config
from hazatlas.outputs.soil_names import study_tables
from hazatlas.outputs.tables.soil import write_hazard_tables, write_response_tables
from hazatlas.pipeline.job import run_job
from hazatlas.pipeline.store.soil import load_analyses, load_hazard
from hazatlas.readers.study_sites import study_sites


def main(config: Config, analyses: list[Path], hazards: list[Path], folder: Path) -> None:
    sites, paths = study_sites(config), study_tables(folder, config)
    found = list(map(load_hazard, hazards))
    imts = [hazard.curves.imts for hazard in found]
    write_response_tables(paths, sites, list(map(load_analyses, analyses)), imts, config.soil)
    write_hazard_tables(paths, sites, found, config)


if __name__ == "__main__":
    run_job(main)
