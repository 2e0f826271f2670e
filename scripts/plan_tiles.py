"""Cut the masked grid into tiles."""

from pathlib import Path

from hazatlas.config.schema import Config
from hazatlas.core.measures import Imt
from hazatlas.datasets.load import load_model
from hazatlas.pipeline.job import run_job
from hazatlas.pipeline.tiling import make_plan


def main(config: Config, spectrum: tuple[Imt, ...], origin: str, out: Path) -> None:
    assert config.grid is not None
    make_plan(config.grid, load_model(config), len(spectrum), origin).save(out)


if __name__ == "__main__":
    run_job(main)
