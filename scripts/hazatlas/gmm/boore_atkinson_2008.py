"""Boore & Atkinson (2008), Earthquake Spectra 24(1), 99-138: NGA, crustal earthquakes."""

import math

import numpy as np

from hazatlas.core.arrays import Floats
from hazatlas.gmm.base import Scenario
from hazatlas.gmm.coefficients import Coefficients, CoefficientTable
from hazatlas.gmm.tabulated import SplitSigmaModel
from hazatlas.gmm.terms import GMROTI50, faulting_styles, limits, ramp, total

REFERENCE_VS30 = 760.0


class BooreAtkinson2008(SplitSigmaModel):
    name = "BooreAtkinson2008"
    table = CoefficientTable("boore_atkinson_2008")
    inputs = frozenset({"mag", "rake", "rjb", "vs30"})
    component = GMROTI50
    valid_range = limits(mag=(5.0, 8.0), rjb=(0.0, 200.0), vs30=(180.0, 1300.0))

    def evaluate(self, c: Coefficients, s: Scenario) -> tuple[Floats, Floats]:
        site = c.blin * np.log(s.vs30 / REFERENCE_VS30)  # eq. 7: linear site term
        if np.any(s.vs30 < REFERENCE_VS30):
            ln_pga = _ln_on_rock(self.table.pga(), s)
            site = site + _nonlinear_slope(c, s.vs30) * _shaking_strength(ln_pga)  # eq. 6
        return _ln_on_rock(c, s) + site, c.sigma  # eqs. 1, 2

    def split_sigma(self, c: Coefficients, s: Scenario) -> tuple[Floats, Floats]:
        return c.tau, c.phi


def _ln_on_rock(c: Coefficients, s: Scenario) -> Floats:
    excess = s.mag - c.Mh
    distance = np.sqrt(s.rjb**2 + c.h**2)  # eq. 4
    return total(
        np.select(faulting_styles(s.rake), [c.e2, c.e3, c.e4], c.e1),  # eq. 5: style of faulting
        np.where(excess <= 0.0, c.e5 * excess + c.e6 * excess**2, c.e7 * excess),  # eq. 5
        (c.c1 + c.c2 * (s.mag - 4.5)) * np.log(distance),  # eq. 3: geometric spreading
        c.c3 * (distance - 1.0),  # eq. 3: anelastic attenuation
    )


def _nonlinear_slope(c: Coefficients, vs30: Floats) -> Floats:
    """Eq. 13: b1 up to 180 m/s, b2 at 300 m/s and 0 from 760 m/s, linear in ln Vs30 between."""
    ln_vs30 = np.log(vs30)
    soft, stiff, rock = np.log([180.0, 300.0, REFERENCE_VS30])
    return c.b1 + (c.b2 - c.b1) * ramp(ln_vs30, soft, stiff) - c.b2 * ramp(ln_vs30, stiff, rock)


def _shaking_strength(ln_pga: Floats) -> Floats:
    """Eq. 8: ln(PGA / 0.1 g) above 0.09 g, its value at 0.06 g below 0.03 g, a cubic between."""
    run, rise = math.log(0.09 / 0.03), math.log(0.09 / 0.06)
    x = np.maximum(ln_pga - math.log(0.03), 0.0) / run
    cubic = math.log(0.06 / 0.1) + (3.0 * rise - run) * x**2 - (2.0 * rise - run) * x**3
    return np.where(x <= 1.0, cubic, ln_pga - math.log(0.1))
