"""Write sites/ec8.csv, sites/k.csv and sites/design_spectra.csv."""

from pathlib import Path

from hazatlas.config.schema import Config
from hazatlas.files.csv_out import csv_writer
from hazatlas.outputs.tables.ec8 import design_table, k_table, parameter_table
from hazatlas.pipeline.job import run_job
from hazatlas.pipeline.store.curve_tiles import CurveTile


def main(config: Config, curves: Path, parameters: Path, k: Path, design: Path) -> None:
    for path, table in ((parameters, parameter_table), (k, k_table), (design, design_table)):
        with csv_writer(path) as write:
            for sites, block in CurveTile(curves).blocks():
                write(table(block, sites, config))


if __name__ == "__main__":
    run_job(main)
