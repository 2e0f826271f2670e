"""The annual failure rate of a lognormal fragility, and the design value that meets a target.

The failure rate is the hazard curve averaged over the capacity. As a function of the median
capacity it is the curve convolved with a normal density in ln level, so one matrix product gives
it for every median, and risk targeting is an interpolation with nothing to iterate.
"""

import math
from statistics import NormalDist

import numpy as np
from numpy.typing import ArrayLike

from hazatlas.core.arrays import Floats
from hazatlas.core.errors import InputError
from hazatlas.core.interpolation import levels_at_rates, rates_at_levels
from hazatlas.products.pot.tail import extended_rates

_MARGIN_SIGMAS = 8.0
_MEDIANS_PAST_CURVE = math.log(10.0)
# Below its first level a curve lies between a constant and the power law of its first step.
# Where that range is more than this share of a failure rate, the rate is no-data.
_LARGEST_DOUBT = 0.01


def median_over_design(dispersion: float, anchor: float) -> float:
    """Median capacity over the design value, at which the probability of failure is `anchor`."""
    return math.exp(-dispersion * NormalDist().inv_cdf(anchor))


class FailureCurves:
    """Failure rate against median capacity, for curves [site, level] and one dispersion.

    >>> levels = np.geomspace(0.001, 2, 20)
    >>> failure = FailureCurves(levels, 1e-5 * levels**-3, dispersion=0.6)
    >>> round(failure.rates([1.0]).item() * 1e5, 2)
    5.05
    """

    def __init__(self, levels: ArrayLike, rates: ArrayLike, dispersion: float) -> None:
        """Take annual rates at ascending levels, and the standard deviation of ln capacity."""
        if not 0.02 <= dispersion <= 2:
            raise InputError(f"A dispersion of {dispersion:g} is out of range. Give 0.02 to 2.")
        levels, table = np.asarray(levels, np.float64), np.atleast_2d(rates).astype(np.float64)
        if np.isinf(table).any():
            raise InputError("A rate is infinite. Leave out the levels whose probability is 1.")
        # The trapezoidal rule is all but exact on a normal density sampled twice a sigma.
        step, margin = min(0.12, dispersion / 2), _MARGIN_SIGMAS * dispersion
        top = math.log(levels[-1] / levels[0]) + _MEDIANS_PAST_CURVE
        below, above = -np.arange(step, margin, step)[::-1], np.arange(0, top + margin, step)
        inside = extended_rates(levels, table, levels[0] * np.exp(above))
        with np.errstate(divide="ignore", invalid="ignore"):
            self._first_slope = np.log(inside[:, :1] / inside[:, 1:2]) / step
        self._first_level, self._first_rate = levels[0], inside[:, :1]
        self._dispersion = dispersion
        hazard = np.hstack([self._first_rate * np.exp(-self._first_slope * below), inside])
        ln_medians = above[above <= top]
        z = (np.concatenate([below, above])[:, None] - ln_medians) / dispersion
        # Far weights are cut at 1e-87, since subnormal numbers would slow the product.
        weights = np.where(np.abs(z) < 20, np.exp(-0.5 * z**2), 0.0)
        weights *= step / (dispersion * math.sqrt(2 * math.pi))
        self._medians = levels[0] * np.exp(ln_medians)
        self._rates = np.where(hazard < 1e-100, 0.0, hazard) @ weights

    def rates(self, medians: ArrayLike) -> Floats:
        """Annual failure rates [site, k] at median capacities ([k] or [site, k]); or NaN."""
        medians = np.array(medians, np.float64, ndmin=2)
        rates = rates_at_levels(self._medians, self._rates, medians)
        return np.where(self._doubt(medians) <= _LARGEST_DOUBT * rates, rates, np.nan)

    def medians(self, rate: float) -> Floats:
        """The median capacity [site] that fails at `rate`; NaN where none does."""
        medians = levels_at_rates(self._medians, self._rates, [rate])
        return np.where(self._doubt(medians) <= _LARGEST_DOUBT * rate, medians, np.nan)[:, 0]

    def _doubt(self, medians: Floats) -> Floats:
        from scipy.special import ndtr

        z = np.log(self._first_level / medians) / self._dispersion
        shift = self._first_slope * self._dispersion
        with np.errstate(over="ignore", invalid="ignore"):
            power_law = np.exp(shift * (z + 0.5 * shift)) * ndtr(z + shift)
        return self._first_rate * (power_law - ndtr(z))
