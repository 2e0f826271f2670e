"""Write sites/curves.csv."""

from pathlib import Path

from hazatlas.config.schema import Config
from hazatlas.outputs.tables.curves import write_curves_table
from hazatlas.pipeline.job import run_job
from hazatlas.pipeline.store.curve_tiles import CurveTile


def main(config: Config, curves: Path, out: Path) -> None:
    write_curves_table(out, CurveTile(curves).blocks(config.imts))


if __name__ == "__main__":
    run_job(main)
