"""Uniform hazard spectra."""

from collections.abc import Sequence

import numpy as np

from hazatlas.core.arrays import Floats
from hazatlas.core.curves import Curves
from hazatlas.core.errors import InputError
from hazatlas.core.interpolation import levels_at_rates


def uniform_hazard_spectra(curves: Curves, return_periods: Sequence[float] | Floats) -> Floats:
    """The level [site, return period, imt]; NaN where a curve does not reach the rate."""
    years = np.asarray(return_periods, dtype=np.float64)
    if not np.all((years > 0) & np.isfinite(years)):
        raise InputError("A return period is not a positive number. Give each in years.")
    targets = 1.0 / years
    by_imt = np.array([levels_at_rates(*curves.of(imt), targets).T for imt in curves.imts])
    return by_imt.T  # the sites of one ordinate lie side by side, as most readers want them
