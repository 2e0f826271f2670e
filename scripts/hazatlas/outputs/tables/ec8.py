"""The tables sites/ec8.csv, sites/k.csv and sites/design_spectra.csv."""

import logging
from typing import Any, get_args

import numpy as np
from numpy.typing import NDArray

from hazatlas.config.ec8 import MapGroup
from hazatlas.config.schema import Config
from hazatlas.core.curves import Curves
from hazatlas.core.sites import Sites
from hazatlas.outputs.tables.site_rows import site_rows
from hazatlas.products.ec8.codes import ROCK_VS30, design_spectrum
from hazatlas.products.ec8.design import code_spectra, importance_notices
from hazatlas.products.ec8.ordinates import VSI_PERIODS
from hazatlas.products.ec8.quantities import curve_quantities, spectral_quantities

Table = dict[str, NDArray[Any]]
LEADING_COLUMNS = ("ag", "F0", "TB", "TC", "TD", "misfit", "flags")

logger = logging.getLogger(__name__)


def parameter_table(curves: Curves, sites: Sites, config: Config) -> Table:
    """One row a site and return period."""
    values = spectral_quantities(curves, config.return_periods, config.ec8, get_args(MapGroup))
    del values["uhs", None]
    columns = {
        quantity.removeprefix("ec8_") + (f"_{imt.slug}" if imt else ""): found.ravel()
        for (quantity, imt), found in values.items()
    }
    table = site_rows(sites, return_period=config.return_periods)
    table |= {name: columns[name] for name in LEADING_COLUMNS} | columns
    end = min(VSI_PERIODS[1], curves.imts[-1].period)
    return table | {"vsi_last_period": np.full(table["lon"].size, end)}


def k_table(curves: Curves, sites: Sites, config: Config) -> Table:
    """One row a site, mapped intensity measure and return period."""
    values = curve_quantities(curves.select(config.imts), config.return_periods, config.ec8)
    table = site_rows(sites, imt=list(map(str, config.imts)), return_period=config.return_periods)
    shape = (len(sites), len(config.imts), len(config.return_periods))
    for name in ("k", "k0", "importance", "k3_error"):
        found = np.stack([values[name, imt].reshape(len(sites), -1) for imt in config.imts], axis=1)
        table[name] = np.broadcast_to(found, shape).ravel()
    return table


def design_table(curves: Curves, sites: Sites, config: Config) -> Table:
    """Design spectra in g: one row a site, return period and period that the fit covers."""
    design, periods = config.ec8.design, np.array([imt.period for imt in curves.imts])
    soft = np.count_nonzero(sites.vs30 <= ROCK_VS30)
    if soft and (design.ground_type != "A" or design.soil_factor != 1):
        logger.warning(
            "%d sites have a Vs30 of %g m/s or less, so their hazard already holds a site term. "
            "The ground_type or soil_factor of ec8.design counts it twice: remove that key.",
            soft,
            ROCK_VS30,
        )
    for notice in importance_notices(design):
        logger.warning("%s", notice)
    at = periods[periods <= config.ec8.fit.longest_period]
    table = site_rows(sites, return_period=config.return_periods, period=at)
    for name, code in code_spectra(curves, config.return_periods, design, config.ec8.fit).items():
        table[name] = design_spectrum(at, code.ag, code.shape, damping=design.damping).ravel()
    return table
