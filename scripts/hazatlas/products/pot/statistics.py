"""The statistics of the POT distribution (Cito & Iervolino 2020, equation 11)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from hazatlas.core.arrays import Floats
from hazatlas.core.errors import InputError
from hazatlas.core.interpolation import kernel_inputs
from hazatlas.core.loglog import invert_curves
from hazatlas.products.pot.moments import pot_moments


@dataclass(frozen=True)
class PotStatistics:
    """Arrays [site, return period], in the units of the levels. NaN is no-data."""

    threshold: Floats
    slope: Floats  # of the hazard curve at the threshold, in log-log, without its sign
    mean: Floats
    std: Floats
    percentiles: Floats  # [site, return period, percentile]
    tail_share: Floats  # of the second moment, resting on a power law past the last level

    @property
    def cov(self) -> Floats:
        """The coefficient of variation."""
        return self.std / self.mean


def pot_statistics(
    levels: ArrayLike,
    rates: ArrayLike,
    return_periods: Sequence[float] | Floats,
    percentiles: Sequence[float] | Floats = (95.0,),
) -> PotStatistics:
    """POT from annual rates [site, level] at ascending levels. Percentiles run from 0 to 100."""
    x, table = kernel_inputs(levels, rates)
    periods = np.array(return_periods, np.float64, ndmin=1)
    survival = 1.0 - np.array(percentiles, np.float64, ndmin=1) / 100.0
    if not (np.all(periods > 0) and np.all((survival > 0) & (survival <= 1))):
        raise InputError("Give positive return periods, and percentiles from 0 to under 100.")
    threshold, slope, mean, std, tail_share = pot_moments(x, table, 1.0 / periods)
    quantiles = invert_curves(x, table, np.outer(1.0 / periods, survival).ravel())
    quantiles = quantiles.reshape(*threshold.shape, survival.size)
    quantiles[np.isnan(threshold)] = np.nan
    return PotStatistics(threshold, slope, mean, std, quantiles, tail_share)
