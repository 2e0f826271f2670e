"""The POT distribution of one hazard curve (Cito & Iervolino 2020, equations 7 to 11)."""

import numpy as np
from numpy.typing import ArrayLike

from hazatlas.core.arrays import Floats
from hazatlas.core.errors import InputError
from hazatlas.products.pot.statistics import describe_gaps, extended_pot
from hazatlas.products.pot.tail import TailRule, extended_rates, split_curves

_STEP = 1e-7  # in ln level, of the difference that gives a density


class PotDistribution:
    """Ground motion given that the level with a return period is exceeded.

    The methods take a number or an array, and keep its shape. `mean` and `std` are NaN where
    they diverge. `mean_tail_share` and `std_tail_share` say how much of them rests on the rule
    that continues the curve past its last level.

    >>> levels = np.geomspace(0.01, 2, 14)
    >>> pot = PotDistribution(levels, 1e-5 * levels**-3, return_period=100)
    >>> round(pot.threshold, 3), round(pot.mean, 3), round(float(pot.cdf(0.2)), 3)
    (0.1, 0.15, 0.875)
    """

    def __init__(
        self,
        levels: ArrayLike,
        rates: ArrayLike,
        return_period: float,
        tail: TailRule = "curved",
        *,
        resolved: bool = False,
    ) -> None:
        """Take annual rates of exceedance at ascending levels, and a return period in years."""
        if np.ndim(rates) != 1:
            raise InputError("Give the rates of one curve. For many curves, call extended_pot.")
        pot = extended_pot(levels, rates, [return_period], (), tail, resolved=resolved)
        if np.isnan(pot.threshold.item()):
            raise InputError(
                f"There is no {return_period:g}-year threshold: {describe_gaps(pot.gaps.item())}. "
                "Choose another return period, or give a curve with more levels."
            )
        (self._curve,) = split_curves(levels, rates, tail, resolved)
        self.return_period = float(return_period)
        self.threshold: float = pot.threshold.item()
        self.slope: float = pot.slope.item()
        self.mean: float = pot.mean.item()
        self.std: float = pot.std.item()
        self.mean_tail_share: float = pot.mean_tail_share.item()
        self.std_tail_share: float = pot.std_tail_share.item()

    def sf(self, level: ArrayLike) -> Floats:
        """The probability of passing `level`: the hazard curve over its rate at the threshold."""
        level = np.asarray(level, dtype=np.float64)
        rates = self._curve.rates_at(np.maximum(level, self.threshold).reshape(1, -1))
        survival = np.minimum(rates.reshape(level.shape) * self.return_period, 1.0)
        return np.where(level <= self.threshold, 1.0, survival)[()]

    def cdf(self, level: ArrayLike) -> Floats:
        """The probability of staying at or under `level`."""
        return 1.0 - self.sf(level)

    def pdf(self, level: ArrayLike) -> Floats:
        """The density, per unit of level. It is zero below the threshold."""
        level = np.asarray(level, dtype=np.float64)
        above = np.maximum(level, self.threshold).reshape(1, -1)
        drop = self._curve.rates_at(above) - self._curve.rates_at(above * (1 + _STEP))
        density = (self.return_period * drop / (above * _STEP)).reshape(level.shape)
        return np.where(level < self.threshold, 0.0, density)[()]

    def quantile(self, probability: ArrayLike) -> Floats:
        """The level whose `cdf` is `probability`, which runs from 0 to under 1."""
        probability = np.asarray(probability, dtype=np.float64)
        if not np.all((probability >= 0) & (probability < 1)):
            raise InputError("Give probabilities from 0 to under 1: 0.95 is the 95th percentile.")
        targets = (1.0 - probability.ravel()) / self.return_period
        return self._curve.levels_at(targets).reshape(probability.shape)[()]


def single_event_density(
    levels: ArrayLike, rates: ArrayLike, total_rate: float, wanted: ArrayLike
) -> Floats:
    """The density of motion in one earthquake of unknown magnitude and distance (equation 7).

    `total_rate` is the annual rate of all the earthquakes that the curve counts.
    """
    wanted = np.array(wanted, np.float64, ndmin=1)
    here, further = (extended_rates(levels, rates, wanted * f)[0] for f in (1, 1 + _STEP))
    return (here - further) / (wanted * _STEP * total_rate)
