"""Compute the hazard curves of one tile."""

from pathlib import Path

from hazatlas.config.schema import Config
from hazatlas.datasets.load import load_plugins
from hazatlas.pipeline.job import run_job
from hazatlas.pipeline.plan import Plan
from hazatlas.pipeline.steps.hazard import store_tile_curves


def main(config: Config, tables: Path, plan: Path, tile: str, out: Path) -> None:
    load_plugins(config.model)
    store_tile_curves(tables, Plan.load(plan), tile, out)


if __name__ == "__main__":
    run_job(main)
