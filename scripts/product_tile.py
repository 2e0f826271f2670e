"""Compute one product's map values on one tile."""

from pathlib import Path

from hazatlas.config.schema import Config
from hazatlas.core.measures import Imt
from hazatlas.pipeline.job import run_job
from hazatlas.pipeline.plan import Plan
from hazatlas.pipeline.steps.maps import store_tile_layers


def main(
    config: Config, spectrum: tuple[Imt, ...], product: str, plan: Path, curves: Path, out: Path
) -> None:
    store_tile_layers(product, config, spectrum, Plan.load(plan), curves, out)


if __name__ == "__main__":
    run_job(main)
