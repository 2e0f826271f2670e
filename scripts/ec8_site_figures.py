"""Draw the first sites' spectra with their fits, and their hazard curves with their lines."""

from pathlib import Path

from hazatlas.config.schema import Config
from hazatlas.outputs.figures.ec8 import save_site_figures
from hazatlas.pipeline.job import run_job
from hazatlas.pipeline.store.curve_tiles import CurveTile


def main(config: Config, curves: Path, spectra: list[Path], lines: list[Path]) -> None:
    sites, block = next(CurveTile(curves).blocks())
    save_site_figures(block, sites, config, spectra[0].parent)


if __name__ == "__main__":
    run_job(main)
