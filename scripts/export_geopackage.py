"""Write the cells, zones and faults as a GeoPackage."""

from pathlib import Path

from hazatlas.config.schema import Config
from hazatlas.core.measures import Imt
from hazatlas.datasets.load import load_model
from hazatlas.outputs.export.geopackage import write_geopackage
from hazatlas.pipeline.job import run_job
from hazatlas.pipeline.model_info import ModelInfo, provenance_tags
from hazatlas.pipeline.plan import Plan
from hazatlas.pipeline.store.run_curves import map_layers


def main(
    config: Config,
    spectrum: tuple[Imt, ...],
    surface: str,
    plan: Path,
    info: Path,
    maps: Path,
    out: Path,
) -> None:
    tags = provenance_tags(ModelInfo.load(info), surface)
    layers = map_layers(config, spectrum)
    write_geopackage(out, maps, layers, Plan.load(plan).grid, load_model(config), tags)


if __name__ == "__main__":
    run_job(main)
