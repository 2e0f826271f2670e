"""Write the maps in another coordinate system."""

from pathlib import Path

from hazatlas.config.schema import Config
from hazatlas.core.measures import Imt
from hazatlas.outputs.export.reprojection import reproject_maps
from hazatlas.pipeline.job import run_job
from hazatlas.pipeline.plan import Plan
from hazatlas.pipeline.store.run_curves import map_layers


def main(config: Config, spectrum: tuple[Imt, ...], plan: Path, maps: Path, out: Path) -> None:
    layers = map_layers(config, spectrum)
    reproject_maps(maps, layers, Plan.load(plan).grid, str(config.export.crs), out)


if __name__ == "__main__":
    run_job(main)
