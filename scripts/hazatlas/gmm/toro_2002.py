"""Toro, Abrahamson & Schneider (1997), Seismol. Res. Lett. 68(1): mid-continent North America.

On hard rock, with the distance of Toro (2002), "Modification of the Toro et al. 1997 attenuation
equations for large magnitudes and short distances".
"""

import math

import numpy as np

from hazatlas.core.arrays import Floats
from hazatlas.gmm.base import Scenario
from hazatlas.gmm.coefficients import Coefficients, CoefficientTable
from hazatlas.gmm.share_adjustment import ln_share_adjustment
from hazatlas.gmm.tabulated import TabulatedModel
from hazatlas.gmm.terms import GEOMETRIC_MEAN, limits, ramp, share_extrapolation


class ToroEtAl2002(TabulatedModel):
    name = "ToroEtAl2002"
    table = CoefficientTable("toro_2002")
    inputs = frozenset({"mag", "rjb"})
    component = GEOMETRIC_MEAN
    valid_range = limits(mag=(5.0, 8.0), rjb=(0.0, 1000.0))

    def evaluate(self, c: Coefficients, s: Scenario) -> tuple[Floats, Floats]:
        excess = s.mag - 6.0
        distance = np.sqrt(s.rjb**2 + (c.c7 * np.exp(-1.25 + 0.227 * s.mag)) ** 2)  # 2002, eq. 4-3
        ln_distance = np.log(distance)
        ln_median = (
            (c.c1 + c.c2 * excess + c.c3 * excess**2)  # eq. 3: magnitude
            - c.c4 * ln_distance  # eq. 3: geometric spreading
            - (c.c5 - c.c4) * np.maximum(ln_distance - math.log(100.0), 0.0)  # eq. 3: past 100 km
            - c.c6 * distance  # eq. 3: anelastic attenuation
        )
        ln_median = share_extrapolation(ln_median, c.period, {3.0: 0.612, 4.0: 0.559})
        return ln_median, _sigma(c, s)


class ToroEtAl2002SHARE(ToroEtAl2002):
    """Adjusted to a Vs30 of 800 m/s and to the style of faulting."""

    name = "ToroEtAl2002SHARE"
    inputs = frozenset({"mag", "rake", "rjb"})

    def evaluate(self, c: Coefficients, s: Scenario) -> tuple[Floats, Floats]:
        ln_median, sigma = super().evaluate(c, s)
        return ln_median + ln_share_adjustment(c, s.rake), sigma


def _sigma(c: Coefficients, s: Scenario) -> Floats:  # eqs. 5, 6: aleatory and epistemic
    by_magnitude = (
        c.m50 + (c.m55 - c.m50) * ramp(s.mag, 5.0, 5.5) + (c.m80 - c.m55) * ramp(s.mag, 5.5, 8.0)
    )
    by_distance = c.r5 + (c.r20 - c.r5) * ramp(s.rjb, 5.0, 20.0)
    excess = s.mag - 6.0
    epistemic = np.where(c.period < 1.0, 0.36 + 0.07 * excess, 0.34 + 0.06 * excess)
    return np.sqrt(by_magnitude**2 + epistemic**2 + by_distance**2)
