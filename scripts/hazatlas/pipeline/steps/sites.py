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


def ec8_tables(
    config: Config,
    curves: Path,
    parameters: Path,
    k: Path,
    design: Path,
    second: Path,
    spectra: Path,
) -> None:
    """Write the fitted parameters, the k-values, the design spectra and the second generation's."""
    from hazatlas.outputs.tables import ec8

    for path, table in (
        (parameters, ec8.parameter_table),
        (k, ec8.k_table),
        (design, ec8.design_table),
        (second, ec8.second_generation_table),
        (spectra, ec8.second_generation_spectra),
    ):
        with csv_writer(path) as write:
            for sites, block in CurveTile(curves).blocks():
                write(table(block, sites, config))
