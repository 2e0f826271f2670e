"""Turn one tile of rock curves into surface curves, at Level 0, 2 or 3."""

from pathlib import Path

from hazatlas.config.schema import Config
from hazatlas.pipeline.job import run_job
from hazatlas.pipeline.plan import Plan
from hazatlas.pipeline.steps.soil_maps import store_surface_tile


def main(
    config: Config, plan: Path, rock: Path, soil: Path, analyses: list[Path], out: Path
) -> None:
    store_surface_tile(config, Plan.load(plan), rock, soil, analyses, out)


if __name__ == "__main__":
    run_job(main)
