"""Write the atlas page and its data."""

from pathlib import Path

from hazatlas.config.schema import Config
from hazatlas.core.measures import Imt
from hazatlas.datasets.load import load_model
from hazatlas.outputs.atlas.page import write_atlas
from hazatlas.pipeline.job import run_job
from hazatlas.pipeline.store.run_curves import map_layers, stored_curves


def main(
    config: Config,
    spectrum: tuple[Imt, ...],
    surface: str,
    tiles: Path,
    links: list[str],
    out: Path,
    plan: Path | None = None,
    sites: Path | None = None,
    tables: Path | None = None,
) -> None:
    model = load_model(config)
    curves = stored_curves(plan, tiles, sites, model.ground.vs30, surface, tables)
    files = [Path(link).relative_to(out.parent).as_posix() for link in links]
    write_atlas(out.parent, config, model, map_layers(config, spectrum), curves, files)


if __name__ == "__main__":
    run_job(main)
