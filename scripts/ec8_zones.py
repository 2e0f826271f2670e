"""Cut one map into zones."""

from pathlib import Path

from hazatlas.config.schema import Config
from hazatlas.outputs.zonation import write_zonation
from hazatlas.pipeline.job import run_job
from hazatlas.pipeline.steps.products.ec8 import zonations


def main(config: Config, raster: Path, out: Path) -> None:
    limits = {zonation.map: zonation.limits for zonation in zonations(config)}
    write_zonation(out, raster, limits[raster.stem])


if __name__ == "__main__":
    run_job(main)
