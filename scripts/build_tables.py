"""Build the hazard tables, once a run."""

from pathlib import Path

from hazatlas.config.schema import Config
from hazatlas.core.measures import Imt
from hazatlas.datasets.load import load_model
from hazatlas.pipeline.job import run_job
from hazatlas.pipeline.plan import Plan
from hazatlas.pipeline.steps.hazard import store_tables


def main(config: Config, spectrum: tuple[Imt, ...], plan: Path, out: Path) -> None:
    store_tables(load_model(config), spectrum, Plan.load(plan), out)


if __name__ == "__main__":
    run_job(main)
