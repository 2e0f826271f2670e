"""Build the hazard tables of every ground on a Level 1 map."""

from pathlib import Path

from hazatlas.config.schema import Config
from hazatlas.core.measures import Imt
from hazatlas.datasets.load import load_model
from hazatlas.pipeline.job import run_job
from hazatlas.pipeline.plan import Plan
from hazatlas.pipeline.steps.soil_maps import store_level1_tables


def main(config: Config, spectrum: tuple[Imt, ...], plan: Path, soil: Path, out: Path) -> None:
    store_level1_tables(load_model(config), spectrum, config, Plan.load(plan), soil, out)


if __name__ == "__main__":
    run_job(main)
