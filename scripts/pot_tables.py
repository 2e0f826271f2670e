"""Write sites/pot.csv and sites/uhs.csv."""

from pathlib import Path

from hazatlas.config.schema import Config
from hazatlas.outputs.tables.pot import write_pot_table, write_uhs_table
from hazatlas.pipeline.job import run_job
from hazatlas.pipeline.store.curve_tiles import CurveTile


def main(config: Config, curves: Path, pot: Path, uhs: Path) -> None:
    stored = CurveTile(curves)
    write_pot_table(pot, stored.blocks(config.imts), config)
    write_uhs_table(uhs, stored.blocks(), config)


if __name__ == "__main__":
    run_job(main)
