"""Sample the soil data at every cell of the map."""

from pathlib import Path

from hazatlas.config.schema import Config
from hazatlas.pipeline.job import run_job
from hazatlas.pipeline.plan import Plan
from hazatlas.pipeline.steps.soil_maps import store_soil_cells


def main(config: Config, plan: Path, out: Path) -> None:
    store_soil_cells(config, Plan.load(plan), out)


if __name__ == "__main__":
    run_job(main)
