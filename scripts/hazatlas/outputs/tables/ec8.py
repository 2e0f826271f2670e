"""The tables sites/ec8.csv, sites/k.csv, sites/design_spectra.csv and sites/ec8_2024*.csv."""

import logging
from typing import Any, get_args

import numpy as np
from numpy.typing import NDArray

from hazatlas.config.ec8 import MapGroup
from hazatlas.config.schema import Config
from hazatlas.core.curves import Curves
from hazatlas.core.sites import Sites
from hazatlas.outputs.tables.site_rows import site_rows
from hazatlas.products.ec8 import second_generation as second
from hazatlas.products.ec8.codes import ROCK_VS30, SPECTRUM_TYPES, design_spectrum, eurocode_shape
from hazatlas.products.ec8.design import code_spectra, importance_notices
from hazatlas.products.ec8.ordinates import VSI_PERIODS
from hazatlas.products.ec8.quantities import curve_quantities, spectral_quantities
from hazatlas.products.spectra import uniform_hazard_spectra

Table = dict[str, NDArray[Any]]
LEADING_COLUMNS = ("ag", "F0", "TB", "TC", "TD", "misfit", "flags")

logger = logging.getLogger(__name__)


def parameter_table(curves: Curves, sites: Sites, config: Config) -> Table:
    """One row a site and return period."""
    curves = curves.spectral()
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
    curves = curves.spectral()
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


def second_generation_table(curves: Curves, sites: Sites, config: Config) -> Table:
    """The parameters of EN 1998-1-1:2024: one row a site, return period and site category."""
    curves = curves.spectral()
    rules, years = config.ec8.second_generation, config.return_periods
    rock, on_sites = _on_each_category(curves, sites, config)
    design = config.ec8.design
    for notice in second.gaps(rock, [design.category], rules, design):
        logger.warning("%s", notice)
    pot = second.expected_pot(curves, years, rules)
    classes = second.seismicity(curves, rules)
    classes[sites.vs30 <= ROCK_VS30] = np.nan
    table = site_rows(sites, return_period=years, site_category=second.CATEGORIES)
    labels = [second.SEISMICITY_LABELS.get(code, "") for code in classes.tolist()]
    table["seismicity"] = np.repeat(np.array(labels, object), len(years) * len(on_sites))
    fields = {"Falpha": "f_alpha", "Fbeta": "f_beta", "Salpha": "s_alpha", "Sbeta": "s_beta"}
    for name, field in (fields | {"TB": "tb", "TC": "tc", "TD": "td"}).items():
        table[name] = np.stack([getattr(each, field) for each in on_sites.values()], -1).ravel()
    for name, values in (("Salpha", pot.alpha), ("Sbeta", pot.beta)):
        on_rock = np.where(np.isnan(rock.beta), np.nan, values)
        table[f"rock_{name}_pot_mean"] = np.repeat(on_rock, len(on_sites))
    return _with_basis(table, sites)


def second_generation_spectra(curves: Curves, sites: Sites, config: Config) -> Table:
    """Se in g on each site category, and its ratios: one row a site, return period and period.

    The ratio to the hazard is on rock. Those to 2004 are of the chosen grounds, with no importance.
    """
    curves = curves.spectral()
    design, rules = config.ec8.design, config.ec8.second_generation
    periods = np.array([imt.period for imt in curves.imts])
    shown = periods <= config.ec8.fit.longest_period
    at, hazard = periods[shown], uniform_hazard_spectra(curves, config.return_periods)[..., shown]
    rock, on_sites = _on_each_category(curves, sites, config)
    table = site_rows(sites, return_period=config.return_periods, period=at)
    for name, site in on_sites.items():
        table[f"category_{name}"] = second.elastic_spectrum(at, site, rules, design.damping).ravel()
    ratios = second.over_hazard(curves, config.return_periods, rules)[..., shown]
    table["rock_over_uhs"] = np.where(np.isnan(rock.beta[..., None]), np.nan, ratios).ravel()
    for kind in SPECTRUM_TYPES:
        shape = eurocode_shape(kind, design.ground_type)
        old = design_spectrum(at, hazard[..., 0], shape, damping=design.damping)
        table[f"over_type{kind}"] = table[f"category_{design.category}"] / old.ravel()
    return _with_basis(table, sites)


def _on_each_category(
    curves: Curves, sites: Sites, config: Config
) -> tuple[second.Anchors, dict[str, second.SiteSpectrum]]:
    """Soft sites have no values, as their hazard already holds the ground."""
    design, rules = config.ec8.design, config.ec8.second_generation
    rock = second.rock_anchors(curves, config.return_periods, rules)
    soft = sites.vs30 <= ROCK_VS30
    rock.alpha[soft] = rock.beta[soft] = np.nan
    # A velocity is that of the chosen category alone.
    others = design.model_copy(update={"velocity": None})
    return rock, {
        name: second.site_spectrum(rock, name, rules, design if name == design.category else others)
        for name in second.CATEGORIES
    }


def _with_basis(table: Table, sites: Sites) -> Table:
    texts = np.array([second.BASIS, "No values: the site's hazard is not on rock."], object)
    rows = table["lon"].size // len(sites)
    return table | {"basis": texts[(sites.vs30 <= ROCK_VS30).astype(int)].repeat(rows)}
