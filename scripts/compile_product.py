"""Compile one product's kernels, once a run."""

from pathlib import Path

from hazatlas.config.schema import Config
from hazatlas.core.measures import Imt
from hazatlas.pipeline.job import run_job
from hazatlas.pipeline.plan import Plan
from hazatlas.pipeline.steps.maps import compile_product


def main(config: Config, spectrum: tuple[Imt, ...], product: str, plan: Path) -> None:
    compile_product(product, config, spectrum, Plan.load(plan))


if __name__ == "__main__":
    run_job(main)
