"""The power law H(a) = k0 a^-k that Eurocode 8 takes a hazard curve to follow."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from hazatlas.core.arrays import Floats
from hazatlas.core.errors import InputError
from hazatlas.core.interpolation import levels_at_rates

EUROCODE_K = 3.0
FIT_POINTS = 16  # return periods, evenly spaced in their logarithm


@dataclass(frozen=True)
class PowerLaw:
    """One entry a curve; NaN where it does not span the fitted return periods."""

    k: Floats
    k0: Floats  # the line's annual rate at 1 g


def fit_power_law(
    levels: ArrayLike, rates: ArrayLike, return_periods: tuple[float, float] = (75.0, 5000.0)
) -> PowerLaw:
    """Regress ln(rate) on ln(level) between two return periods, for rates [site, level].

    The points are set by rate, so that k does not step as tabulated levels enter the range.
    """
    if not 0 < return_periods[0] < return_periods[1]:
        raise InputError(f"{return_periods} is no range of return periods. Give the shorter first.")
    targets = 1 / np.geomspace(*return_periods, FIT_POINTS)
    x, y = np.log(levels_at_rates(levels, rates, targets)), np.log(targets)
    centre = x.mean(axis=1)
    x -= centre[:, None]
    k = -(x @ y) / np.sum(x**2, axis=1)
    return PowerLaw(k, np.exp(y.mean() + k * centre))


def importance_factor(k: ArrayLike, return_period: ArrayLike, reference: float = 475.0) -> Floats:
    """The factor that scales the level at `reference` years to `return_period`."""
    return np.divide(return_period, reference) ** np.divide(1, k)


def error_of_eurocode_k(
    level: ArrayLike, return_period: ArrayLike, reference_level: ArrayLike, reference: float = 475.0
) -> Floats:
    """The level scaled with k = 3, over the true `level`. Below 1, the rule is unsafe."""
    scaled = importance_factor(EUROCODE_K, return_period, reference) * np.asarray(reference_level)
    return scaled / np.asarray(level)
