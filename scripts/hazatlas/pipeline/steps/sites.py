"""The tables of the named sites."""

from pathlib import Path

from hazatlas.config.schema import Config
from hazatlas.files.csv_out import csv_writer
from hazatlas.pipeline.store.curve_tiles import CurveTile


def curves_table(config: Config, curves: Path, out: Path) -> None:
    """Write the hazard curves."""
    from hazatlas.outputs.tables.curves import write_curves_table

    write_curves_table(out, CurveTile(curves).blocks(config.imts))


def pot_tables(config: Config, curves: Path, pot: Path, uhs: Path) -> None:
    """Write the POT statistics and the uniform hazard spectra."""
    from hazatlas.outputs.tables.pot import write_pot_table, write_uhs_table

    stored = CurveTile(curves)
    write_pot_table(pot, stored.blocks(config.imts), config)
    write_uhs_table(uhs, stored.blocks(), config)


def ec8_tables(config: Config, curves: Path, parameters: Path, k: Path, design: Path) -> None:
    """Write the fitted parameters, the k-values and the design spectra."""
    from hazatlas.outputs.tables.ec8 import design_table, k_table, parameter_table

    for path, table in ((parameters, parameter_table), (k, k_table), (design, design_table)):
        with csv_writer(path) as write:
            for sites, block in CurveTile(curves).blocks():
                write(table(block, sites, config))
