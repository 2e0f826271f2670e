"""The POT values by their names in the outputs, and the one rule for no-data on our own curves."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from hazatlas.core.arrays import Floats, Reals
from hazatlas.core.interpolation import kernel_inputs
from hazatlas.core.measures import number_slug
from hazatlas.products.pot.moments import pot_moments
from hazatlas.products.pot.statistics import ExtendedPot, extended_pot

# Moments are no-data where more than this share of E[(X - threshold)^2] lies past the last level.
MAX_TAIL_SHARE = 0.02
_NEGLIGIBLE = 1e-6  # of the mean: a few units in a map's last digit


def percentile_quantity(percentile: float) -> str:
    """`pot_p95`."""
    return f"pot_p{number_slug(percentile)}"


def named_quantities(pot: ExtendedPot, percentiles: Sequence[float]) -> dict[str, Floats]:
    """Each quantity as [site, return period], in the order of the columns of sites/pot.csv."""
    quantiles = {percentile_quantity(p): pot.percentiles[..., k] for k, p in enumerate(percentiles)}
    quantities = {"threshold": pot.threshold, "slope": pot.slope, "pot_mean": pot.mean}
    quantities |= {"pot_std": pot.std, "pot_cov": pot.cov, **quantiles}
    for name in ("pot_mean", *quantiles):
        quantities[f"{name}_increase"] = 100.0 * (quantities[name] / pot.threshold - 1.0)
    return quantities


def pot_quantities(
    levels: ArrayLike,
    rates: ArrayLike,
    return_periods: Sequence[float],
    percentiles: Sequence[float],
) -> dict[str, Floats]:
    """For the maps, tables, workbook, atlas and report: no value that leans on the tail rule."""
    pot = extended_pot(levels, rates, return_periods, percentiles, resolved=True)
    capped_mean = pot.mean * (1 - pot.mean_tail_share)
    capped = (pot.std * (1 - pot.std_tail_share)) ** 2 + (capped_mean - pot.threshold) ** 2
    spent = capped >= (1 - MAX_TAIL_SHARE) * (pot.std**2 + (pot.mean - pot.threshold) ** 2)
    trusted = replace(
        pot,
        mean=np.where(spent, pot.mean, np.nan),
        std=np.where(spent, pot.std, np.nan),
        percentiles=np.where(pot.percentile_tail_shares == 0, pot.percentiles, np.nan),
    )
    return named_quantities(trusted, percentiles)


def mean_pot(levels: Floats, rates: Reals, return_periods: Sequence[float]) -> Floats:
    """`pot_quantities`' mean alone. Most curves are spent by their last level, and need no tail."""
    (x, table), years = kernel_inputs(levels, rates), np.array(return_periods, np.float64)
    threshold, _, mean, _ = pot_moments(x, table, 1 / years)
    last = table[:, -1:]
    # Under a slope of 4 or more, this bounds the tail's part of the mean, and of the variance.
    is_spent = last * levels[-1] * years < _NEGLIGIBLE * mean
    is_spent &= last * levels[-1] ** 2 * years < MAX_TAIL_SHARE / 10 * (mean - threshold) ** 2
    is_spent &= last <= table[:, -2:-1] * np.exp(-4 * (x[-1] - x[-2]))
    if (others := ~(is_spent | np.isnan(threshold)).all(axis=1)).any():
        mean[others] = pot_quantities(levels, table[others], return_periods, ())["pot_mean"]
    return mean
