"""Draw the first sites' spectra with their fits, and their hazard curves with their lines."""

from pathlib import Path

from hazatlas.config.schema import Config
from hazatlas.outputs.figures.ec8 import curves_figure, save_figure, spectra_figure
from hazatlas.pipeline.job import run_job
from hazatlas.pipeline.store.curve_tiles import CurveTile


def main(config: Config, curves: Path, spectra: list[Path], lines: list[Path]) -> None:
    sites, block = next(CurveTile(curves).blocks())
    save_figure(spectra_figure(block, sites, config), spectra, config.figures.dpi)
    save_figure(curves_figure(block, sites, config), lines, config.figures.dpi)


if __name__ == "__main__":
    run_job(main)
