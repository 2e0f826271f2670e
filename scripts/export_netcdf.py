"""Write every map into one NetCDF file."""

from pathlib import Path

from hazatlas.config.schema import Config
from hazatlas.core.measures import Imt
from hazatlas.outputs.export.netcdf import write_netcdf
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
    tags["title"] = f"Seismic hazard maps: {config.name}"
    write_netcdf(out, maps, map_layers(config, spectrum), Plan.load(plan).grid, tags)


if __name__ == "__main__":
    run_job(main)
