"""Compute the hazard curves of one tile, each cell on its own Vs30."""

from pathlib import Path

from hazatlas.config.schema import Config
from hazatlas.datasets.load import load_plugins
from hazatlas.pipeline.job import run_job
from hazatlas.pipeline.plan import Plan
from hazatlas.pipeline.steps.soil_maps import store_level1_tile


def main(config: Config, plan: Path, tile: str, tables: Path, soil: Path, out: Path) -> None:
    load_plugins(config.model)
    store_level1_tile(config, Plan.load(plan), tile, tables, soil, out)


if __name__ == "__main__":
    run_job(main)
